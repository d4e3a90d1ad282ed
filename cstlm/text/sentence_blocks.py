"""Reads files and sentences as blocks of normalised UTF-8, with one sentence a line."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import FileError, UsageError
from cstlm.text.files import byte_sources
from cstlm.text.files.byte_sources import Chunks, TextSource
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.files.signatures import NotTextError
from cstlm.text.files.utf8_text import gathered, lines_of, utf8_chunks
from cstlm.text.formats.detection import SAMPLE_SIZE, OpenText
from cstlm.text.formats.gutenberg import book_lines, is_from_gutenberg
from cstlm.text.formats.line_map import LineNumbers, TextRecord
from cstlm.text.notes import say
from cstlm.text.option_advice import is_wrapped
from cstlm.text.text_warnings import Oddities
from cstlm.text.tokens.prose import Prose
from cstlm.text.tokens.settings import LONGEST_TOKEN, TextSettings

_ASCII_SPACES = (b" ", b"\t")
_LONGEST_FOR_A_TOKENIZER = 100_000  # bytes of a line, for each of which it takes about 150
_SPACES = (*_ASCII_SPACES, "\u00a0".encode(), "\u3000".encode())

# Text with a sentence on each line that is not yet normalised, and its lines as in a Block.
_NumberedText: TypeAlias = tuple[bytes, LineNumbers | int]


class SentenceBlock(NamedTuple):
    text: bytes
    # The file's line for each of its own; or only the first, if the others follow on.
    lines: LineNumbers | int
    raw_bytes: int  # that were read from the file for it
    written: bytes = b""  # the text before it was normalised, if that changed it
    file: str | None = None
    records: Sequence[TextRecord] = ()  # whose text it holds, if the file keeps them
    ends_file: bool = False

    def lines_at(self, offsets: NDArray[np.integer]) -> LineNumbers:
        """The file's lines for its own, which count from 0."""
        if isinstance(self.lines, int):
            return offsets.astype(np.int64) + self.lines
        return self.lines.take(offsets)


def _between_characters(data: bytes) -> int:
    """The start of the last character that normalising cannot join to the one before."""
    tail = data[-64:].decode(errors="ignore")
    for place in reversed(range(1, len(tail))):
        if unicodedata.category(tail[place])[0] != "M" and not "\u1160" <= tail[place] <= "\u11ff":
            return len(data) - len(tail[place:].encode())
    return 0


def _before_a_word(data: bytes) -> int:
    """The space before one belongs to its first piece."""
    return len(data[: max(data.rfind(b" "), 0)].rstrip(b" "))


def _cut_into_blocks(
    name: str, chunks: Iterable[bytes], settings: TextSettings, whole_lines: bool
) -> Iterator[bytes]:
    """Unless `whole_lines` is set, a very long line is cut between two tokens."""
    held: list[bytes] = []
    spaces = _ASCII_SPACES if settings.verbatim else _SPACES
    for data in chunks:
        cut = data.rfind(b"\n") + 1
        if settings.tokenizer:
            if not (cut or whole_lines) and sum(map(len, held)) > _LONGEST_FOR_A_TOKENIZER:
                cut = _before_a_word(data) or _between_characters(data)
        elif not (cut or whole_lines):
            cut = next((at + len(each) for each in spaces if (at := data.rfind(each)) >= 0), 0)
            cut = cut or (_between_characters(data) if settings.by_character else 0)
            if not cut and not settings.by_character:
                settings.refuse_long_token(name, b"".join([*held, data]))
        if cut:
            yield b"".join([*held, data[:cut]])
            held.clear()
        held.append(data[cut:])
    last = b"".join(held)
    # DOS ended files with Ctrl-Z.
    yield (last if settings.verbatim else last.removesuffix(b"\x1a")) + (b"\n" if last else b"")


def _line_by_line(prose: Prose, texts: Iterable[str]) -> Iterator[list[tuple[int, str]]]:
    numbers = count(1)
    for text in texts:
        lines = zip(map(prose.on_one_line, text.split("\n")[:-1]), numbers, strict=False)
        yield [(number, each) for line, number in lines for each in line.split("\n")]


def _prose_pieces(
    file: OpenText, settings: TextSettings, is_corpus: bool
) -> Iterator[_NumberedText]:
    oddities = Oddities(file, settings, is_corpus)
    joins_lines = is_wrapped(file.start, is_presumed=is_corpus)
    if joins_lines is None:  # nothing shows yet, and a long text may be wrapped further on
        joins_lines = len(file.start.encode()) > SAMPLE_SIZE - 4 and not file.is_dialogue
    chunks = file.chunks(parts_records=joins_lines)
    if is_from_gutenberg(file.start) and not file.keeps_records:
        file.note("is from Project Gutenberg, whose header and licence are left out")
        chunks = gathered(book_lines(lines_of(chunks)), file.is_dialogue)
    pieces = map(oddities.mended, _cut_into_blocks(file.name, chunks, settings, not joins_lines))
    texts, prose = (each.decode().replace("\ufeff", "") for each in pieces), settings.splitter
    for found in prose.sentences(texts) if joins_lines else _line_by_line(prose, texts):
        lines = np.array([line for line, _ in found], np.int64)
        yield "".join(f"{each}\n" for _, each in found).encode(), file.line_map.take(lines)


def _plain_pieces(
    file: OpenText, settings: TextSettings, is_corpus: bool
) -> Iterator[_NumberedText]:
    oddities = Oddities(file, settings, is_corpus)
    for piece in _cut_into_blocks(file.name, file.chunks(), settings, whole_lines=not is_corpus):
        first, piece = oddities.line, oddities.mended(piece)
        if file.line_map:
            yield piece, file.line_map.take(np.arange(first, oddities.line + 1))
        else:
            yield piece, first


def file_blocks(file: OpenText, settings: TextSettings, is_corpus: bool) -> Iterator[SentenceBlock]:
    """The blocks of a text to score hold whole lines. Those of a corpus need not."""
    taken = 0
    for piece, lines in (_prose_pieces if settings.prose else _plain_pieces)(
        file, settings, is_corpus
    ):
        text, records = settings.cut(settings.respelled(piece)), file.take_records()
        if len(text) > LONGEST_TOKEN and not settings.by_character:
            settings.refuse_long_token(file.name, text)
        if text or records:
            written = b"" if text == piece else piece
            yield SentenceBlock(text, lines, file.taken - taken, written, file.name, records)
            taken = file.taken
    # A sentence never runs on into the next file.
    yield SentenceBlock(b"\n" if is_corpus else b"", 0, 0, file=file.name, ends_file=True)


def open_files(source: TextSource, options: ReadOptions, is_corpus: bool) -> Iterator[OpenText]:
    """The file, or those of a folder that are text."""
    said: Counter[str] = Counter()
    if not source.members:
        yield OpenText(source, options, is_corpus, said)
    for member in source.members:
        try:
            yield OpenText(member, options, is_corpus, said)
        except NotTextError as error:
            say(f"{str(error).rpartition(';')[0]}, so it is left out")
    for what, files in said.items():
        if files > 1:
            say(f"each of {files:,} files in {source.name} {what.partition(';')[0]}")


def read_blocks(
    source: TextSource, settings: TextSettings, options: ReadOptions
) -> Iterator[SentenceBlock]:
    """Of a text to score."""
    for file in open_files(source, options, is_corpus=False):
        yield from file_blocks(file, settings, is_corpus=False)


def read_text(source: TextSource, most_bytes: int) -> str:
    """A small file as it is written, in whatever encoding."""
    text = b""
    for data in utf8_chunks(source, iter(Chunks(source)), None):
        if len(text := text + data) > most_bytes:
            raise FileError(
                f"{source.name} has over {most_bytes:,} bytes, which is too many; check the path"
            )
    return text.decode().replace("\ufeff", "")


def sentence_blocks(
    sentences: Iterable[str | bytes], settings: TextSettings
) -> Iterator[SentenceBlock]:
    """Each item is one sentence: a line break inside it is white space."""
    if isinstance(sentences, (str, bytes)) or not isinstance(sentences, Iterable):
        raise UsageError(
            f"expected an iterable of sentences, not one {type(sentences).__name__}; "
            "pass a list of strings"
        )
    lines: list[bytes] = []
    first_line, size = 1, 0

    def block() -> SentenceBlock:
        written = b"".join(lines)
        return SentenceBlock(
            settings.cut(written), first_line, size, written * bool(settings.tokenizer)
        )

    for sentence in sentences:
        text = settings.respelled_sentence(sentence)
        text = text.rstrip(b"\r\n") if settings.tokenizer else text
        lines.append(text.replace(b"\n", b" ") + b"\n")
        size += len(lines[-1])
        if size >= byte_sources.CHUNK_BYTES:
            yield block()
            first_line, size = first_line + len(lines), 0
            lines.clear()
    if lines:
        yield block()

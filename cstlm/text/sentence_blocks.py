"""Reads files or lists of sentences as blocks of normalised UTF-8, with one sentence on each line.

This module joins the steps of reading. `open_files` opens a source through `files/` and `formats/`.
`file_blocks` then cuts each file's text into blocks, splits prose into sentences, and applies the
`TextSettings`. The blocks are ready for the scanner in `tokens/`.

A corpus and a text to score take the same route. The main difference is that a corpus may be cut in
the middle of a very long line.
"""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import FileError, UsageError
from cstlm.text.files import byte_sources
from cstlm.text.files.byte_sources import ChunkReader, TextSource
from cstlm.text.files.open_file import open_each_file
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.files.utf8_text import DOS_END_OF_FILE, gather_chunks, lines_of, utf8_chunks
from cstlm.text.formats.gutenberg import book_lines, is_from_gutenberg
from cstlm.text.formats.line_map import LineNumbers, TextRecord
from cstlm.text.formats.text_file import PEEK_SIZE, TextFile
from cstlm.text.notes import emit_note
from cstlm.text.nul_bytes import NulReplacer
from cstlm.text.text_warnings import TextChecker
from cstlm.text.tokens.prose import ProseSentence, ProseSplitter
from cstlm.text.tokens.settings import MAX_TOKEN_BYTES, TextSettings
from cstlm.text.tokens.subword_losses import first_loss
from cstlm.text.writing_style import is_wrapped

_ASCII_SPACES = (b" ", b"\t")
_SPACES = (*_ASCII_SPACES, "\u00a0".encode(), "\u3000".encode())
# A subword tokenizer needs about 150 bytes of memory for each byte of a line.
_MAX_TOKENIZER_LINE_BYTES = 100_000

# This is a SentenceBlock's `text` before it is normalised, its `lines` and `continues_paragraph`.
_NumberedText: TypeAlias = tuple[bytes, LineNumbers | int, NDArray[np.bool_] | None]


class SentenceBlock(NamedTuple):
    """A run of sentences that is ready for the scanner, and where it came from."""

    text: bytes  # normalised UTF-8, with one sentence on each line
    # This is the file's line number for each line of `text`, or only the first if they are
    # consecutive.
    lines: LineNumbers | int
    raw_bytes: int  # the bytes that were read from the file for this block
    original_text: bytes = b""  # the text before normalising and tokenizing, if those changed it
    file: str | None = None
    records: Sequence[TextRecord] = ()  # the records that `text` came from, if they are kept
    ends_file: bool = False  # The block has no sentences, and only marks the end of a file.
    # For prose, this says whether each line of `text` is in the same paragraph as the one before.
    continues_paragraph: NDArray[np.bool_] | None = None

    def lines_at(self, offsets: NDArray[np.integer]) -> LineNumbers:
        """Return the file's line numbers for the given lines of the block, which count from 0."""
        if isinstance(self.lines, int):
            return offsets.astype(np.int64) + self.lines
        return self.lines.take(offsets)

    def record_numbers(self, lines: LineNumbers) -> NDArray[np.intp]:
        """Return the index in `records` of each sentence, given its line number in the file."""
        return np.searchsorted([entry.line for entry in self.records], lines)

    def continues_previous(self, offsets: NDArray[np.integer]) -> NDArray[np.bool_]:
        """Return whether each sentence shares a record or a paragraph with the one before it.

        `offsets` has each sentence's line in the block, counting from 0.
        """
        # All the sentences of a record have that record's line number.
        continues: NDArray[np.bool_] = np.diff(self.lines_at(offsets), prepend=0) == 0
        if self.continues_paragraph is None:
            # Outside prose, two sentences share a line only if a written </s> separates them.
            continues &= np.diff(offsets, prepend=-1) > 0
        else:
            continues |= self.continues_paragraph[offsets]
        return continues


def _last_character_boundary(data: bytes) -> int:
    """Return the offset of the last character that NFC cannot join to the one before, or 0."""
    tail = data[-64:].decode(errors="ignore")
    for position in reversed(range(1, len(tail))):
        is_combining_mark = unicodedata.category(tail[position])[0] == "M"
        continues_hangul_syllable = "\u1160" <= tail[position] <= "\u11ff"
        if not (is_combining_mark or continues_hangul_syllable):
            return len(data) - len(tail[position:].encode())
    return 0


def _last_word_boundary(data: bytes) -> int:
    """Return the offset before the last run of spaces, which belongs to the next subword piece."""
    return len(data[: max(data.rfind(b" "), 0)].rstrip(b" "))


def _after_a_space(data: bytes, spaces: Iterable[bytes]) -> int:
    """Return the offset after the last occurrence of the first of `spaces` that occurs, or 0."""
    for space in spaces:
        position = data.rfind(space)
        if position >= 0:
            return position + len(space)
    return 0


def _cut_inside_line(name: str, held: list[bytes], data: bytes, settings: TextSettings) -> int:
    """Return an offset between two tokens in a chunk that has no line break, or 0 for no cut.

    `held` is the earlier part of the line that has not been yielded yet.
    """
    if settings.tokenizer:
        if sum(map(len, held)) <= _MAX_TOKENIZER_LINE_BYTES:
            return 0
        return _last_word_boundary(data) or _last_character_boundary(data)
    if cut := _after_a_space(data, _ASCII_SPACES if settings.verbatim else _SPACES):
        return cut
    if settings.by_character:
        return _last_character_boundary(data)
    settings.refuse_long_token(name, b"".join([*held, data]))
    return 0


def _cut_into_blocks(
    name: str, chunks: Iterable[bytes], settings: TextSettings, whole_lines: bool
) -> Iterator[bytes]:
    """Yield the same text in pieces that end at line breaks.

    Unless `whole_lines` is set, a very long line is also cut between two tokens.
    """
    held: list[bytes] = []
    for data in chunks:
        cut = data.rfind(b"\n") + 1
        if not (cut or whole_lines):
            cut = _cut_inside_line(name, held, data, settings)
        if cut:
            yield b"".join([*held, data[:cut]])
            held.clear()
        held.append(data[cut:])
    last = b"".join(held)
    line_break = b"\n" if last else b""
    yield (last if settings.verbatim else last.removesuffix(DOS_END_OF_FILE)) + line_break


def _sentences_within_lines(
    splitter: ProseSplitter, texts: Iterable[str]
) -> Iterator[list[ProseSentence]]:
    """Split prose like `splitter.sentences`, but never let a sentence run on to the next line."""
    numbers = count(1)
    for text in texts:
        lines = zip(map(splitter.split_line, text.split("\n")[:-1]), numbers, strict=False)
        yield [
            (number, part, position > 0)
            for line, number in lines
            for position, part in enumerate(line.split("\n"))
        ]


def _prose_pieces(
    file: TextFile, settings: TextSettings, is_corpus: bool
) -> Iterator[_NumberedText]:
    """Yield a file's text split into sentences, with wrapped lines joined."""
    checker = TextChecker(file, settings, is_corpus)
    joins_lines = is_wrapped(file.start, is_presumed=is_corpus)
    if joins_lines is None:
        # The start gives no evidence, but a longer file may be wrapped further on. A full `start`
        # can be up to 3 bytes short, if it was cut inside a character.
        has_more = len(file.start.encode()) > PEEK_SIZE - 4
        joins_lines = has_more and not file.is_interactive
    chunks = file.chunks(separate_records=joins_lines)
    if is_from_gutenberg(file.start) and not file.keeps_records:
        file.note("is from Project Gutenberg, so its header and licence are skipped")
        chunks = gather_chunks(book_lines(lines_of(chunks)), file.is_interactive)
    pieces = _cut_into_blocks(file.name, chunks, settings, whole_lines=not joins_lines)
    texts = (checker.check(piece).decode().replace("\ufeff", "") for piece in pieces)
    splitter = settings.splitter
    batches = splitter.sentences(texts) if joins_lines else _sentences_within_lines(splitter, texts)
    for batch in batches:
        text = "".join(f"{sentence}\n" for _, sentence, _ in batch).encode()
        lines = np.array([line for line, _, _ in batch], np.int64)
        continues_paragraph = np.array([continues for _, _, continues in batch], np.bool_)
        yield text, file.line_map.take(lines), continues_paragraph


def _plain_pieces(
    file: TextFile, settings: TextSettings, is_corpus: bool
) -> Iterator[_NumberedText]:
    """Yield the text of a file that already has one sentence on each line."""
    checker = TextChecker(file, settings, is_corpus)
    for piece in _cut_into_blocks(file.name, file.chunks(), settings, whole_lines=not is_corpus):
        first_line = checker.line
        piece = checker.check(piece)
        if file.line_map:
            yield piece, file.line_map.take(np.arange(first_line, checker.line + 1)), None
        else:
            yield piece, first_line, None


def file_blocks(file: TextFile, settings: TextSettings, is_corpus: bool) -> Iterator[SentenceBlock]:
    """Yield a file's blocks, and then one that marks its end.

    The blocks of a text to score hold whole lines. Those of a corpus may end inside a line.
    """
    bytes_read = 0
    warn_of_loss = bool(settings.tokenizer)
    read_pieces = _prose_pieces if settings.prose else _plain_pieces
    for piece, lines, continues_paragraph in read_pieces(file, settings, is_corpus):
        normalized = settings.normalize_text(piece)
        text = settings.apply_tokenizer(normalized)
        if warn_of_loss and (loss := first_loss(normalized, text)):
            warn_of_loss = False
            file.note(
                "has text that the tokenizer loses",
                f" ({loss}); a byte-level tokenizer such as GPT-2's keeps all text",
            )
        records = file.take_records()
        if len(text) > MAX_TOKEN_BYTES and not settings.by_character:
            settings.refuse_long_token(file.name, text)
        if text or records:
            written = b"" if text == piece else piece
            raw_bytes = file.bytes_read - bytes_read
            yield SentenceBlock(
                text,
                lines,
                raw_bytes,
                written,
                file.name,
                records,
                continues_paragraph=continues_paragraph,
            )
            bytes_read = file.bytes_read
    # The line break stops a corpus's last sentence from running on into the next file.
    yield SentenceBlock(b"\n" if is_corpus else b"", 0, 0, file=file.name, ends_file=True)


def open_files(source: TextSource, options: ReadOptions, is_corpus: bool) -> Iterator[TextFile]:
    """Yield the source as an open file, or each text file in it if it is a folder or an archive.

    A note that applies to several files of a folder is given once, and summed up at the end.
    """
    note_counts: Counter[str] = Counter()
    yield from open_each_file(source, lambda file: TextFile(file, options, is_corpus, note_counts))
    for predicate, files in note_counts.items():
        if files > 1:  # The remedy follows a semicolon, and is not repeated.
            emit_note(f"each of {files:,} files in {source.name} {predicate.partition(';')[0]}")


def read_blocks(
    source: TextSource, settings: TextSettings, options: ReadOptions
) -> Iterator[SentenceBlock]:
    """Yield the blocks of a file or folder that is to be scored."""
    for file in open_files(source, options, is_corpus=False):
        yield from file_blocks(file, settings, is_corpus=False)


def _chunks_as_written(source: TextSource, encoding: str | None) -> Iterator[bytes]:
    """Return a file's text as UTF-8, without looking for a format or applying any settings."""
    chunks = utf8_chunks(source, iter(ChunkReader(source)), encoding)
    return map(NulReplacer(source.name).replace, chunks)


def read_lines(source: TextSource, encoding: str | None) -> Iterator[str]:
    """Return the lines of a file whose format the caller parses."""
    return lines_of(_chunks_as_written(source, encoding))


def read_text(source: TextSource, max_bytes: int) -> str:
    """Return the whole text of a small file in any encoding, without extracting or normalising."""
    text = b""
    for data in _chunks_as_written(source, encoding=None):
        text += data
        if len(text) > max_bytes:
            raise FileError(
                f"{source.name} is larger than the limit of {max_bytes:,} bytes; check that it is "
                "the right file"
            )
    return text.decode().replace("\ufeff", "")


def blocks_from_sentences(
    sentences: Iterable[str | bytes], settings: TextSettings
) -> Iterator[SentenceBlock]:
    """Yield blocks for sentences that are in memory. A line break inside an item is white space."""
    if isinstance(sentences, (str, bytes)) or not isinstance(sentences, Iterable):
        raise UsageError(
            f"expected an iterable of sentences, not a single {type(sentences).__name__}; pass a "
            "list of strings"
        )
    lines: list[bytes] = []
    first_line = 1
    size = 0

    def block() -> SentenceBlock:
        text = b"".join(lines)
        written = text if settings.tokenizer else b""
        return SentenceBlock(settings.apply_tokenizer(text), first_line, size, written)

    for sentence in sentences:
        text = settings.normalize_sentence(sentence)
        if settings.tokenizer:  # A trailing space would become a token.
            text = text.rstrip(b"\r\n")
        lines.append(text.replace(b"\n", b" ") + b"\n")
        size += len(lines[-1])
        if size >= byte_sources.CHUNK_BYTES:
            yield block()
            first_line += len(lines)
            size = 0
            lines.clear()
    if lines:
        yield block()

"""Reads files and sentences as blocks of normalised UTF-8, with one sentence a line."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from cstlm.errors import FileError, UsageError
from cstlm.text import containers
from cstlm.text.advice import advise
from cstlm.text.containers import Chunks, TextSource
from cstlm.text.encodings import as_utf8, checked_encoding
from cstlm.text.formats import NotTextError, refuse_other_formats
from cstlm.text.notes import say
from cstlm.text.prose import prose_sentences
from cstlm.text.records import field_texts, note_fields
from cstlm.text.settings import LONGEST_TOKEN, TextSettings

_SAMPLE_BYTES = 1 << 16
_SPACES = tuple(each.encode() for each in " \t\u00a0\u3000")
_MARKER = re.compile(rb"(?<!\S)</?s>(?!\S)")


class Block(NamedTuple):
    text: bytes
    first_line: int  # counted from 1, in its file
    raw_bytes: int  # that were read from the file for it


@dataclass(frozen=True)
class ReadOptions:
    """How files are read. Unlike TextSettings, an index does not store these."""

    encoding: str | None = None
    field: str | None = None

    def __post_init__(self) -> None:
        if self.encoding is not None:
            object.__setattr__(self, "encoding", checked_encoding(self.encoding))
        if not isinstance(self.field, (str, type(None))):
            raise UsageError(f"the field must be a name, not {self.field!r}")


def _utf8_chunks(source: TextSource, chunks: Chunks, encoding: str | None) -> Iterator[bytes]:
    """With \\n for every kind of line break, and no byte order mark."""
    raw = iter(chunks)
    start, after_return = next(raw, b""), False
    refuse_other_formats(source.name, start)
    for data in (
        as_utf8(source.name, start, raw, encoding, may_wait=source.size > 0) if start else ()
    ):
        if data:
            data, after_return = data.removeprefix(b"\n" * after_return), data.endswith(b"\r")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield data if data.isascii() else data.replace("\ufeff".encode(), b"")


def _between_characters(data: bytes) -> int:
    """The start of the last character that normalising cannot join to the one before."""
    tail = data[-64:].decode(errors="ignore")
    for place in reversed(range(1, len(tail))):
        if unicodedata.category(tail[place])[0] != "M" and not "\u1160" <= tail[place] <= "\u11ff":
            return len(data) - len(tail[place:].encode())
    return 0


def _cut_into_blocks(
    name: str, chunks: Iterable[bytes], settings: TextSettings, whole_lines: bool
) -> Iterator[bytes]:
    """Unless `whole_lines` is set, a very long line is cut between two tokens."""
    held: list[bytes] = []
    for data in chunks:
        cut = data.rfind(b"\n") + 1
        if not (cut or whole_lines):
            cut = next((at + len(each) for each in _SPACES if (at := data.rfind(each)) >= 0), 0)
            cut = cut or (_between_characters(data) if settings.by_character else 0)
            if not cut and not settings.by_character:
                settings.refuse_long_token(name, b"".join([*held, data]))
        if cut:
            yield b"".join([*held, data[:cut]])
            held.clear()
        held.append(data[cut:])
    yield b"".join(held).removesuffix(b"\x1a") + b"\n" * any(held)  # DOS ended files with Ctrl-Z


def _joined(texts: Iterable[str], ending: str, is_eager: bool) -> Iterator[bytes]:
    lines, size = [], 0
    for text in texts:
        lines.append(re.sub("\r\n?", "\n", text) + ending)
        size += len(text) + 1
        if is_eager or size >= containers.CHUNK_BYTES:
            yield "".join(lines).encode()
            lines, size = [], 0
    yield "".join(lines).encode()


def _advised(
    name: str,
    pieces: Iterator[bytes],
    settings: TextSettings,
    is_corpus: bool,
    may_have_fields: bool,
) -> Iterator[bytes]:
    first = next(pieces, b"")
    start = first[:_SAMPLE_BYTES].decode(errors="ignore")
    has_fields = may_have_fields and note_fields(name, first.decode())
    if is_corpus and not has_fields:
        advise(name, start, settings)
    return chain([first], pieces)


def _pieces(
    source: TextSource,
    chunks: Chunks,
    settings: TextSettings,
    options: ReadOptions,
    is_corpus: bool,
) -> Iterator[bytes]:
    """A file's text, with a sentence on each line but not yet normalised."""
    name, has_field = source.name, options.field is not None
    decoded = _utf8_chunks(source, chunks, options.encoding)
    pieces = _cut_into_blocks(name, decoded, settings, whole_lines=has_field or not is_corpus)
    if options.field is not None:
        lines = (f"{line}\n" for piece in pieces for line in piece.decode().split("\n")[:-1])
        ending = "\n\n" if settings.prose else "\n"
        pieces = _joined(
            field_texts(name, lines, options.field), ending, is_eager=not (is_corpus or source.size)
        )
    pieces = _advised(name, pieces, settings, is_corpus, may_have_fields=not has_field)
    if not settings.prose:
        return pieces
    found = prose_sentences(
        (unicodedata.normalize("NFC", each.decode()) for each in pieces), settings.by_character
    )
    return ("".join(f"{sentence}\n" for sentence in sentences).encode() for sentences in found)


def _file_blocks(
    source: TextSource, settings: TextSettings, options: ReadOptions, is_corpus: bool
) -> Iterator[Block]:
    name, chunks, line, taken, has_markers = (
        source.name,
        Chunks(source),
        1,
        0,
        settings.by_character,
    )
    for piece in _pieces(source, chunks, settings, options, is_corpus):
        text = settings.normalize(piece)
        if b"\0" in text:
            line += text.count(b"\n", 0, text.index(b"\0"))
            raise FileError(
                f"{name}, line {line}, holds a NUL byte, so it is not text; remove that"
            )
        if len(text) > LONGEST_TOKEN and not settings.by_character:
            settings.refuse_long_token(name, text)
        if not has_markers and b"s>" in text and _MARKER.search(text):
            has_markers = True
            say(f"{name} has <s> or </s> written in it; they are read as sentence boundaries, once")
        if text:
            yield Block(text, line, chunks.taken - taken)
        line, taken = line + text.count(b"\n"), chunks.taken
    if is_corpus:
        yield Block(b"\n", line, 0)  # a sentence never runs on into the next file


def read_blocks(
    source: TextSource, settings: TextSettings, options: ReadOptions, is_corpus: bool = False
) -> Iterator[Block]:
    """The blocks of a text to score hold whole lines. Those of a corpus need not."""
    if not source.members:
        yield from _file_blocks(source, settings, options, is_corpus)
    for member in source.members:
        try:
            yield from _file_blocks(member, settings, options, is_corpus)
        except NotTextError as error:
            say(f"{str(error).rpartition(';')[0]}, so it is left out")


def read_text(source: TextSource, most_bytes: int) -> str:
    """A small file as it is written, in whatever encoding."""
    text = b""
    for data in _utf8_chunks(source, Chunks(source), None):
        if len(text := text + data) > most_bytes:
            raise FileError(
                f"{source.name} has over {most_bytes:,} bytes, which is too many; check the path"
            )
    return text.decode()


def sentence_blocks(sentences: Iterable[str | bytes], settings: TextSettings) -> Iterator[Block]:
    """Each item is one sentence: a line break inside it is white space."""
    if isinstance(sentences, (str, bytes)) or not isinstance(sentences, Iterable):
        raise UsageError(
            f"expected an iterable of sentences, not one {type(sentences).__name__}; "
            "pass a list of strings"
        )
    lines: list[bytes] = []
    first_line, size = 1, 0
    for sentence in sentences:
        lines.append(settings.normalize_sentence(sentence).replace(b"\n", b" ") + b"\n")
        size += len(lines[-1])
        if size >= containers.CHUNK_BYTES:
            yield Block(b"".join(lines), first_line, size)
            first_line, size = first_line + len(lines), 0
            lines.clear()
    if lines:
        yield Block(b"".join(lines), first_line, size)

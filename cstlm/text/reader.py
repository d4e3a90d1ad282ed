"""Reads files and sentences as blocks of normalised UTF-8, with one sentence a line."""

import io
import os
import sys
from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, cast

from cstlm.errors import FileError, UsageError, unreadable
from cstlm.text.formats import refuse_other_formats
from cstlm.text.settings import TextSettings

BLOCK_BYTES = 1 << 18
STANDARD_INPUT = "-"


class Block(NamedTuple):
    text: bytes
    first_line: int  # counted from 1, in its file
    raw_bytes: int


@dataclass(frozen=True)
class TextSource:
    name: str
    open: Callable[[], AbstractContextManager[io.BufferedIOBase]]
    size: int = 0  # in bytes, where that is known

    @classmethod
    def of_path(cls, path: str | os.PathLike[str]) -> "TextSource":
        name = os.fsdecode(path)
        if name == STANDARD_INPUT:
            stream = cast(io.BufferedIOBase, sys.stdin.buffer)
            return cls("standard input", lambda: nullcontext(stream))
        try:
            size = Path(name).stat().st_size  # so that a missing file is found before any work
        except OSError as error:
            raise unreadable(name, error) from None
        return cls(name, lambda: Path(name).open("rb"), size)

    @classmethod
    def of_text(cls, name: str, text: str) -> "TextSource":
        data = text.encode(errors="surrogatepass")
        return cls(name, lambda: io.BytesIO(data), len(data))


def _last_cut(data: bytes, whole_lines: bool) -> int:
    """How much of `data` can go into a block now, without cutting a token or a CRLF."""
    line_end = max(data.rfind(b"\n"), data.rfind(b"\r", 0, len(data) - 1))
    return 1 + (line_end if line_end >= 0 or whole_lines else data.rfind(b" "))


def _raw_blocks(source: TextSource, whole_lines: bool) -> Iterator[bytes]:
    held: list[bytes] = []
    try:
        with source.open() as file:
            # read1 returns what a pipe has now, so that a line is answered when it comes.
            while data := file.read1(BLOCK_BYTES):
                cut = _last_cut(data, whole_lines)
                if cut:
                    yield b"".join([*held, data[:cut]])
                    held.clear()
                held.append(data[cut:])
    except OSError as error:
        raise unreadable(source.name, error) from None
    if any(held):
        yield b"".join([*held, b"\n"])


def read_blocks(source: TextSource, settings: TextSettings, whole_lines: bool) -> Iterator[Block]:
    """Unless `whole_lines` is set, a very long line is cut at a space."""
    line = 1
    for number, raw in enumerate(_raw_blocks(source, whole_lines)):
        if number == 0:
            refuse_other_formats(source.name, raw)
        text = raw if number else raw.removeprefix(BOM_UTF8)
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        try:
            text = settings.normalize(text)
        except UnicodeDecodeError as error:
            line += text.count(b"\n", 0, error.start)
            raise FileError(
                f"{source.name} is not UTF-8 text (line {line}); save it as UTF-8"
            ) from None
        if b"\0" in text:
            line += text.count(b"\n", 0, text.index(b"\0"))
            raise FileError(
                f"{source.name} is not UTF-8 text (line {line} holds a NUL byte); save it as UTF-8"
            )
        yield Block(text, line, len(raw))
        line += text.count(b"\n")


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
        if size >= BLOCK_BYTES:
            yield Block(b"".join(lines), first_line, size)
            first_line, size = first_line + len(lines), 0
            lines.clear()
    if lines:
        yield Block(b"".join(lines), first_line, size)

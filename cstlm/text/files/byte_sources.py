"""Where text comes from: a file, a folder, a pipe or memory, compressed or not."""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import cast

from cstlm.errors import FileError, unreadable
from cstlm.text.files.compression import is_packed, unpacked

STANDARD_INPUT = "-"
CHUNK_BYTES = 1 << 18
_START_BYTES = 1 << 14
# Real text shrinks by 3 to 10 times, and very repetitive logs by 100.
MOST_GROWTH, _UNSUSPECTED_BYTES = 300, 1 << 25


def _files_in(folder: Path) -> list[Path]:
    """At any depth and in the order of their names, without hidden ones."""
    found: list[Path] = []
    for entry in sorted(folder.iterdir()):
        if entry.name[0] != "." and not (entry.is_dir() and entry.is_symlink()):
            found += _files_in(entry) if entry.is_dir() else [entry] * entry.is_file()
    return found


@dataclass(frozen=True)
class TextSource:
    name: str
    open: Callable[[], AbstractContextManager[io.BufferedIOBase]]
    size: int = 0  # in bytes, where that is known
    members: tuple["TextSource", ...] = ()  # if it is a folder

    @classmethod
    def of_path(cls, name: str) -> "TextSource":
        if name == STANDARD_INPUT:
            if sys.stdin is None:
                raise FileError("there is no standard input; name a file")
            stream = cast(io.BufferedIOBase, sys.stdin.buffer)
            return cls("standard input", lambda: nullcontext(stream))
        if not name:
            raise FileError("the path is empty; name a file")
        path = Path(name)
        try:
            size = path.stat().st_size  # so that a missing file is found before any work
            files = _files_in(path) if path.is_dir() else None
        except OSError as error:
            raise unreadable(os.fsdecode(error.filename or name), error) from None
        if files == []:
            raise FileError(f"the folder {name} has no files; name one that has text files")
        members = tuple(
            cls.of_path(str(each.absolute() if str(each) == STANDARD_INPUT else each))
            for each in files or ()
        )
        return cls(
            name,
            lambda: path.open("rb"),
            sum(each.size for each in members) if members else size,
            members,
        )

    @classmethod
    def of_text(cls, name: str, text: str) -> "TextSource":
        data = text.encode(errors="surrogatepass")
        return cls(name, lambda: io.BytesIO(data), len(data))


class Chunks:
    """A source's bytes, unpacked. From a pipe they come as soon as they are there."""

    def __init__(self, source: TextSource) -> None:
        self._source = source
        self.taken = 0  # of the source's own bytes
        self.is_packed = False

    def _read(self) -> Iterator[bytes]:
        try:
            with self._source.open() as file:
                data = file.read1(CHUNK_BYTES)
                while (
                    0 < len(data) < 10 and data[-1:] != b"\n" and (more := file.read1(CHUNK_BYTES))
                ):
                    data += more  # enough to tell a signature by
                while data:
                    self.taken += len(data)
                    yield data
                    data = file.read1(CHUNK_BYTES)
        except OSError as error:
            raise unreadable(self._source.name, error) from None

    def __iter__(self) -> Iterator[bytes]:
        name, raw, size = self._source.name, self._read(), 0
        start = next(raw, b"")
        self.is_packed = is_packed(start)
        if not self.is_packed:
            yield from chain([start] if start else [], raw)
            return
        for data in unpacked(name, start, raw, CHUNK_BYTES):
            if (size := size + len(data)) > max(MOST_GROWTH * self.taken, _UNSUSPECTED_BYTES):
                raise FileError(
                    f"{name} unpacks to over {MOST_GROWTH} times its size, which text does not; "
                    "if it is meant to, unpack it yourself"
                )
            yield data


def start_of(name: str) -> bytes:
    """A file's first bytes, unpacked. Nothing if it cannot be read, or is a pipe or a folder."""
    start = b""
    with suppress(OSError):
        for data in Chunks(TextSource.of_path(name)) if Path(name).is_file() else ():
            if len(start := start + data) >= _START_BYTES:
                break
    return start[:_START_BYTES]

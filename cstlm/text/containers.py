"""Where text comes from: a file, a folder, a pipe or memory, compressed or not."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from cstlm.errors import FileError, unreadable

STANDARD_INPUT = "-"
CHUNK_BYTES = 1 << 18
# Real text shrinks by 3 to 10 times, and very repetitive logs by 100.
_MOST_GROWTH, _UNSUSPECTED_BYTES = 300, 1 << 25
_UNPACKERS: dict[bytes, Callable[[Any], io.BufferedIOBase]] = {
    rb"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    rb"BZh[1-9](?:1AY&SY|\x17rE8P)": bz2.BZ2File,
    rb"\xfd7zXZ": lzma.LZMAFile,
}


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


class _Counted(io.RawIOBase):
    """A file whose first bytes have been looked at, and which counts what is taken from it."""

    def __init__(self, file: io.BufferedIOBase, start: bytes) -> None:
        self._file, self._start, self.taken = file, start, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._start[: len(buffer)] or self._file.read1(len(buffer))
        self._start = self._start[len(data) :]
        buffer[: len(data)] = data
        self.taken += len(data)
        return len(data)


class Chunks:
    """A source's bytes, unpacked. From a pipe they come as soon as they are there."""

    def __init__(self, source: TextSource) -> None:
        self._source = source
        self.taken = 0  # of the source's own bytes

    def __iter__(self) -> Iterator[bytes]:
        try:
            with self._source.open() as file:
                yield from self._read(file)
        except FileError:
            raise
        except OSError as error:
            raise unreadable(self._source.name, error) from None

    def _read(self, file: io.BufferedIOBase) -> Iterator[bytes]:
        data = file.read1(CHUNK_BYTES)
        while 0 < len(data) < 10 and data[-1:] != b"\n" and (more := file.read1(CHUNK_BYTES)):
            data += more  # enough to tell a signature by
        for signature, unpack in _UNPACKERS.items():
            if re.match(signature, data):
                yield from self._unpacked(_Counted(file, data), unpack)
                return
        while data:
            self.taken += len(data)
            yield data
            data = file.read1(CHUNK_BYTES)

    def _unpacked(
        self, packed: _Counted, unpack: Callable[[Any], io.BufferedIOBase]
    ) -> Iterator[bytes]:
        name, size = self._source.name, 0
        try:
            with unpack(io.BufferedReader(packed)) as file:
                while data := file.read(CHUNK_BYTES):
                    self.taken, size = packed.taken, size + len(data)
                    if size > max(_MOST_GROWTH * packed.taken, _UNSUSPECTED_BYTES):
                        break
                    yield data
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            fault = "cut off" if isinstance(error, EOFError) else "damaged"
            raise FileError(f"{name} is an archive that is {fault}; fetch it again") from None
        if data:
            raise FileError(
                f"{name} unpacks to over {_MOST_GROWTH} times its size, which text does not; if it "
                "is meant to, unpack it yourself"
            )

"""Opens a file, a folder, a pipe or a string, and reads its bytes in chunks.

A `TextSource` says where the bytes are. `ChunkReader` reads them, and decompresses them with
`compression.py` if necessary. `open_file.py` takes over from there.
"""

import io
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from glob import glob
from itertools import chain
from pathlib import Path
from typing import cast

from cstlm.errors import FileError, unreadable_file_error
from cstlm.text.files.compression import decompress_chunks, is_compressed

STANDARD_INPUT = "-"
CHUNK_BYTES = 1 << 18
_START_BYTES = 1 << 14
_MIN_SIGNATURE_BYTES = 10  # enough to recognise any kind of compression
# This limit stops decompression bombs. Real text shrinks by 3 to 10 times, and very repetitive logs
# by 100.
MAX_COMPRESSION_RATIO = 300
_ALWAYS_ALLOWED_BYTES = 1 << 25  # Up to this decompressed size, any ratio is accepted.


def _belongs_to_saved_page(path: Path) -> bool:
    """Return whether this is the folder in which a browser saves a page's scripts and styles."""
    page = path.name.removesuffix("_files")
    return page != path.name and any(
        path.with_name(page + suffix).is_file() for suffix in (".html", ".htm")
    )


def is_hidden(path: Path | os.DirEntry[str]) -> bool:
    """Return whether the name starts with a dot, or Windows hides the file, like Thumbs.db."""
    if sys.platform == "win32":
        attributes = path.stat(follow_symlinks=False).st_file_attributes
        if attributes & stat.FILE_ATTRIBUTE_HIDDEN:
            return True
    return path.name.startswith(".")


def expand_wildcards(name: str) -> list[str]:
    """Return the visible files that match the * and ? in a name, or else the name itself."""
    if not {"*", "?"} & set(name):
        return [name]
    matches = glob(name.replace("[", "[[]"))  # noqa: PTH207  (Brackets are not wildcards here.)
    return sorted(match for match in matches if not is_hidden(Path(match))) or [name]


def _files_in(folder: Path) -> list[Path]:
    """Return the files at any depth, sorted by name. Skip hidden entries and links to folders."""
    files: list[Path] = []
    # Sorting the paths themselves would ignore case on Windows, and so give another index there.
    for entry in sorted(folder.iterdir(), key=lambda path: path.name):
        if is_hidden(entry) or (entry.is_dir() and _belongs_to_saved_page(entry)):
            continue
        if entry.is_dir() and not entry.is_symlink():
            files += _files_in(entry)
        elif entry.is_file():
            files.append(entry)
    return files


class UnpackingLimit:
    """The limit on how much one file may unpack to, including all the files inside it."""

    def __init__(self, name: str) -> None:
        self.packed_bytes = 0  # the size of the file, as far as it is known yet
        self._name = name
        self._unpacked_bytes = 0

    def count(self, unpacked_bytes: int) -> None:
        """Add to the bytes that have been unpacked, and raise FileError if they are too many."""
        self._unpacked_bytes += unpacked_bytes
        allowed_bytes = max(MAX_COMPRESSION_RATIO * self.packed_bytes, _ALWAYS_ALLOWED_BYTES)
        if self._unpacked_bytes > allowed_bytes:
            raise FileError(
                f"{self._name} unpacks to over {MAX_COMPRESSION_RATIO} times its size, which is "
                "suspicious for ordinary text; if you trust the file, unpack it first"
            )


@dataclass(frozen=True)
class TextSource:
    """A named source of bytes that has not been opened yet."""

    name: str
    open: Callable[[], AbstractContextManager[io.BufferedIOBase]]
    size: int = 0  # in bytes, or 0 if the size is unknown, as for a pipe
    members: tuple["TextSource", ...] = ()  # the files of a folder
    archive_limit: UnpackingLimit | None = None  # the limit of the archive that holds this file

    @classmethod
    def from_path(cls, name: str) -> "TextSource":
        """Return the source for a file, for a folder, or for standard input if `name` is "-"."""
        if name == STANDARD_INPUT:
            if sys.stdin is None:
                raise FileError("standard input is not available; specify a file")
            stream = cast(io.BufferedIOBase, sys.stdin.buffer)
            return cls("standard input", lambda: nullcontext(stream))
        if not name:
            raise FileError("the path is empty; specify a file")
        path = Path(name)
        try:
            size = path.stat().st_size  # This also reports a missing file before any work is done.
            files = _files_in(path) if path.is_dir() else None
        except OSError as error:
            raise unreadable_file_error(os.fsdecode(error.filename or name), error) from None
        if files == []:
            raise FileError(
                f"the folder {name} has no files; choose a folder that contains text files"
            )
        # A file that is called "-" must not be mistaken for standard input.
        members = tuple(
            cls.from_path(str(file.absolute() if str(file) == STANDARD_INPUT else file))
            for file in files or ()
        )
        if members:
            size = sum(member.size for member in members)
        return cls(name, lambda: path.open("rb"), size, members)

    @classmethod
    def from_text(cls, name: str, text: str) -> "TextSource":
        data = text.encode(errors="surrogatepass")
        return cls(name, lambda: io.BytesIO(data), len(data))


class ChunkReader:
    """An iterable of a source's decompressed bytes. A pipe's bytes come as soon as they arrive."""

    def __init__(self, source: TextSource) -> None:
        self._source = source
        self.bytes_read = 0  # bytes read from the source so far, before decompression
        self.is_compressed = False
        self.limit = source.archive_limit or UnpackingLimit(source.name)

    def _read_raw(self) -> Iterator[bytes]:
        try:
            with self._source.open() as file:
                data = file.read1(CHUNK_BYTES)
                # The first chunk must hold a whole signature. A complete line is not held back,
                # since someone may be waiting for an answer to it.
                while 0 < len(data) < _MIN_SIGNATURE_BYTES and not data.endswith(b"\n"):
                    more = file.read1(CHUNK_BYTES)
                    if not more:
                        break
                    data += more
                while data:
                    self.bytes_read += len(data)
                    if not self._source.archive_limit:
                        self.limit.packed_bytes = self.bytes_read
                    yield data
                    data = file.read1(CHUNK_BYTES)
        except FileError:  # The archive that holds this file has already named the problem.
            raise
        except OSError as error:
            raise unreadable_file_error(self._source.name, error) from None

    def __iter__(self) -> Iterator[bytes]:
        name = self._source.name
        raw = self._read_raw()
        start = next(raw, b"")
        self.is_compressed = is_compressed(start)
        if not self.is_compressed:
            yield from chain([start] if start else [], raw)
            return
        for data in decompress_chunks(name, start, raw, CHUNK_BYTES):
            self.limit.count(len(data))
            yield data


def read_file_start(name: str) -> bytes:
    """Return a file's first decompressed bytes, or b"" for a pipe, a folder or a read error."""
    start = b""
    with suppress(OSError):
        if not Path(name).is_file():
            return b""
        for data in ChunkReader(TextSource.from_path(name)):
            start += data
            if len(start) >= _START_BYTES:
                break
    return start[:_START_BYTES]

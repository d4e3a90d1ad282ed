"""Lists the files in a zip or tar archive as sources, so that it can be read like a folder.

Nothing is written to disk. `open_file.py` imports this module only when it meets an archive.
"""

import io
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import PurePosixPath
from typing import IO, TYPE_CHECKING, Self, cast

from cstlm.errors import FileError
from cstlm.text.files.byte_sources import TextSource, UnpackingLimit
from cstlm.text.files.signatures import NotTextError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

# Besides their own errors, zipfile and tarfile raise all of these when a header holds nonsense.
_DAMAGE_ERRORS = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error),
    *(EOFError, IndexError, OSError, OverflowError, RuntimeError, ValueError),
)
_ZIP_FLAG_ENCRYPTED = 0x1
_ZIP_FLAG_UTF8_NAME = 0x800
# zipfile cannot limit the output of its other methods, so they would escape the unpacking limit.
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
# Word, OpenDocument and EPUB files are zip archives that contain one of these files.
_DOCUMENT_MARKERS = ("[Content_Types].xml", "META-INF/manifest.xml", "META-INF/container.xml")


@contextmanager
def _reporting_damage(name: str, error_class: type[FileError] = FileError) -> Iterator[None]:
    """Turn the errors of zipfile and tarfile into one that says that the file is damaged."""
    try:
        yield
    except FileError:
        raise
    except _DAMAGE_ERRORS:
        raise error_class(f"{name} is damaged or truncated; get a new copy of it") from None


def _path_parts(path: str) -> tuple[str, ...]:
    """Split a path in an archive into names. Some Windows programs write backslashes."""
    return PurePosixPath(path.replace("\\", "/").lstrip("/")).parts


def _is_hidden(path: str) -> bool:
    """Return whether the path is hidden, or is in the folder where macOS keeps file attributes."""
    return any(
        part == "__MACOSX" or (part.startswith(".") and part != "..") for part in _path_parts(path)
    )


def _member_source(
    archive_name: str,
    path: str,
    open_member: Callable[[], IO[bytes] | None],
    size: int,
    limit: UnpackingLimit,
) -> TextSource:
    """Return the source for the file at `path` in an archive."""

    @contextmanager
    def opened() -> Iterator[io.BufferedIOBase]:
        with _reporting_damage(archive_name), cast(io.BufferedIOBase, open_member()) as stream:
            yield stream

    name = "/".join([archive_name, *_path_parts(path)])
    return TextSource(name, opened, size, archive_limit=limit)


def _zip_path(entry: zipfile.ZipInfo) -> str:
    """Return an entry's path. Many programs write it in UTF-8 without setting the flag for that."""
    if not entry.flag_bits & _ZIP_FLAG_UTF8_NAME:
        with suppress(UnicodeError):
            return entry.filename.encode("cp437").decode()
    return entry.filename


class ZipArchive:
    """An open zip archive, which is either a collection of files or a single document."""

    def __init__(self, name: str, stream: IO[bytes], limit: UnpackingLimit) -> None:
        self.name = name
        self._limit = limit
        with _reporting_damage(name, NotTextError):
            self._zip = zipfile.ZipFile(stream)
        self._entries = {_zip_path(entry): entry for entry in self._zip.infolist()}
        self.is_document = any(marker in self for marker in _DOCUMENT_MARKERS)
        if any(entry.flag_bits & _ZIP_FLAG_ENCRYPTED for entry in self._entries.values()):
            raise NotTextError(f"{name} is a password-protected zip archive; unpack it first")
        if any(entry.compress_type not in _ZIP_METHODS for entry in self._entries.values()):
            raise NotTextError(
                f"{name} is a zip archive with an unsupported compression method; unpack it first"
            )
        if any(path.endswith("/data.pkl") for path in self._entries):
            raise NotTextError(f"{name} is a PyTorch checkpoint; use a text file instead")

    def __contains__(self, path: str) -> bool:
        return path in self._entries

    def read(self, path: str) -> bytes:
        """Return one part of a document. Raise NotTextError if the part is missing or damaged."""
        if path not in self:
            raise NotTextError(
                f"{self.name} is missing its internal file {path}; get a new copy of it"
            )
        entry = self._entries[path]
        self._limit.count(entry.file_size)
        with _reporting_damage(self.name, NotTextError), self._zip.open(entry) as stream:
            return stream.read(entry.file_size)  # Without a size, zipfile would trust the data.

    def members(self) -> list[TextSource]:
        """Return the files in the order of their names, without links and hidden files."""
        files = [
            (path, entry)
            for path, entry in sorted(self._entries.items(), key=lambda item: _path_parts(item[0]))
            if not (path.endswith(("/", "\\")) or stat.S_ISLNK(entry.external_attr >> 16))
            and not _is_hidden(path)
        ]
        self._limit.count(sum(entry.file_size for _, entry in files))
        return [
            _member_source(
                self.name, path, partial(self._zip.open, entry), entry.file_size, self._limit
            )
            for path, entry in files
        ]


class _TarStream(io.RawIOBase):
    """A file object that reads a tar archive from its chunks, and notices if it is cut off."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._unread = memoryview(b"")
        self._last_block = b""
        self._has_ended = False

    def _next_chunk(self) -> bytes:
        chunk = next(self._chunks, b"")
        # A complete archive ends with a block of zeros, and tarfile then asks for nothing more.
        if not chunk and (self._has_ended or any(self._last_block)):
            raise EOFError
        self._has_ended = not chunk
        self._last_block = (self._last_block + chunk[-tarfile.BLOCKSIZE :])[-tarfile.BLOCKSIZE :]
        return chunk

    def readinto(self, buffer: "WriteableBuffer") -> int:
        self._unread = self._unread or memoryview(self._next_chunk())
        target = memoryview(buffer)
        size = min(len(target), len(self._unread))
        target[:size] = self._unread[:size]
        self._unread = self._unread[size:]
        return size


class _CheckedTarInfo(tarfile.TarInfo):
    """A tar header that reports damage, where tarfile would silently skip the file."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(archive)
        except (tarfile.InvalidHeaderError, tarfile.TruncatedHeaderError):  # type: ignore[attr-defined]
            raise tarfile.ReadError from None


def tar_members(name: str, chunks: Iterator[bytes], limit: UnpackingLimit) -> Iterator[TextSource]:
    """Yield the files of a tar archive in their stored order, without links and hidden files.

    The archive is read in one pass, so each file must be read before the next one is requested.
    """
    stream = _TarStream(chunks)
    # `ignore_zeros` reads on to the very end, so a compressed archive's checksum is checked too.
    with (
        _reporting_damage(name),
        tarfile.open(fileobj=stream, mode="r|", tarinfo=_CheckedTarInfo, ignore_zeros=True) as tar,
    ):
        while entry := tar.next():
            if entry.isfile() and not _is_hidden(entry.name):
                if entry.issparse():  # The holes in such a file take no room in the archive.
                    limit.count(entry.size)
                open_member = partial(tar.extractfile, entry)
                yield _member_source(name, entry.name, open_member, entry.size, limit)

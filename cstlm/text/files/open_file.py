"""Opens each file of a source in turn, looking inside folders and archives.

A pipe can only be read once, so a file is opened before its kind is known. An `OpenFile` lets its
readers look at the first bytes, and then read it from the beginning.
"""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import chain
from typing import IO, TYPE_CHECKING, TypeAlias, TypeVar, cast

from cstlm.text.files.byte_sources import ChunkReader, TextSource
from cstlm.text.files.signatures import TAR_SIGNATURE, ZIP_SIGNATURE, NotTextError
from cstlm.text.notes import emit_note

if TYPE_CHECKING:
    from cstlm.text.files.archives import ZipArchive

_MIN_START_BYTES = 512  # enough for a tar header
_MAX_ARCHIVE_DEPTH = 5
_Text = TypeVar("_Text")
# This converts the bytes read from a file into bytes of the outermost archive that holds it.
_Measure: TypeAlias = Callable[[int], int]


class OpenFile:
    """A file whose decompressed bytes can be read once, from `chunks`. They begin with `start`."""

    def __init__(self, source: TextSource, measure: _Measure = int) -> None:
        self.source = source
        self.name = source.name
        self.zip: ZipArchive | None = None  # the parts of the file, if it is a zipped document
        self._measure = measure
        self._reader = ChunkReader(source)
        self.limit = self._reader.limit
        rest = iter(self._reader)
        self.start = next(rest, b"")
        # A complete line from a pipe is not held back, since someone may be waiting for an answer.
        while len(self.start) < _MIN_START_BYTES and (source.size or b"\n" not in self.start):
            if not (more := next(rest, b"")):
                break
            self.start += more
        self.chunks: Iterator[bytes] = chain([self.start], rest)

    @property
    def bytes_read(self) -> int:
        """The number of bytes read so far, as they are stored on disk. Progress bars show this."""
        return self._measure(self._reader.bytes_read)

    def set_progress(self, fraction: float) -> None:
        """Record how much of the file has been read through `seekable`."""
        self._reader.bytes_read = int(fraction * self.source.size)

    def seekable(self) -> AbstractContextManager[IO[bytes]]:
        """Open the file again for random access, or load it if it is not a plain file on disk."""
        if not self.source.size or self.source.archive_limit or self._reader.is_compressed:
            return nullcontext(io.BytesIO(b"".join(self.chunks)))
        self.limit.packed_bytes = self.source.size
        return cast(AbstractContextManager[IO[bytes]], self.source.open())


def _zip_members(file: OpenFile, archive: "ZipArchive") -> Iterator[tuple[TextSource, _Measure]]:
    """Yield a zip archive's files, which share the archive's size in proportion to their own."""
    members = archive.members()
    file.set_progress(1)
    scale = file.bytes_read / max(sum(member.size for member in members), 1)
    return ((member, lambda size: int(scale * size)) for member in members)


def _tar_members(file: OpenFile) -> Iterator[tuple[TextSource, _Measure]]:
    """Yield a tar archive's files, which are measured by how far the archive has been read."""
    from cstlm.text.files.archives import tar_members

    bytes_before = 0

    def measure(_: int) -> int:
        return file.bytes_read - bytes_before

    for member in tar_members(file.name, file.chunks, file.limit):
        yield member, measure
        bytes_before = file.bytes_read


def _open_members(
    name: str,
    members: Iterable[tuple[TextSource, _Measure]],
    open_text: Callable[[OpenFile], _Text],
    depth: int,
) -> Iterator[_Text]:
    """Open the files of a folder or an archive. Skip those that have no text, with a note."""
    if depth > _MAX_ARCHIVE_DEPTH:
        raise NotTextError(
            f"{name} is nested inside {_MAX_ARCHIVE_DEPTH} other archives; unpack it first"
        )
    is_empty = True
    for member, measure in members:
        is_empty = False
        try:
            yield from _open_file(OpenFile(member, measure), open_text, depth)
        except NotTextError as error:
            cause = str(error).rpartition(";")[0]  # The remedy follows the semicolon.
            emit_note(f"{cause}, so it is skipped")
    if is_empty:
        raise NotTextError(
            f"{name} is an empty archive; choose an archive that contains text files"
        )


def _open_file(
    file: OpenFile, open_text: Callable[[OpenFile], _Text], depth: int
) -> Iterator[_Text]:
    """Open a file, or the files in it if it is an archive. `depth` archives enclose the file."""
    if re.match(TAR_SIGNATURE, file.start):
        yield from _open_members(file.name, _tar_members(file), open_text, depth + 1)
    elif re.match(ZIP_SIGNATURE, file.start):
        from cstlm.text.files.archives import ZipArchive

        with file.seekable() as stream:  # A zip archive has its table of contents at the end.
            archive = ZipArchive(file.name, stream, file.limit)
            if archive.is_document:
                file.zip = archive
                yield open_text(file)
            else:
                members = _zip_members(file, archive)
                yield from _open_members(file.name, members, open_text, depth + 1)
    else:
        yield open_text(file)


def open_each_file(source: TextSource, open_text: Callable[[OpenFile], _Text]) -> Iterator[_Text]:
    """Yield the result of `open_text` for the source, or for each file of a folder or an archive.

    Each file must be read before the next one is requested. `open_text` may raise NotTextError,
    which only skips the file if it is in a folder or an archive.
    """
    if source.members:
        return _open_members(source.name, ((each, int) for each in source.members), open_text, 0)
    return _open_file(OpenFile(source), open_text, 0)

"""Reads and writes the index file: a fixed header, a JSON table of contents, and aligned arrays.

The arrays hold no pointers, so the file is memory-mapped and used as it is. This module only knows
their names and checksums; store.py gives them meaning. docs/index-format.md describes every byte.
"""

import json
import mmap
import os
import struct
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from xxhash import xxh3_64, xxh3_64_intdigest

from cstlm.errors import FileError, unreadable_file_error
from cstlm.safe_write import check_output_path, open_replaceable, write_atomically
from cstlm.succinct.storage import CACHE_LINE_BYTES, Parts, WordArray, flatten, nest
from cstlm.text.files.signatures import INDEX_MAGIC

FORMAT_VERSION = 3
# The header holds the magic number, the version, the length of the table of contents, the length
# of the file, and the table's checksum.
_HEADER = struct.Struct("<8sIIQQ")
_CHECKSUM = struct.Struct("<Q")  # the header's own checksum, which follows the header
_TABLE_START = _HEADER.size + _CHECKSUM.size
_WORDS_PER_PIECE = 1 << 20


def damaged(path: Path, fault: str) -> FileError:
    """Return the error to raise for a damaged index file."""
    return FileError(f"{path} is a damaged index ({fault}); build it again with `cstlm build`")


def _padded_size(size: int) -> int:
    return size + -size % CACHE_LINE_BYTES


def _resembles_magic(start: bytes) -> bool:
    """Return whether a file starts like an index, even if it is truncated or one byte is wrong.

    Such a file should be reported as damaged, and not be read as a corpus.
    """
    wrong = sum(actual != expected for actual, expected in zip(start, INDEX_MAGIC, strict=False))
    if len(start) < len(INDEX_MAGIC):
        return bool(start) and wrong == 0
    return wrong <= 1


def is_index_file(path: Path) -> bool:
    """Return whether a path is a readable file that starts like an index."""
    try:
        if not path.is_file():  # Reading from a pipe would consume its text.
            return False
        with path.open("rb") as file:
            return _resembles_magic(file.read(len(INDEX_MAGIC)))
    except (OSError, ValueError):
        return False


def check_target(path: Path, inputs: Iterable[str] = ()) -> None:
    """Raise an error unless an index may be written to `path`.

    An index may replace only another index or an empty file, and never one of the text `inputs`.
    """
    # An index is never read as text.
    check_output_path(path, () if is_index_file(path) else inputs)
    if path.exists() and path.stat().st_size and not is_index_file(path):
        raise FileError(f"{path} exists and is not an index; choose another name, or remove it")


def _pieces(array: WordArray) -> Iterator[memoryview]:
    """Yield an array in pieces. If it is memory-mapped, release its pages after each piece.

    Otherwise writing a large index would bring all of it into memory.
    """
    owner: Any = array
    while owner is not None and not hasattr(owner, "madvise"):
        owner = owner.obj if isinstance(owner, memoryview) else getattr(owner, "base", None)
    for start in range(0, len(array), _WORDS_PER_PIECE):
        yield array[start : start + _WORDS_PER_PIECE].data
        if sys.platform != "win32" and owner is not None:
            owner.madvise(mmap.MADV_DONTNEED)


def _checksum(array: WordArray) -> str:
    checksum = xxh3_64()
    for piece in _pieces(array):
        checksum.update(piece)
    return checksum.hexdigest()


def _write(file: BinaryIO, options: Mapping[str, object], parts: Parts) -> int:
    """Write the whole index to an open file, and return the checksum of its table of contents."""
    arrays = dict(sorted(flatten(parts)))
    listing = [[name, len(array), _checksum(array)] for name, array in arrays.items()]
    table = json.dumps({"settings": options, "arrays": listing}, sort_keys=True).encode()
    table = table.ljust(_padded_size(_TABLE_START + len(table)) - _TABLE_START)
    size = _TABLE_START + len(table) + sum(_padded_size(array.nbytes) for array in arrays.values())
    header = _HEADER.pack(INDEX_MAGIC, FORMAT_VERSION, len(table), size, xxh3_64_intdigest(table))
    file.write(header + _CHECKSUM.pack(xxh3_64_intdigest(header)) + table)
    for array in arrays.values():
        file.writelines(_pieces(array))
        file.write(bytes(-array.nbytes % CACHE_LINE_BYTES))
    return xxh3_64_intdigest(table)


def write_index(path: Path, options: Mapping[str, object], parts: Parts) -> int:
    """Write an index file, and return the checksum of its table of contents.

    The table includes each array's checksum, so its own checksum identifies the whole file.
    """
    check_target(path)
    with write_atomically(path) as file:
        return _write(file, options, parts)


def _map_file(path: Path) -> mmap.mmap:
    try:
        with open_replaceable(path) as file:
            if not _resembles_magic(file.read(len(INDEX_MAGIC))):
                raise FileError(f"{path} is not an index; build one from text with `cstlm build`")
            if os.fstat(file.fileno()).st_size < _TABLE_START:
                raise damaged(path, "it is truncated")
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except FileError:
        raise
    except OSError as error:
        raise unreadable_file_error(str(path), error) from None
    # Queries jump all over the file, and huge pages avoid most of their TLB misses.
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):  # Not every kernel or Python has huge pages.
            data.madvise(mmap.MADV_HUGEPAGE)
    return data


def _read_table(path: Path, data: mmap.mmap) -> bytes:
    """Check the header, the file's length and the table of contents, and return the table."""
    _, version, table_size, file_size, table_checksum = _HEADER.unpack_from(data)
    if _CHECKSUM.unpack_from(data, _HEADER.size) != (xxh3_64_intdigest(data[: _HEADER.size]),):
        raise damaged(path, "its header fails its checksum")
    if version > FORMAT_VERSION:
        raise FileError(
            f"{path} has index format {version}, but this version of cstlm only reads formats up "
            f"to {FORMAT_VERSION}; upgrade cstlm"
        )
    if len(data) != file_size:
        raise damaged(path, f"it has {len(data):,} bytes but should have {file_size:,}")
    table = data[_TABLE_START : _TABLE_START + table_size]
    if xxh3_64_intdigest(table) != table_checksum:
        raise damaged(path, "its table of contents fails its checksum")
    return table


def read_index(path: Path) -> tuple[dict[str, Any], Parts, int]:
    """Map a file, check every byte of it, and return its settings, arrays and checksum."""
    data = _map_file(path)
    table = _read_table(path, data)
    arrays: dict[str, WordArray] = {}
    start = _TABLE_START + len(table)
    try:
        contents = json.loads(table)
        for name, length, checksum in contents["arrays"]:
            if length < 0 or start % CACHE_LINE_BYTES:
                raise ValueError(name)
            array = arrays[name] = np.frombuffer(data, np.uint64, length, start)
            padding = data[start + array.nbytes : start + _padded_size(array.nbytes)]
            if f"{xxh3_64_intdigest(array.data):016x}" != checksum or any(padding):
                raise damaged(path, f"its part {name} fails its checksum")
            start += _padded_size(array.nbytes)
        _, version, *_ = _HEADER.unpack_from(data)
        if version < 3:  # These formats cached nodes of every size, from 2 leaves up.
            arrays["cache.min_size"] = np.array([2], np.uint64)
        return dict(contents["settings"]), nest(arrays), xxh3_64_intdigest(table)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise damaged(path, "its table of contents does not match its data") from None

"""The form in which every structure holds its data: its *parts*.

Parts are named arrays of 64-bit words, nested in dictionaries when one structure contains another.
The arrays hold no pointers, so they can be written to an index file, mapped, and used as they are.
This module allocates such arrays, and converts parts to and from the file's flat list of names.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

WordArray: TypeAlias = NDArray[np.uint64]
Parts: TypeAlias = Mapping[str, "WordArray | Parts"]

CACHE_LINE_BYTES = 64


class MalformedError(ValueError):
    """The error for stored arrays that contradict each other, as in a damaged index file."""


def zeroed_words(count: int) -> WordArray:
    """Return `count` zero words that start on a cache line, as they will in a mapped file."""
    padded = np.zeros(count + CACHE_LINE_BYTES // 8, np.uint64)
    skip = -padded.ctypes.data % CACHE_LINE_BYTES // 8
    return padded[skip : skip + count]


def words_for_bits(bit_count: int) -> WordArray:
    """Return zero words for `bit_count` bits, plus the padding word that unaligned reads need."""
    return zeroed_words(bit_count // 64 + 2)


def words_of_bytes(data: bytes | NDArray[np.uint8]) -> WordArray:
    """Return a copy of `data` as words, padded with zeros."""
    words = words_for_bits(8 * len(data))
    words.view(np.uint8)[: len(data)] = np.frombuffer(data, np.uint8)
    return words


def header(*numbers: int) -> WordArray:
    """Return a few numbers as an array, such as the sizes in a structure's "shape" part."""
    return np.array(numbers, np.uint64)


def flatten(parts: Parts, prefix: str = "") -> Iterator[tuple[str, WordArray]]:
    """Yield every array in `parts` with its dotted name, such as "bwt.wavelet.codes"."""
    for name, part in parts.items():
        if isinstance(part, np.ndarray):
            yield prefix + name, part
        else:
            yield from flatten(part, f"{prefix}{name}.")


def nest(arrays: Mapping[str, WordArray]) -> Parts:
    """Return the parts that hold these arrays with dotted names. This undoes `flatten`."""
    groups: dict[str, dict[str, WordArray]] = {}
    parts: dict[str, WordArray | Parts] = {}
    for name, array in arrays.items():
        group, dot, rest = name.partition(".")
        if dot:
            groups.setdefault(group, {})[rest] = array
        else:
            parts[name] = array
    return parts | {group: nest(members) for group, members in groups.items()}


def size_in_bytes(parts: Parts) -> int:
    return sum(array.nbytes for _, array in flatten(parts))


def join_bits(pieces: Iterable[NDArray[np.uint8]], length: int) -> WordArray:
    """Pack `length` bits into words. They arrive in pieces of any size, with one byte per bit."""
    words = words_for_bits(length)
    written = 0
    for piece in pieces:
        aligned = np.concatenate([np.zeros(written % 8, np.uint8), piece])
        packed = np.packbits(aligned, bitorder="little")
        words.view(np.uint8)[written // 8 :][: len(packed)] |= packed
        written += len(piece)
    return words

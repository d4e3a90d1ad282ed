"""How structures hold their data: named arrays of 64-bit words, with no pointers inside."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

WordArray: TypeAlias = NDArray[np.uint64]
Parts: TypeAlias = Mapping[str, "WordArray | Parts"]

CACHE_LINE_BYTES = 64


class MalformedError(ValueError):
    """Stored arrays do not fit together."""


def zeroed_words(count: int) -> WordArray:
    """An array that starts on a cache line, as it will in a mapped file."""
    spare = np.zeros(count + CACHE_LINE_BYTES // 8, np.uint64)
    skip = -spare.ctypes.data % CACHE_LINE_BYTES // 8
    return spare[skip : skip + count]


def words_for_bits(bit_count: int) -> WordArray:
    """Room for `bit_count` bits, and the spare word that unaligned reads run into."""
    return zeroed_words(bit_count // 64 + 2)


def words_of_bytes(data: bytes | NDArray[np.uint8]) -> WordArray:
    words = words_for_bits(8 * len(data))
    words.view(np.uint8)[: len(data)] = np.frombuffer(data, np.uint8)
    return words


def header(*numbers: int) -> WordArray:
    return np.array(numbers, np.uint64)


def flatten(parts: Parts, prefix: str = "") -> Iterator[tuple[str, WordArray]]:
    """Every array with its dotted name."""
    for name, part in parts.items():
        if isinstance(part, np.ndarray):
            yield prefix + name, part
        else:
            yield from flatten(part, f"{prefix}{name}.")


def nest(arrays: Mapping[str, WordArray]) -> Parts:
    """The inverse of `flatten`."""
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


def joined_bits(pieces: Iterable[NDArray[np.uint8]], length: int) -> WordArray:
    """Words for `length` bits that arrive in pieces of any size, one byte a bit."""
    words, written = words_for_bits(length), 0
    for piece in pieces:
        aligned = np.concatenate([np.zeros(written % 8, np.uint8), piece])
        packed = np.packbits(aligned, bitorder="little")
        words.view(np.uint8)[written // 8 :][: len(packed)] |= packed
        written += len(piece)
    return words

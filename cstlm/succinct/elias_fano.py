"""The Elias-Fano code: a non-decreasing list of integers in little space, with random access.

The index uses it for the line on which each sentence starts. Each value is split in two. Its low
bits go in a packed array. Its high part goes in a bit vector, as a 1 that has that many 0s before
it in all, so one select recovers the high part.

Space: per value, log2 of the mean gap for the low bits, and at most 3 bits for the high part. The
bit vector's counters add a third to the latter.

Costs: a read is one select, which is a binary search in O(log n) with up to one cache miss per
step, and one more cache miss for the low bits.

Source: the code is named after Elias and Fano, who devised it.

Example, with 2 low bits. The high parts 0, 1, 1 and 4 become the bits 1 0 1 1 0 0 0 1:
    >>> from cstlm.succinct.scratch import Scratch
    >>> values = Scratch().copy_array(np.array([3, 4, 7, 18], np.uint64))
    >>> EliasFanoArray(build_elias_fano(values)).take([1, 3])
    [4, 18]
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cstlm.succinct._bitvector import BitVector, build_bit_vector
from cstlm.succinct._packed import PackedArray, pack, pack_pieces
from cstlm.succinct.storage import MalformedError, Parts, WordArray, header, words_for_bits

if TYPE_CHECKING:  # Opening an index should not import what only a build needs.
    from cstlm.succinct.scratch import ScratchArray

_MAX_LOW_BITS = 56  # the widest value that a packed array can hold


def build_elias_fano(values: "ScratchArray") -> Parts:
    """Return the parts that encode `values`, which must be non-decreasing and not empty."""
    count = len(values)
    last = int(values.read(count - 1, count)[0])
    low_bits = max((last // count).bit_length() - 1, 0)

    high_length = count + (last >> low_bits)
    words = words_for_bits(high_length)
    for start, stop in values.windows():
        highs = values.read(start, stop) >> np.uint64(low_bits)
        # The 1 of value i follows i other 1s, and as many 0s as its high part.
        ones = highs.astype(np.int64) + np.arange(start, stop)
        np.bitwise_or.at(words.view(np.uint8), ones >> 3, (1 << (ones & 7)).astype(np.uint8))

    low_mask = np.uint64((1 << low_bits) - 1)
    largest_low = max(int((piece & low_mask).max()) for piece in values.pieces())
    lows = (piece & low_mask for piece in values.pieces())
    low = pack_pieces(lows, count, largest_low) if low_bits else pack([])
    return {"shape": header(low_bits), "high": build_bit_vector(words, high_length), "low": low}


class EliasFanoArray:
    """A non-decreasing list of integers, over the parts that `build_elias_fano` returns."""

    def __init__(self, parts: Any) -> None:
        (self._low_bits,) = parts["shape"].tolist()
        self._high = BitVector(parts["high"])
        self._low = PackedArray(parts["low"])
        low_count = len(self) if self._low_bits else 0
        if self._low_bits > _MAX_LOW_BITS or len(self._low) != low_count:
            raise MalformedError("the two halves of a list differ in length")

    def __len__(self) -> int:
        return self._high.rank(len(self._high))

    def take(self, positions: Sequence[int]) -> list[int]:
        """Return the values at `positions`."""
        select = self._high.select
        highs = [select(1, position) - position for position in positions]
        low_bits = self._low_bits
        if not low_bits:
            return highs
        return [
            high << low_bits | self._low[position]
            for high, position in zip(highs, positions, strict=True)
        ]

    def to_array(self) -> WordArray:
        """Return all the values. This is much faster than taking each one."""
        values = self._high.positions_of_ones()
        values -= np.arange(len(self), dtype=np.uint64)
        if self._low_bits:
            values <<= np.uint64(self._low_bits)
            values |= self._low.to_array()
        return values

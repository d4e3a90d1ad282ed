"""Numbers that never fall, in Elias and Fano's code.

Space: about 3 bits a number, and log2 of the mean gap. A read is one select.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cstlm.succinct._bitvector import BitVector, index_bits
from cstlm.succinct._packed import PackedArray, pack, pack_pieces
from cstlm.succinct.storage import MalformedError, Parts, header, words_for_bits

if TYPE_CHECKING:  # to open an index needs none
    from cstlm.succinct.scratch import ScratchArray


def encode_ascending(values: "ScratchArray") -> Parts:
    """The low bits of each are packed. The rest is a 1 after that many 0s."""
    count = len(values)
    last = int(values.read(count - 1, count)[0])
    low_bits = max((last // count).bit_length() - 1, 0)
    length, mask = count + (last >> low_bits), np.uint64((1 << low_bits) - 1)
    words = words_for_bits(length)
    for start, stop in values.windows():
        highs = values.read(start, stop) >> np.uint64(low_bits)
        places = highs.astype(np.int64) + np.arange(start, stop)
        np.bitwise_or.at(words.view(np.uint8), places >> 3, (1 << (places & 7)).astype(np.uint8))
    largest = max(int((piece & mask).max()) for piece in values.pieces())
    lows = (piece & mask for piece in values.pieces())
    low = pack_pieces(lows, count, largest) if low_bits else pack([])
    return {"shape": header(low_bits), "high": index_bits(words, length), "low": low}


class Ascending:
    def __init__(self, parts: Any) -> None:
        (self._low_bits,) = parts["shape"].tolist()
        self._high, self._low = BitVector(parts["high"]), PackedArray(parts["low"])
        if self._low_bits > 56 or len(self._low) != (len(self) if self._low_bits else 0):
            raise MalformedError("the two halves of a list differ in length")

    def __len__(self) -> int:
        return self._high.rank(len(self._high))

    def take(self, numbers: Sequence[int]) -> list[int]:
        select, bits = self._high.select, self._low_bits
        highs = [select(True, number) - number for number in numbers]
        if not bits:
            return highs
        return [high << bits | self._low[each] for high, each in zip(highs, numbers, strict=True)]

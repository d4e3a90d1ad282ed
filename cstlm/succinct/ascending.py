"""Numbers that never fall, in Elias and Fano's code.

Space: about 3 bits a number, and log2 of the mean gap. A read is one select.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cstlm.succinct._bitvector import BitVector, index_bits
from cstlm.succinct._packed import PackedArray, pack
from cstlm.succinct.storage import MalformedError, Parts, WordArray, header, words_for_bits

_AT_ONCE = 1 << 18


def encode_ascending(values: WordArray) -> Parts:
    """The low bits of each are packed. The rest is a 1 after that many 0s."""
    low_bits = max((int(values[-1]) // len(values)).bit_length() - 1, 0)
    length = len(values) + (int(values[-1]) >> low_bits)
    words = words_for_bits(length)
    for start in range(0, len(values), _AT_ONCE):
        some = values[start : start + _AT_ONCE]
        places = (some >> np.uint64(low_bits)).astype(np.int64) + np.arange(len(some)) + start
        first = places[0] // 8
        bits = np.zeros(places[-1] + 1 - 8 * first, np.uint8)
        bits[places - 8 * first] = 1
        packed = np.packbits(bits, bitorder="little")
        words.view(np.uint8)[first : first + len(packed)] |= packed
    low = pack(values & np.uint64((1 << low_bits) - 1) if low_bits else [])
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

"""Packs symbols into bytes, in the layout that `_packed_text.pxd` describes."""

from libc.string cimport memcpy

import numpy as np

from cstlm.succinct._words cimport require

PADDING_BYTES = PADDING


def symbols_to_bytes(const u32[::1] symbols, u64 width):
    """Return the symbols as big-endian numbers of `width` bytes each."""
    packed = np.empty(symbols.shape[0] * width + 8, np.uint8)
    cdef u8[::1] output = packed
    cdef u64 position, word
    with nogil:
        for position in range(<u64>symbols.shape[0]):
            word = reverse_bytes(<u64>symbols[position] << (64 - 8 * width))
            memcpy(&output[position * width], &word, 8)  # The next symbol overwrites the surplus.
    return packed[: symbols.shape[0] * width]


cdef class LoadedText:
    """A packed text in memory, for compiled code. Its bytes must end in PADDING spare ones."""

    def __cinit__(self, const u8[::1] padded, u64 width):
        require(1 <= width <= 4 and padded.shape[0] > PADDING, "the text has no padding")
        self.storage = padded
        self.text = PackedSymbols(&padded[0], width, (padded.shape[0] - PADDING) // width)

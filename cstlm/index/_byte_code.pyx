"""Lets a suffix sorter for bytes sort a text of 32-bit symbols, at under two bytes a symbol.

The code keeps the symbols' order and no code word starts another, so suffixes that begin at a
code word sort exactly as the symbols' suffixes do. The other suffixes are dropped afterwards.
"""

import numpy as np

from cstlm.succinct.storage import words_for_bits

from cstlm.succinct._bitvector cimport BitVector, bit_at, bits_prefetch, rank1
from cstlm.succinct._words cimport i32, i64, u8, u32, u64

ctypedef fused position_t:
    i32
    i64

cdef enum:
    LENGTH_SHIFT = 56  # a code word is its bytes, first byte lowest, under its length
    PREFETCH_DISTANCE = 32


cdef inline u64 end_of_group(
    const u64[::1] first_rows, u64 start, u64 stop, u64 weight
) noexcept nogil:
    """The most symbols from `start` that occur at most `weight` times in all; at least one."""
    cdef u64 low = start + 1, high = stop, middle
    while low < high:
        middle = (low + high + 1) >> 1
        if first_rows[middle] - first_rows[start] <= weight:
            low = middle
        else:
            high = middle - 1
    return low


cdef void assign_codes(
    const u64[::1] first_rows, u64[::1] codes, u64 start, u64 stop, u64 prefix, u64 length
) noexcept nogil:
    """Cut the symbols into at most 256 runs of like weight, one for each next byte."""
    if stop - start == 1:
        codes[start] = length << LENGTH_SHIFT | prefix
        return
    cdef u64 weight = 0, groups = 257, symbol, following
    if stop - start > 256:
        weight = (first_rows[stop] - first_rows[start]) // 512
        while groups > 256:
            weight += weight // 16 + 1
            symbol, groups = start, 0
            while symbol < stop and groups <= 256:
                symbol = end_of_group(first_rows, symbol, stop, weight)
                groups += 1
    # Each byte divides the weight by over 100, so 7 bytes outlast any text that fits in memory.
    symbol, groups = start, 0
    while symbol < stop:
        following = end_of_group(first_rows, symbol, stop, weight)
        assign_codes(
            first_rows, codes, symbol, following, prefix | groups << 8 * length, length + 1
        )
        symbol, groups = following, groups + 1


def spell_in_bytes(const u32[::1] text, const u64[::1] first_rows):
    """The text in the byte code, and words with a bit set where each symbol starts."""
    cdef u64 symbols = first_rows.shape[0] - 1, position, code, written = 0
    code_array = np.empty(symbols, np.uint64)
    cdef u64[::1] codes = code_array
    with nogil:
        assign_codes(first_rows, codes, 0, symbols, 0, 0)
    size = int(np.diff(first_rows) @ (code_array >> np.uint64(LENGTH_SHIFT)))
    spelled = np.empty(size + 8, np.uint8)
    start_words = words_for_bits(size)
    cdef u8[::1] output = spelled
    cdef u64[::1] starts = start_words
    cdef u64 byte
    with nogil:
        for position in range(<u64>text.shape[0]):
            code = codes[text[position]]
            starts[written >> 6] |= <u64>1 << (written & 63)
            for byte in range(8):  # one store; the next code word overwrites the surplus
                output[written + byte] = code >> 8 * byte
            written += code >> LENGTH_SHIFT
    return spelled[:size], start_words


def keep_symbol_starts(position_t[::1] suffixes, BitVector starts not None):
    """Move the suffixes that begin at a symbol to the front, as positions of symbols.

    Returns how many there are.
    """
    cdef u64 count = suffixes.shape[0], kept = 0, row, byte
    with nogil:
        for row in range(count):
            bits_prefetch(&starts.bits, suffixes[min(row + PREFETCH_DISTANCE, count - 1)])
            byte = suffixes[row]
            suffixes[kept] = rank1(&starts.bits, byte)
            kept += bit_at(&starts.bits, byte)
    return kept

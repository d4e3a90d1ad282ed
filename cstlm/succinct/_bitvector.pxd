# A cell is half a cache line: a word of counters, then 3 words of bits.
#
# The top 40 bits of the counters are the ones before the cell. Their bytes 0, 1 and 2 are the ones
# from there to each of the three words.

from cstlm.succinct._words cimport bounded, low_mask, popcount, prefetch, u64, u8

cdef enum:
    CELL_WORDS = 4
    BIT_WORDS = 3
    CELL_BITS = 192
    BASE_SHIFT = 24


cdef struct Bits:
    const u64* cells  # they cover position `length` too, so that its rank can be asked
    u64 cell_count
    u64 length        # in bits


cdef inline const u64* cell_at(const Bits* bits, u64 cell) noexcept nogil:
    return bits.cells + CELL_WORDS * bounded(cell, bits.cell_count)


cdef inline u64 bits_word(const Bits* bits, u64 word) noexcept nogil:
    return cell_at(bits, word // BIT_WORDS)[1 + word % BIT_WORDS]


cdef inline u64 bit_at(const Bits* bits, u64 position) noexcept nogil:
    return bits_word(bits, position >> 6) >> (position & 63) & 1


cdef inline u64 bits_window(const Bits* bits, u64 start, u64 width) noexcept nogil:
    """Bits start to start + width. Needs width < 64."""
    cdef u64 shift = start & 63
    cdef u64 window = bits_word(bits, start >> 6) >> shift
    if shift + width > 64:
        window |= bits_word(bits, (start >> 6) + 1) << (64 - shift)
    return window & low_mask(width)


cdef inline u64 rank1(const Bits* bits, u64 position) noexcept nogil:
    """The ones before `position`. Needs position ≤ length. One cache miss, no branch."""
    cdef u64 number = position // CELL_BITS
    cdef u64 word = (position >> 6) - number * BIT_WORDS
    cdef const u64* cell = cell_at(bits, number)
    # Two shifts push out the bits from `position` on, since one of 64 bits is undefined.
    cdef u64 earlier = cell[1 + word] << 1 << (~position & 63)
    return (cell[0] >> BASE_SHIFT) + (<const u8*>cell)[word] + popcount(earlier)


cdef inline void bits_prefetch(const Bits* bits, u64 position) noexcept nogil:
    prefetch(bits.cells + CELL_WORDS * (position // CELL_BITS))


cdef u64 select_bit(const Bits* bits, u64 bit, u64 rank) noexcept nogil
cdef Bits open_bits(parts) except *


cdef class BitVector:
    cdef Bits bits
    cdef readonly object parts

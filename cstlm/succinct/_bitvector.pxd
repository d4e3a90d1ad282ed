# The layout of a bit vector, with access and rank. `_bitvector.pyx` introduces the structure.
#
# The bits are stored in *cells* of half a cache line: one word of counters, then 3 words of bits.
# A rank therefore finds all that it needs in one cell.
#
# The top 40 bits of the counter word count the ones before the cell. Its bytes 0, 1 and 2 count the
# ones inside the cell that precede each of the three words.

from cstlm.succinct._words cimport bounded, low_mask, popcount, prefetch, u64, u8

cdef enum:
    CELL_WORDS = 4
    BIT_WORDS = 3    # the words of a cell that hold bits
    CELL_BITS = 192  # the bits in those words
    BASE_SHIFT = 24  # the bit of the counter word at which the 40-bit count starts


cdef struct Bits:
    const u64* cells  # they cover position `length` too, so that rank works there
    u64 cell_count
    u64 length        # in bits


cdef inline const u64* cell_at(const Bits* bits, u64 cell) noexcept nogil:
    return bits.cells + CELL_WORDS * bounded(cell, bits.cell_count)


cdef inline u64 bits_word(const Bits* bits, u64 word) noexcept nogil:
    """Return word number `word` of the bits, not counting the counter words."""
    return cell_at(bits, word // BIT_WORDS)[1 + word % BIT_WORDS]


cdef inline u64 bit_at(const Bits* bits, u64 position) noexcept nogil:
    return bits_word(bits, position >> 6) >> (position & 63) & 1


cdef inline u64 bits_window(const Bits* bits, u64 start, u64 width) noexcept nogil:
    """Return the `width` bits from `start` on, the first one lowest. `width` must be below 64."""
    cdef u64 shift = start & 63
    cdef u64 window = bits_word(bits, start >> 6) >> shift
    if shift + width > 64:
        window |= bits_word(bits, (start >> 6) + 1) << (64 - shift)
    return window & low_mask(width)


cdef inline u64 rank1(const Bits* bits, u64 position) noexcept nogil:
    """Return the number of ones before `position`, which must be at most the length.

    This costs one cache miss and has no branch.
    """
    cdef u64 cell_number = position // CELL_BITS
    cdef u64 word = (position >> 6) - cell_number * BIT_WORDS
    cdef const u64* cell = cell_at(bits, cell_number)
    # Shift out the bits from `position` on. It takes two shifts, as C leaves `<< 64` undefined.
    cdef u64 earlier_bits = cell[1 + word] << 1 << (~position & 63)
    return (cell[0] >> BASE_SHIFT) + (<const u8*>cell)[word] + popcount(earlier_bits)


cdef inline void bits_prefetch(const Bits* bits, u64 position) noexcept nogil:
    """Start loading the cell that an access or a rank at `position` will read."""
    prefetch(bits.cells + CELL_WORDS * (position // CELL_BITS))


cdef u64 select_bit(const Bits* bits, u64 bit, u64 rank) noexcept nogil
cdef Bits open_bits(parts) except *


cdef class BitVector:
    cdef Bits bits
    cdef readonly object parts  # keeps alive the array that `bits` points into

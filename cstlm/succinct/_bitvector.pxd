# A line is one cache line: a word of counters, then 7 words of bits.
#
# The counters give the ones before bit words 1, 3, 5 and 7 (the line's end). Every word touches
# one of those four marks, so a rank counts forwards or backwards within a single word.
# Top 37 bits: the ones before the first mark. Then 3 × 9 bits: from it to each later mark.

from cstlm.succinct._words cimport bounded, low_mask, popcount, prefetch, u64

cdef enum:
    LINE_WORDS = 8
    BIT_WORDS = 7
    LINE_BITS = 448
    MARK_BITS = 9
    BASE_SHIFT = 27


cdef struct Bits:
    const u64* lines  # they cover position `length` too, so that its rank can be asked
    u64 line_count
    u64 length        # in bits


cdef inline const u64* line_at(const Bits* bits, u64 line) noexcept nogil:
    return bits.lines + LINE_WORDS * bounded(line, bits.line_count)


cdef inline u64 bits_word(const Bits* bits, u64 word) noexcept nogil:
    return line_at(bits, word // BIT_WORDS)[1 + word % BIT_WORDS]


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
    cdef u64 line_number = position // LINE_BITS
    cdef u64 word = (position >> 6) - line_number * BIT_WORDS
    cdef const u64* line = line_at(bits, line_number)
    cdef u64 counters = line[0]
    cdef u64 at_mark = (counters >> BASE_SHIFT) + (
        counters << MARK_BITS >> (MARK_BITS * (word >> 1)) & low_mask(MARK_BITS)
    )
    cdef u64 backwards = (word & 1) - 1  # all ones where the mark follows the word
    cdef u64 between = popcount(line[1 + word] & (low_mask(position & 63) ^ backwards))
    return at_mark + ((between ^ backwards) - backwards)


cdef inline void bits_prefetch(const Bits* bits, u64 position) noexcept nogil:
    prefetch(bits.lines + LINE_WORDS * (position // LINE_BITS))


cdef u64 select_bit(const Bits* bits, u64 bit, u64 rank) noexcept nogil
cdef Bits open_bits(parts) except *


cdef class BitVector:
    cdef Bits bits
    cdef readonly object parts

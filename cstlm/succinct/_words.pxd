# The integer types and the operations on 64-bit words that all the compiled modules share.
#
# Bit i of an array is bit i % 64 of word i // 64. `portable.h` defines the operations that depend
# on the compiler, and `_words.pyx` defines the checks that raise exceptions.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

ctypedef uint8_t u8
ctypedef uint16_t u16
ctypedef uint32_t u32
ctypedef uint64_t u64
ctypedef int32_t i32
ctypedef int64_t i64

cdef extern from "portable.h" nogil:
    u64 popcount "cstlm_popcount"(u64 word)
    u64 trailing_zeros "cstlm_trailing_zeros"(u64 word)  # `word` must not be 0
    u64 bit_length "cstlm_bit_length"(u64 word)
    u64 reverse_bytes "cstlm_reverse_bytes"(u64 word)
    u64 load_unaligned "cstlm_load_unaligned"(const void* address)
    u64 load_shared "cstlm_load_shared"(const u64* address)  # atomic, but with no ordering
    void store_shared "cstlm_store_shared"(u64* address, u64 word)  # likewise
    u64 bounded "cstlm_bounded"(u64 position, u64 count)  # `position` if below `count`, else 0
    void prefetch "cstlm_prefetch"(const void* address)
    const bint CSTLM_BOUNDS_CHECKED
    const u64 LOW_BIT_OF_BYTES "UINT64_C(0x0101010101010101)"
    const u64 LOW_BIT_OF_PAIRS "UINT64_C(0x0001000100010001)"  # the low bit of each 16 bits
    const u64 NOWHERE "UINT64_MAX"  # the result of a search that finds nothing

cdef enum:
    WINDOW_BITS = 56  # the bits that one unaligned load can read, wherever in a byte they start


# A read-only view of an array of words.
cdef struct Words:
    const u64* data  # borrowed from an array that the owning class keeps alive
    u64 count        # at least 1


cdef Words borrow(const u64[::1] array, u64 min_count) except *
cdef int require(bint condition, str message) except -1
cdef int check_position(u64 position, u64 count) except -1


cdef inline u64 low_mask(u64 width) noexcept nogil:
    """Return a word whose lowest `width` bits are set. `width` must be below 64."""
    return (<u64>1 << width) - 1


cdef inline u64 word_at(const Words* words, u64 position) noexcept nogil:
    return words.data[bounded(position, words.count)]


cdef inline u64 read_bits(const Words* words, u64 start, u64 width) noexcept nogil:
    """Return the `width` bits from bit `start` on. `width` must be at most WINDOW_BITS.

    The load may run past those bits, so the array must end in a padding word.
    """
    cdef u64 byte = bounded(start >> 3, words.count * 8 - 7)
    return load_unaligned(<const u8*>words.data + byte) >> (start & 7) & low_mask(width)


cdef inline void prefetch_bit(const Words* words, u64 position) noexcept nogil:
    prefetch(<const u8*>words.data + (position >> 3))


cdef inline void write_bits(u64[::1] words, u64 start, u64 width, u64 value) noexcept nogil:
    """Write `value` to the `width` bits from bit `start` on. It must fit, and they must be 0."""
    cdef u64 shift = start & 63
    words[start >> 6] |= value << shift
    if shift + width > 64:
        words[(start >> 6) + 1] |= value >> (64 - shift)


cdef inline u64 select_in_word(u64 word, u64 rank) noexcept nogil:
    """Return the position of set bit number `rank`, counting from 0. That bit must exist.

    The word is treated as eight one-byte counters, which are all compared at once (Vigna 2008).
    """
    cdef u64 high_bits = LOW_BIT_OF_BYTES * 0x80
    # Count the ones in every 2 bits, then in every 4 bits, and then in every byte.
    cdef u64 counts = word - (word >> 1 & LOW_BIT_OF_BYTES * 0x55)
    counts = (counts & LOW_BIT_OF_BYTES * 0x33) + (counts >> 2 & LOW_BIT_OF_BYTES * 0x33)
    counts = (counts + (counts >> 4)) & LOW_BIT_OF_BYTES * 0x0F
    # Multiplying turns the counts into running totals.
    cdef u64 totals = counts * LOW_BIT_OF_BYTES
    # Skip the bytes whose total is at most `rank`. Only their high bits survive the subtraction.
    cdef u64 shift = 8 * popcount(((rank * LOW_BIT_OF_BYTES | high_bits) - totals) & high_bits)
    rank -= totals << 8 >> shift & 0xFF
    # Repeat the search inside the next byte, with each of its bits spread to a byte of its own.
    cdef u64 spread = (word >> shift & 0xFF) * LOW_BIT_OF_BYTES & <u64>0x8040201008040201ULL
    totals = ((spread + LOW_BIT_OF_BYTES * 0x7F) >> 7 & LOW_BIT_OF_BYTES) * LOW_BIT_OF_BYTES
    return shift + popcount(((rank * LOW_BIT_OF_BYTES | high_bits) - totals) & high_bits)

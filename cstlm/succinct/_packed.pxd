# The layout of a packed array, and its reads. `_packed.pyx` introduces the structure.
#
# Value i takes the `width` bits from bit i × width on, and may cross from one word into the next.

from cstlm.succinct._words cimport Words, prefetch_bit, read_bits, u64


cdef struct Packed:
    Words words
    u64 length  # the number of values
    u64 width   # bits per value, from 1 to WINDOW_BITS


cdef inline u64 packed_at(const Packed* packed, u64 position) noexcept nogil:
    return read_bits(&packed.words, position * packed.width, packed.width)


cdef inline void packed_prefetch(const Packed* packed, u64 position) noexcept nogil:
    prefetch_bit(&packed.words, position * packed.width)


cdef inline u64 packed_count_up_to(const Packed* packed, u64 value) noexcept nogil:
    """Return how many values of a sorted array are at most `value`, by binary search."""
    cdef u64 low = 0, high = packed.length, middle
    while low < high:
        middle = (low + high) >> 1
        if packed_at(packed, middle) <= value:
            low = middle + 1
        else:
            high = middle
    return low


cdef class PackedArray:
    cdef Packed packed
    cdef readonly object parts  # keeps alive the array that `packed` points into


cdef Packed open_packed(parts, u64 min_length) except *

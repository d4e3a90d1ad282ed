from cstlm.succinct._words cimport Words, prefetch_bit, read_bits, u64


cdef struct Packed:
    Words words
    u64 length  # how many values
    u64 width   # bits a value, 1 to WINDOW_BITS


cdef inline u64 packed_at(const Packed* packed, u64 position) noexcept nogil:
    return read_bits(&packed.words, position * packed.width, packed.width)


cdef inline void packed_prefetch(const Packed* packed, u64 position) noexcept nogil:
    prefetch_bit(&packed.words, position * packed.width)


cdef inline u64 packed_count_up_to(const Packed* packed, u64 value) noexcept nogil:
    """How many entries of a sorted array are at most `value`. O(log length)."""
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
    cdef readonly object parts


cdef Packed open_packed(parts, u64 needed) except *

"""An array of integers, each in as many bits as the largest needs. One cache miss a read."""

import numpy as np

from cstlm.succinct.storage import header, words_for_bits

from cstlm.succinct._words cimport WINDOW_BITS, borrow, check_position, require, write_bits


cdef Packed open_packed(parts, u64 needed) except *:
    """View stored parts, which must hold at least `needed` values and outlive the view."""
    length, width = parts["shape"].tolist()
    require(1 <= width <= WINDOW_BITS, "a packed array has an impossible width")
    require(length >= needed, "a packed array is too short")
    return Packed(borrow(parts["words"], length * width // 64 + 2), length, width)


def pack(values):
    """The parts of a PackedArray that holds `values`."""
    array = np.ascontiguousarray(values, np.uint64)
    cdef const u64[::1] source = array
    cdef u64 length = len(array), position
    cdef u64 width = int(array.max(initial=1)).bit_length()
    if width > WINDOW_BITS:
        raise OverflowError(f"a packed value takes at most {WINDOW_BITS} bits")
    words = words_for_bits(length * width)
    cdef u64[::1] target = words
    with nogil:
        for position in range(length):
            write_bits(target, position * width, width, source[position])
    return {"shape": header(length, width), "words": words}


cdef class PackedArray:
    def __cinit__(self, parts):
        self.packed = open_packed(parts, 0)
        self.parts = parts

    def __len__(self):
        return self.packed.length

    def __getitem__(self, u64 position):
        check_position(position, self.packed.length)
        return packed_at(&self.packed, position)

    def count_up_to(self, u64 value):
        """How many entries are at most `value`, if they are sorted."""
        return packed_count_up_to(&self.packed, value)

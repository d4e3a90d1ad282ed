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
    return pack_pieces([array], len(array), int(array.max(initial=1)))


def pack_pieces(pieces, u64 length, largest):
    """The same, for `length` values that come in arrays."""
    cdef u64 width = max(largest, 1).bit_length(), first = 0, position
    if width > WINDOW_BITS:
        raise OverflowError(f"a packed value takes at most {WINDOW_BITS} bits")
    words = words_for_bits(length * width)
    cdef u64[::1] target = words
    cdef const u64[::1] source
    for source in pieces:
        check_position(first + source.shape[0], length + 1)
        with nogil:
            for position in range(<u64>source.shape[0]):
                write_bits(target, (first + position) * width, width, source[position])
        first += source.shape[0]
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

"""A packed array: integers stored end to end, each in as many bits as the largest one needs.

It suits values of similar size, such as positions. Where most values are much smaller than the
largest, `_dac.pyx` takes less space. `_packed.pxd` has the reads.

Space: w bits per value, where w is the bit length of the largest value, from 1 to 56.

Costs:
    access       O(1), one cache miss
    count_up_to  O(log n), a binary search with up to one cache miss per step

Source: bit packing is a standard technique, and follows no particular paper.

Example, with 3 bits per value:
    >>> array = PackedArray(pack([1, 3, 3, 6]))
    >>> array[3]
    6
    >>> array.count_up_to(3)
    3
"""

import numpy as np

from cstlm.succinct.storage import header, words_for_bits

from cstlm.succinct._words cimport WINDOW_BITS, borrow, check_position, require, write_bits


cdef Packed open_packed(parts, u64 min_length) except *:
    """Return a view of a packed array's parts, which must outlive the view.

    Raise MalformedError if the array has fewer than `min_length` values.
    """
    length, width = parts["shape"].tolist()
    require(1 <= width <= WINDOW_BITS, "a packed array has an impossible width")
    require(length >= min_length, "a packed array is too short")
    return Packed(borrow(parts["words"], length * width // 64 + 2), length, width)


def pack(values):
    """Return the parts of a PackedArray that holds `values`."""
    array = np.ascontiguousarray(values, np.uint64)
    return pack_pieces([array], len(array), int(array.max(initial=1)))


def pack_pieces(pieces, u64 length, largest):
    """Return the parts of a PackedArray whose `length` values arrive as a series of arrays.

    No value may exceed `largest`, which sets the width.
    """
    cdef u64 width = max(largest, 1).bit_length()
    cdef u64 written = 0, position
    if width > WINDOW_BITS:
        raise OverflowError(f"a packed value takes at most {WINDOW_BITS} bits")
    words = words_for_bits(length * width)
    cdef u64[::1] words_view = words
    cdef const u64[::1] piece
    for piece in pieces:
        check_position(written + piece.shape[0], length + 1)
        with nogil:
            for position in range(<u64>piece.shape[0]):
                write_bits(words_view, (written + position) * width, width, piece[position])
        written += piece.shape[0]
    return {"shape": header(length, width), "words": words}


cdef class PackedArray:
    """A packed array over the parts that `pack` or `pack_pieces` returns."""

    def __cinit__(self, parts):
        self.packed = open_packed(parts, 0)
        self.parts = parts

    def __len__(self):
        return self.packed.length

    def __getitem__(self, u64 position):
        check_position(position, self.packed.length)
        return packed_at(&self.packed, position)

    def count_up_to(self, u64 value):
        """Return how many values are at most `value`. The array must be sorted."""
        return packed_count_up_to(&self.packed, value)

    def to_array(self):
        """Return all the values, unpacked."""
        values = np.empty(self.packed.length, np.uint64)
        cdef u64[::1] output = values
        cdef u64 position
        with nogil:
            for position in range(self.packed.length):
                output[position] = packed_at(&self.packed, position)
        return values

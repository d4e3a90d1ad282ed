"""A bit vector with rank and select, on which the wavelet tree, DAC and Elias-Fano are built.

Rank counts the ones before a position. Select is its inverse: it finds the position of the k-th one
or the k-th zero. Running counts are stored between the bits, so that a rank needs a single
popcount. `_bitvector.pxd` describes the layout. For sparse bits, `_rrr.pyx` takes less space.

Space: 1.33 bits per bit, since every 192 bits have 64 bits of counters. The vector must hold fewer
than 2⁴⁰ ones.

Costs:
    access  O(1), one cache miss
    rank    O(1), one cache miss
    select  O(log n), a binary search with up to one cache miss per step

Source: rank in constant time is due to Jacobson (1989).

Example, with the bits 0 1 1 0 1 (the first bit is the lowest):
    >>> from cstlm.succinct.storage import words_of_bytes
    >>> bits = BitVector(build_bit_vector(words_of_bytes(bytes([0b10110])), 5))
    >>> bits.rank(4)  # the ones at positions 0 to 3
    2
    >>> bits.select(1, 2)  # the one that has two ones before it
    4
"""

from cstlm.succinct.storage import header, zeroed_words

from cstlm.succinct._words cimport NOWHERE, Words, borrow, check_position, select_in_word


def allocate_cells(u64 length):
    """Return (cells, words) for building a vector of `length` bits without a second array.

    The two arrays share memory. Write the bits to `words`, and pass both to `build_bit_vector`. The
    words lie at the end, so filling the cells from the front never overwrites an unread word.
    """
    cdef u64 cell_count = length // CELL_BITS + 1
    memory = zeroed_words(cell_count * CELL_WORDS + 1)
    return memory[: cell_count * CELL_WORDS], memory[cell_count:]


def build_bit_vector(const u64[::1] words, u64 length, cells=None):
    """Return the parts of a BitVector over the first `length` bits of `words`.

    Any later bits must be 0. To build in place, pass the `cells` from `allocate_cells`.
    """
    cdef u64 cell_count = length // CELL_BITS + 1
    cdef u64 word_count = min(<u64>words.shape[0], (length + 63) // 64)
    if cells is None:
        cells = zeroed_words(cell_count * CELL_WORDS)
    cdef u64[::1] cells_view = cells
    cdef u64 ones = 0, ones_in_cell, cell, word, source, bits, counters
    with nogil:
        for cell in range(cell_count):
            counters = ones << BASE_SHIFT
            ones_in_cell = 0
            for word in range(BIT_WORDS):
                counters |= ones_in_cell << (8 * word)
                source = cell * BIT_WORDS + word
                bits = words[source] if source < word_count else 0
                cells_view[cell * CELL_WORDS + 1 + word] = bits
                ones_in_cell += popcount(bits)
            cells_view[cell * CELL_WORDS] = counters
            ones += ones_in_cell
    if ones >> (64 - BASE_SHIFT):
        raise OverflowError("a bit vector holds at most 2⁴⁰ ones")
    return {"shape": header(length), "cells": cells}


cdef Bits open_bits(parts) except *:
    """Return a view of a bit vector's parts, which must outlive the view."""
    cdef u64 length
    (length,) = parts["shape"].tolist()
    cdef u64 cell_count = length // CELL_BITS + 1
    cdef Words cells = borrow(parts["cells"], cell_count * CELL_WORDS)
    return Bits(cells.data, cell_count, length)


cdef inline u64 rank_before_cell(const Bits* bits, u64 bit, u64 cell) noexcept nogil:
    """Return how many bits before `cell` equal `bit`."""
    cdef u64 ones = rank1(bits, cell * CELL_BITS)
    return ones if bit else cell * CELL_BITS - ones


cdef u64 select_bit(const Bits* bits, u64 bit, u64 rank) noexcept nogil:
    """Return the position of occurrence number `rank` of `bit`, counting from 0, or NOWHERE."""
    cdef u64 low = 0, high = bits.cell_count, middle, word, matches, position
    # Find the cell by binary search, and then the word by scanning the cell.
    while high - low > 1:
        middle = (low + high) >> 1
        if rank_before_cell(bits, bit, middle) <= rank:
            low = middle
        else:
            high = middle
    rank -= rank_before_cell(bits, bit, low)
    for word in range(low * BIT_WORDS, (low + 1) * BIT_WORDS):
        matches = bits_word(bits, word) if bit else ~bits_word(bits, word)
        if rank < popcount(matches):
            position = word * 64 + select_in_word(matches, rank)
            return position if position < bits.length else NOWHERE
        rank -= popcount(matches)
    return NOWHERE


cdef class BitVector:
    """A bit vector over the parts that `build_bit_vector` returns."""

    def __cinit__(self, parts):
        self.bits = open_bits(parts)
        self.parts = parts

    def __len__(self):
        return self.bits.length

    def __getitem__(self, u64 position):
        check_position(position, self.bits.length)
        return bit_at(&self.bits, position)

    def rank(self, u64 position):
        """Return the number of ones before `position`."""
        check_position(position, self.bits.length + 1)
        return rank1(&self.bits, position)

    def select(self, bint bit, u64 rank):
        """Return the position of occurrence number `rank` of `bit`, counting from 0."""
        cdef u64 position = select_bit(&self.bits, bit, rank)
        if position == NOWHERE:
            raise IndexError(f"fewer than {rank + 1} bits are {int(bit)}")
        return position

    def positions_of_ones(self):
        """Return the position of every 1, in order."""
        positions = zeroed_words(min(self.rank(self.bits.length), self.bits.length) + 1)
        cdef u64[::1] output = positions
        cdef u64 position, ones = 0, size = output.shape[0]
        with nogil:
            for position in range(self.bits.length):
                output[bounded(ones, size)] = position  # After a 0, this is overwritten.
                ones += bit_at(&self.bits, position)
        return positions[: size - 1]

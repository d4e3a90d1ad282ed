"""A bit vector with rank and select.

Space: a third on top of the bits, which buys a rank with a single popcount. Rank: one cache miss.
Select: a binary search over the cells. It holds up to 2⁴⁰ ones.
"""

from cstlm.succinct.storage import header, zeroed_words

from cstlm.succinct._words cimport NOWHERE, Words, borrow, check_position, select_in_word


def room_for_bits(u64 length):
    """Cells, and words for their bits that lie inside them, so that no second array is needed."""
    cdef u64 cell_count = length // CELL_BITS + 1
    room = zeroed_words(cell_count * CELL_WORDS + 1)
    return room[: cell_count * CELL_WORDS], room[cell_count:]


def index_bits(const u64[::1] words, u64 length, stored=None):
    """The parts of a BitVector over the first `length` bits of `words`; the rest must be 0.

    `stored` is for the cells of `room_for_bits`.
    """
    cdef u64 cell_count = length // CELL_BITS + 1
    cdef u64 word_count = min(<u64>words.shape[0], (length + 63) // 64)
    if stored is None:
        stored = zeroed_words(cell_count * CELL_WORDS)
    cdef u64[::1] cells = stored
    cdef u64 ones = 0, inside, cell, word, source, bits, counters
    with nogil:
        for cell in range(cell_count):
            counters, inside = ones << BASE_SHIFT, 0
            for word in range(BIT_WORDS):
                counters |= inside << 8 * word
                source = cell * BIT_WORDS + word
                bits = words[source] if source < word_count else 0
                cells[cell * CELL_WORDS + 1 + word] = bits
                inside += popcount(bits)
            cells[cell * CELL_WORDS] = counters
            ones += inside
    if ones >> (64 - BASE_SHIFT):
        raise OverflowError("a bit vector holds at most 2⁴⁰ ones")
    return {"shape": header(length), "cells": stored}


cdef Bits open_bits(parts) except *:
    """View stored parts, which must outlive the view."""
    cdef u64 length
    (length,) = parts["shape"].tolist()
    cdef u64 cell_count = length // CELL_BITS + 1
    cdef Words cells = borrow(parts["cells"], cell_count * CELL_WORDS)
    return Bits(cells.data, cell_count, length)


cdef inline u64 rank_of_cell(const Bits* bits, u64 bit, u64 cell) noexcept nogil:
    cdef u64 ones = rank1(bits, cell * CELL_BITS)
    return ones if bit else cell * CELL_BITS - ones


cdef u64 select_bit(const Bits* bits, u64 bit, u64 rank) noexcept nogil:
    """Where the `bit` stands that has `rank` like bits before it, or NOWHERE. O(log length)."""
    cdef u64 low = 0, high = bits.cell_count, middle, word, matches, position
    while high - low > 1:
        middle = (low + high) >> 1
        if rank_of_cell(bits, bit, middle) <= rank:
            low = middle
        else:
            high = middle
    rank -= rank_of_cell(bits, bit, low)
    for word in range(low * BIT_WORDS, (low + 1) * BIT_WORDS):
        matches = bits_word(bits, word) if bit else ~bits_word(bits, word)
        if rank < popcount(matches):
            position = word * 64 + select_in_word(matches, rank)
            return position if position < bits.length else NOWHERE
        rank -= popcount(matches)
    return NOWHERE


cdef class BitVector:
    def __cinit__(self, parts):
        self.bits = open_bits(parts)
        self.parts = parts

    def __len__(self):
        return self.bits.length

    def __getitem__(self, u64 position):
        check_position(position, self.bits.length)
        return bit_at(&self.bits, position)

    def rank(self, u64 position):
        """The ones before `position`."""
        check_position(position, self.bits.length + 1)
        return rank1(&self.bits, position)

    def select(self, bint bit, u64 rank):
        """Where the `bit` stands that has `rank` like bits before it."""
        cdef u64 position = select_bit(&self.bits, bit, rank)
        if position == NOWHERE:
            raise IndexError(f"fewer than {rank + 1} bits are {int(bit)}")
        return position

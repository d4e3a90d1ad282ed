"""Directly addressable codes: small integers in few bits, with random access.

After Brisaboa, Ladra and Navarro (2009). Space: a value's chunks, plus 1.33 bits for each level
but the last. The chunk widths are chosen to make that least.
"""

cimport cython
from libc.stdlib cimport free, realloc

import numpy as np

from cstlm.succinct._bitvector import index_bits, room_for_bits
from cstlm.succinct.dac_widths import best_widths, values_reaching
from cstlm.succinct.storage import header, words_for_bits

from cstlm.succinct._bitvector cimport open_bits
from cstlm.succinct._packed cimport open_packed
from cstlm.succinct._words cimport bit_length, bounded, check_position, low_mask, require

cdef enum:
    FIRST_BYTE = 0x80
    MAX_NUMBER_BYTES = 10


@cython.final
cdef class NumberStack:
    """Numbers on their way into a DacArray, at about a byte each. The last in comes first."""

    def __dealloc__(self):
        free(self.data)

    cdef void push(self, u64 number) noexcept nogil:
        cdef u8* grown
        if self.size + MAX_NUMBER_BYTES > self.capacity:
            grown = <u8*>realloc(self.data, 2 * self.capacity + 4096)
            if grown == NULL:
                self.exhausted = True
                return
            self.data = grown
            self.capacity = 2 * self.capacity + 4096
        self.lengths[bit_length(number)] += 1
        self.data[self.size] = FIRST_BYTE | number & 0x7F
        self.size += 1
        while number >> 7:
            number >>= 7
            self.data[bounded(self.size, self.capacity)] = number & 0x7F
            self.size += 1

    def extend(self, numbers):
        for number in numbers:
            self.push(number)

    def take(self):
        """The bytes of the numbers that have come since it was last asked."""
        if self.exhausted:
            raise MemoryError
        size, self.size = self.size, 0
        return np.frombuffer((<char*>self.data)[:size] if size else b"", np.uint8)

    def bit_lengths(self):
        """How many of all its numbers, taken or not, have each."""
        return np.array([self.lengths[length] for length in range(65)], np.int64)


cdef struct LevelWriter:
    u64* chunks
    u64* more
    u64 width
    u64 written
    u64 capacity


cdef inline void write_value(LevelWriter* level, u64 value) noexcept nogil:
    cdef u64 position, start, chunk
    while True:
        position = bounded(level.written, level.capacity)
        level.written += 1
        start = position * level.width
        chunk = value & low_mask(level.width)
        level.chunks[start >> 6] |= chunk << (start & 63)
        level.chunks[(start >> 6) + 1] |= chunk >> 1 >> (63 - (start & 63))
        value >>= level.width
        if not value:
            return
        level.more[position >> 6] |= <u64>1 << (position & 63)
        level += 1


cdef void drain(const u8[::1] piece, LevelWriter* levels) noexcept nogil:
    cdef u64 position = piece.shape[0], value = 0
    cdef u8 byte
    while position:
        position -= 1
        byte = piece[position]
        value = value << 7 | byte & 0x7F
        if byte & FIRST_BYTE:
            write_value(levels, value)
            value = 0


cdef u64* first_word(u64[::1] words):
    return &words[0]


def encode_numbers(pieces, list lengths):
    """The parts of a DacArray that holds what was taken from stacks, each piece from its top down.

    `lengths` is the sum of the stacks' `bit_lengths`.
    """
    cdef const u8[::1] piece
    widths = best_widths(lengths, MAX_DAC_LEVELS)
    counts = [values_reaching(lengths, sum(widths[:level])) for level in range(len(widths))]
    chunks = [words_for_bits(count * width) for count, width in zip(counts, widths)]
    more = [room_for_bits(count) for count in counts]

    cdef LevelWriter levels[4]
    for level, width in enumerate(widths):
        levels[level] = LevelWriter(
            first_word(chunks[level]), first_word(more[level][1]), width, 0, counts[level]
        )
    for piece in pieces:
        with nogil:
            drain(piece, levels)

    parts = {"shape": header(counts[0], len(widths))}
    for level, width in enumerate(widths):
        parts[f"chunks{level}"] = {"shape": header(counts[level], width), "words": chunks[level]}
        if level + 1 < len(widths):
            parts[f"more{level}"] = index_bits(more[level][1], counts[level], more[level][0])
    return parts


cdef Dac open_dac(parts) except *:
    """View stored parts, which must outlive the view."""
    cdef Dac dac
    cdef u64 level, shift = 0
    dac.length, dac.levels = parts["shape"].tolist()
    require(1 <= dac.levels <= MAX_DAC_LEVELS, "a DAC has an impossible number of levels")
    for level in range(dac.levels):
        require(shift < 64, "a DAC's values are too wide")
        dac.chunks[level] = open_packed(parts[f"chunks{level}"], 0 if level else dac.length)
        shift += dac.chunks[level].width
        if level + 1 < dac.levels:
            dac.more[level] = open_bits(parts[f"more{level}"])
    return dac


cdef class DacArray:
    def __cinit__(self, parts):
        self.dac = open_dac(parts)
        self.parts = parts

    def __len__(self):
        return self.dac.length

    def __getitem__(self, u64 position):
        check_position(position, self.dac.length)
        return dac_at(&self.dac, position)

    def run(self, u64 start, u64 count):
        """`count` neighbouring values."""
        cdef u64 values[63]
        check_position(count - 1, 63)
        check_position(start, self.dac.length)
        check_position(start + count - 1, self.dac.length)
        dac_read_run(&self.dac, start, count, values)
        return [values[slot] for slot in range(count)]

    def chunks_of(self, u64 position):
        """What a read of `position` finds on each level: (position, width, chunk)."""
        check_position(position, self.dac.length)
        cdef u64 level
        found = []
        for level in range(self.dac.levels):
            chunk = packed_at(&self.dac.chunks[level], position)
            found.append((position, self.dac.chunks[level].width, chunk))
            if level + 1 == self.dac.levels or not bit_at(&self.dac.more[level], position):
                break
            position = rank1(&self.dac.more[level], position)
        return found

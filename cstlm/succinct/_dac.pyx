"""Directly addressable codes (DAC): variable-length integers with random access.

The index uses them for counts and string depths, of which most are small and a few are huge. Each
value is cut into chunks on up to four levels, and takes only the levels that it needs. `_dac.pxd`
describes the layout, and `dac_widths.py` chooses the chunk widths that minimise the space.

Space: the chunks of each value, plus 1.33 bits for each chunk that is not on the last level.

Costs:
    access  up to two cache misses for each level that the value reaches
    run     up to 63 consecutive values, with one rank per level for all of them

Source: Brisaboa, Ladra and Navarro (2009).

Example, in which only 300 needs a second level:
    >>> stack = NumberStack()
    >>> stack.extend(reversed([1, 0, 1, 1, 300]))
    >>> array = DacArray(build_dac([stack.take()], stack.bit_lengths().tolist()))
    >>> array[4]
    300
    >>> array.chunks_of(4)  # (position, width, chunk) on each level: 300 = 0 + (150 << 1)
    [(4, 1, 0), (0, 8, 150)]
"""

cimport cython
from libc.stdlib cimport free, realloc

import numpy as np

from cstlm.succinct._bitvector import allocate_cells, build_bit_vector
from cstlm.succinct.dac_widths import best_widths, count_values_reaching
from cstlm.succinct.storage import header, words_for_bits

from cstlm.succinct._bitvector cimport open_bits
from cstlm.succinct._packed cimport open_packed
from cstlm.succinct._words cimport bit_length, bounded, check_position, low_mask, require

cdef enum:
    FIRST_BYTE = 0x80      # the flag on a number's first byte in a NumberStack
    MAX_NUMBER_BYTES = 10  # 64 bits, at 7 bits per byte
    MAX_RUN_LENGTH = 63    # the most values that `dac_read_run` can read


@cython.final
cdef class NumberStack:
    """A buffer that collects the values for a DacArray, at about one byte each.

    The chunk widths cannot be chosen until all the values are known. The number that is pushed last
    comes first in the array.
    """

    def __dealloc__(self):
        free(self.data)

    cdef void push(self, u64 number) noexcept nogil:
        """Add a number. If memory runs out, drop the number, so that `take` raises an error."""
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
        """Empty the stack, and return its bytes as a piece for `build_dac`."""
        if self.exhausted:
            raise MemoryError
        size, self.size = self.size, 0
        return np.frombuffer((<char*>self.data)[:size] if size else b"", np.uint8)

    def bit_lengths(self):
        """Return how many numbers have each bit length from 0 to 64, including those taken."""
        return np.array([self.lengths[length] for length in range(65)], np.int64)


# One level of a DAC that is being built.
cdef struct LevelWriter:
    u64* chunks
    u64* more
    u64 width     # bits per chunk
    u64 written   # the number of chunks so far
    u64 capacity  # the number of chunks that the level will have


cdef inline void write_value(LevelWriter* level, u64 value) noexcept nogil:
    """Append a value's lowest chunk to `level`, and its other chunks to the levels that follow."""
    cdef u64 position, start, chunk
    while True:
        position = bounded(level.written, level.capacity)
        level.written += 1
        start = position * level.width
        chunk = value & low_mask(level.width)
        level.chunks[start >> 6] |= chunk << (start & 63)
        # Any overflow goes to the next word. It takes two shifts, as C leaves `>> 64` undefined.
        level.chunks[(start >> 6) + 1] |= chunk >> 1 >> (63 - (start & 63))
        value >>= level.width
        if not value:
            return
        level.more[position >> 6] |= <u64>1 << (position & 63)
        level += 1


cdef void write_piece(const u8[::1] piece, LevelWriter* levels) noexcept nogil:
    """Decode the bytes of a NumberStack from the end, and append each number to the DAC."""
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


def build_dac(pieces, list lengths):
    """Return the parts of a DacArray that holds the numbers in `pieces`.

    Each piece comes from `NumberStack.take`, and is read from its last number to its first.
    `lengths` is the sum of the stacks' `bit_lengths`.
    """
    cdef const u8[::1] piece
    widths = best_widths(lengths, MAX_DAC_LEVELS)
    counts = [count_values_reaching(lengths, sum(widths[:level])) for level in range(len(widths))]
    chunks = [words_for_bits(count * width) for count, width in zip(counts, widths)]
    more_cells, more_words = zip(*[allocate_cells(count) for count in counts])

    cdef LevelWriter levels[4]
    for level, width in enumerate(widths):
        levels[level] = LevelWriter(
            first_word(chunks[level]), first_word(more_words[level]), width, 0, counts[level]
        )
    for piece in pieces:
        with nogil:
            write_piece(piece, levels)

    parts = {"shape": header(counts[0], len(widths))}
    for level, width in enumerate(widths):
        parts[f"chunks{level}"] = {"shape": header(counts[level], width), "words": chunks[level]}
        if level + 1 < len(widths):
            parts[f"more{level}"] = build_bit_vector(
                more_words[level], counts[level], more_cells[level]
            )
    return parts


cdef Dac open_dac(parts) except *:
    """Return a view of a DAC's parts, which must outlive the view."""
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
    """A DAC array over the parts that `build_dac` returns."""

    def __cinit__(self, parts):
        self.dac = open_dac(parts)
        self.parts = parts

    def __len__(self):
        return self.dac.length

    def __getitem__(self, u64 position):
        check_position(position, self.dac.length)
        return dac_at(&self.dac, position)

    def run(self, u64 start, u64 count):
        """Return the `count` values from `start` on. `count` must be from 1 to 63."""
        cdef u64 values[MAX_RUN_LENGTH]
        check_position(count - 1, MAX_RUN_LENGTH)
        check_position(start, self.dac.length)
        check_position(start + count - 1, self.dac.length)
        dac_read_run(&self.dac, start, count, values)
        return [values[slot] for slot in range(count)]

    def chunks_of(self, u64 position):
        """Return (position, width, chunk) for each level that a read of `position` visits."""
        check_position(position, self.dac.length)
        cdef u64 level
        chunks = []
        for level in range(self.dac.levels):
            chunk = packed_at(&self.dac.chunks[level], position)
            chunks.append((position, self.dac.chunks[level].width, chunk))
            if level + 1 == self.dac.levels or not bit_at(&self.dac.more[level], position):
                break
            position = rank1(&self.dac.more[level], position)
        return chunks

"""An RRR vector: a compressed bit vector with access and rank.

The index uses it for sparse bits, such as those that mark the cached nodes. Each block of 15 bits
is stored as its number of ones (its class) and its index among the blocks of that class (its
offset). Few blocks are nearly all zeros or nearly all ones, so their offsets are short. `_rrr.pxd`
describes the layout.

Space: 0.43 bits per bit for classes and counters (64 bytes per 1,200 bits). The offsets add from 0
to 0.87 bits per bit, depending on the entropy of the blocks.

Costs: access and rank are one operation. It takes O(1) time, with two cache misses and a look-up in
a 64 KiB table that all vectors share. There is no select.

Source: Raman, Raman and Rao (2002).

Example, with the bits 0 1 0 0 1 (the first bit is the lowest):
    >>> from cstlm.succinct.storage import words_of_bytes
    >>> bits = RrrVector(build_rrr(words_of_bytes(bytes([0b10010])), 5))
    >>> bits.rank(4)
    1
    >>> bits.block_of(4)  # class 2 has 105 blocks, so its offsets take 7 bits
    (0, 0, 2, 7, 7, '01001')
"""

from cstlm.succinct.storage import header, words_for_bits, zeroed_words

from cstlm.succinct._words cimport bit_length, borrow, check_position, write_bits

cdef RrrTables tables
cdef u16 offset_of_block[32768]  # the encoding table: the offset of every possible block


cdef void fill_tables() noexcept:
    """Number the blocks of each class in increasing order, and fill the tables to match."""
    cdef u16 class_size[16]
    cdef u64 ones, block, pair, start = 0
    for ones in range(16):
        class_size[ones] = 0
    for block in range(1 << BLOCK_BITS):
        offset_of_block[block] = class_size[popcount(block)]
        class_size[popcount(block)] += 1
    for ones in range(16):
        tables.offset_width[ones] = bit_length(class_size[ones] - 1)
        tables.class_start[ones] = start
        start += class_size[ones]
    for block in range(1 << BLOCK_BITS):
        tables.blocks[tables.class_start[popcount(block)] + offset_of_block[block]] = block
    for pair in range(256):
        tables.pair_width[pair] = tables.offset_width[pair & 15] + tables.offset_width[pair >> 4]


fill_tables()


cdef inline u64 read_block(const Words* source, u64 length, u64 block) noexcept nogil:
    """Return block number `block` of the uncompressed bits, with zeros from bit `length` on."""
    cdef u64 start = block * BLOCK_BITS
    return read_bits(source, start, min(<u64>BLOCK_BITS, length - start)) if start < length else 0


def build_rrr(const u64[::1] words, u64 length):
    """Return the parts of an RrrVector over the first `length` bits of `words`."""
    cdef Words source = borrow(words, length // 64 + 2)
    cdef u64 line_count = length // (BLOCK_BITS * LINE_BLOCKS) + 1
    cdef u64 block, bits, ones, width, group, total_ones = 0, offset_bits = 0
    # The first pass only measures the offsets, so that their array can be allocated.
    with nogil:
        for block in range(line_count * LINE_BLOCKS):
            offset_bits += tables.offset_width[popcount(read_block(&source, length, block))]

    stored_lines = zeroed_words(line_count * sizeof(RrrLine) // 8)
    stored_offsets = words_for_bits(offset_bits)
    cdef u64[::1] line_words = stored_lines, offsets = stored_offsets
    cdef RrrLine* line
    offset_bits = 0
    with nogil:
        for block in range(line_count * LINE_BLOCKS):
            line = <RrrLine*>&line_words[0] + block // LINE_BLOCKS
            if block % LINE_BLOCKS == 0:
                line.ones = total_ones
                line.offset_position = offset_bits
            bits = read_block(&source, length, block)
            ones = popcount(bits)
            width = tables.offset_width[ones]
            group = block % LINE_BLOCKS // GROUP_BLOCKS
            line.classes[group] |= ones << (block % GROUP_BLOCKS * 4)
            if group < LINE_GROUPS - 1:
                line.group_totals += (ones | width << 8) << (16 * group)
            write_bits(offsets, offset_bits, width, offset_of_block[bits])
            total_ones += ones
            offset_bits += width
    return {"shape": header(length), "lines": stored_lines, "offsets": stored_offsets}


cdef Rrr open_rrr(parts) except *:
    """Return a view of an RRR vector's parts, which must outlive the view."""
    cdef u64 length
    (length,) = parts["shape"].tolist()
    cdef u64 line_count = length // (BLOCK_BITS * LINE_BLOCKS) + 1
    cdef Words lines = borrow(parts["lines"], line_count * sizeof(RrrLine) // 8)
    return Rrr(<const RrrLine*>lines.data, line_count, borrow(parts["offsets"], 2), length, &tables)


cdef class RrrVector:
    """An RRR vector over the parts that `build_rrr` returns."""

    def __cinit__(self, parts):
        self.rrr = open_rrr(parts)
        self.parts = parts

    def __len__(self):
        return self.rrr.length

    def __getitem__(self, u64 position):
        cdef u64 rank
        check_position(position, self.rrr.length)
        return int(rrr_bit_and_rank(&self.rrr, position, &rank))

    def rank(self, u64 position):
        """Return the number of ones before `position`."""
        cdef u64 rank
        check_position(position, self.rrr.length + 1)
        rrr_bit_and_rank(&self.rrr, position, &rank)
        return rank

    def block_of(self, u64 position):
        """Describe the block that a rank at `position` reads.

        Return its first position, the number of ones before it, its class, its offset, the width of
        that offset, and its bits as a string of 0s and 1s.
        """
        check_position(position, self.rrr.length)
        cdef RrrBlock block = rrr_find_block(&self.rrr, position)
        cdef u64 start = position - position % BLOCK_BITS
        bits = format(rrr_decode(&self.rrr, &block), "015b")[::-1][: self.rrr.length - start]
        offset = rrr_offset(&self.rrr, &block)
        return start, block.ones_before, block.ones, offset, tables.offset_width[block.ones], bits

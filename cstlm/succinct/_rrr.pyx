"""A compressed bit vector with rank (Raman, Raman and Rao 2002).

Space: 0.43 bits a bit for classes and counters, plus offsets that shrink with the entropy of the
blocks. Rank: two cache misses.
"""

from cstlm.succinct.storage import header, words_for_bits, zeroed_words

from cstlm.succinct._words cimport bit_length, borrow, check_position, write_bits

cdef RrrTables tables
cdef u16 offset_of_block[32768]


cdef void fill_tables() noexcept:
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


cdef inline u64 source_block(const Words* source, u64 length, u64 block) noexcept nogil:
    cdef u64 start = block * BLOCK_BITS
    return read_bits(source, start, min(<u64>BLOCK_BITS, length - start)) if start < length else 0


def compress_bits(const u64[::1] words, u64 length):
    """The parts of an RrrVector over the first `length` bits of `words`."""
    cdef Words source = borrow(words, length // 64 + 2)
    cdef u64 line_count = length // (BLOCK_BITS * LINE_BLOCKS) + 1
    cdef u64 block, bits, ones, width, group, all_ones = 0, offset_bits = 0
    with nogil:
        for block in range(line_count * LINE_BLOCKS):
            offset_bits += tables.offset_width[popcount(source_block(&source, length, block))]

    stored_lines = zeroed_words(line_count * sizeof(RrrLine) // 8)
    stored_offsets = words_for_bits(offset_bits)
    cdef u64[::1] line_words = stored_lines, offsets = stored_offsets
    cdef RrrLine* line
    offset_bits = 0
    with nogil:
        for block in range(line_count * LINE_BLOCKS):
            line = <RrrLine*>&line_words[0] + block // LINE_BLOCKS
            if block % LINE_BLOCKS == 0:
                line.ones = all_ones
                line.offset_position = offset_bits
            bits = source_block(&source, length, block)
            ones = popcount(bits)
            width = tables.offset_width[ones]
            group = block % LINE_BLOCKS // GROUP_BLOCKS
            line.classes[group] |= ones << (block % GROUP_BLOCKS * 4)
            if group < LINE_GROUPS - 1:
                line.group_totals += (ones | width << 8) << (16 * group)
            write_bits(offsets, offset_bits, width, offset_of_block[bits])
            all_ones += ones
            offset_bits += width
    return {"shape": header(length), "lines": stored_lines, "offsets": stored_offsets}


cdef Rrr open_rrr(parts) except *:
    """View stored parts, which must outlive the view."""
    cdef u64 length
    (length,) = parts["shape"].tolist()
    cdef u64 line_count = length // (BLOCK_BITS * LINE_BLOCKS) + 1
    cdef Words lines = borrow(parts["lines"], line_count * sizeof(RrrLine) // 8)
    return Rrr(<const RrrLine*>lines.data, line_count, borrow(parts["offsets"], 2), length, &tables)


cdef class RrrVector:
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
        """The ones before `position`."""
        cdef u64 rank
        check_position(position, self.rrr.length + 1)
        rrr_bit_and_rank(&self.rrr, position, &rank)
        return rank

    def block_of(self, u64 position):
        """What a rank at `position` reads: (start, ones before, class, offset, width, bits)."""
        check_position(position, self.rrr.length)
        cdef RrrBlock block = rrr_find_block(&self.rrr, position)
        cdef u64 start = position - position % BLOCK_BITS
        bits = format(rrr_decode(&self.rrr, &block), "015b")[::-1][: self.rrr.length - start]
        offset = rrr_offset(&self.rrr, &block)
        return start, block.ones_before, block.ones, offset, tables.offset_width[block.ones], bits

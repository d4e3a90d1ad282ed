# The layout of an RRR vector, with access and rank. `_rrr.pyx` introduces the structure.
#
# The bits are cut into *blocks* of 15. A block is stored as its *class* (its number of ones, in 4
# bits) and its *offset* (its index among all possible blocks of that class, in 0 to 13 bits).
#
# The classes of 16 blocks fill a word, and form a *group*. Five groups and their counters fill a
# cache line. The offsets vary in width, so they lie end to end in a separate array. A rank has two
# halves, one for each array, so that batched code can prefetch between them.

from cstlm.succinct._words cimport (
    LOW_BIT_OF_BYTES, LOW_BIT_OF_PAIRS, Words, bounded, low_mask, popcount, prefetch, prefetch_bit,
    read_bits, u16, u64, u8
)

cdef enum:
    BLOCK_BITS = 15
    GROUP_BLOCKS = 16  # blocks per group
    LINE_GROUPS = 5    # groups per line
    LINE_BLOCKS = 80   # blocks per line


# One cache line, which describes 1,200 bits.
cdef struct RrrLine:
    u64 ones             # the number of ones before this line
    u64 offset_position  # the bit of `offsets` at which the first block's offset starts
    u64 group_totals     # two bytes for each group but the last: its ones, and its offset bits
    u64 classes[5]       # one word per group


# The decoding tables, which are filled on import and shared by all vectors.
cdef struct RrrTables:
    u8 offset_width[16]  # for each class, the bits in an offset
    u8 pair_width[256]   # for each byte of two classes, the sum of their offset widths
    u16 class_start[16]  # where each class starts in `blocks`
    u16 blocks[32768]    # all possible blocks, sorted by class and then by offset


cdef struct Rrr:
    const RrrLine* lines  # they cover position `length` too, so that rank works there
    u64 line_count
    Words offsets
    u64 length            # in bits
    const RrrTables* tables


# What a line says about one block.
cdef struct RrrBlock:
    u64 ones_before       # the number of ones in all earlier blocks
    u64 ones              # the block's class
    u64 offset_position   # the bit of `offsets` at which the block's offset starts


cdef inline u64 sum_of_even_bytes(u64 word) noexcept nogil:
    """Return the sum of bytes 0, 2, 4 and 6, which one multiplication gathers at the top."""
    return (word & LOW_BIT_OF_PAIRS * 0xFF) * LOW_BIT_OF_PAIRS >> 48


cdef inline RrrBlock rrr_find_block(const Rrr* rrr, u64 position) noexcept nogil:
    """Do the first half of a rank: read the line, and describe the block that holds `position`."""
    cdef u64 block = position // BLOCK_BITS
    cdef const RrrLine* line = rrr.lines + bounded(block // LINE_BLOCKS, rrr.line_count)
    cdef u64 group = block % LINE_BLOCKS // GROUP_BLOCKS
    cdef u64 shift = block % GROUP_BLOCKS * 4
    # Keep the totals of the earlier groups. It takes two shifts, as C leaves `<< 64` undefined.
    cdef u64 totals = line.group_totals & ((<u64>1 << 8 * group << 8 * group) - 1)
    # Keep the classes of the earlier blocks in this group, and add them in pairs, one per byte.
    cdef u64 earlier = line.classes[group] & low_mask(shift)
    cdef u64 pairs = (earlier & LOW_BIT_OF_BYTES * 0x0F) + (earlier >> 4 & LOW_BIT_OF_BYTES * 0x0F)
    cdef const u8* width = &rrr.tables.pair_width[0]
    cdef RrrBlock result
    result.ones = line.classes[group] >> shift & 0x0F
    result.ones_before = line.ones + sum_of_even_bytes(totals) + (pairs * LOW_BIT_OF_BYTES >> 56)
    result.offset_position = (
        line.offset_position + sum_of_even_bytes(totals >> 8)
        + width[<u8>earlier] + width[<u8>(earlier >> 8)]
        + width[<u8>(earlier >> 16)] + width[<u8>(earlier >> 24)]
        + width[<u8>(earlier >> 32)] + width[<u8>(earlier >> 40)]
        + width[<u8>(earlier >> 48)] + width[<u8>(earlier >> 56)]
    )
    return result


cdef inline u64 rrr_offset(const Rrr* rrr, const RrrBlock* block) noexcept nogil:
    return read_bits(&rrr.offsets, block.offset_position, rrr.tables.offset_width[block.ones])


cdef inline u64 rrr_decode(const Rrr* rrr, const RrrBlock* block) noexcept nogil:
    """Return the block's 15 bits."""
    cdef u64 entry = rrr.tables.class_start[block.ones] + rrr_offset(rrr, block)
    return rrr.tables.blocks[bounded(entry, 1 << BLOCK_BITS)]


cdef inline bint rrr_finish_rank(
    const Rrr* rrr, const RrrBlock* block, u64 position, u64* rank
) noexcept nogil:
    """Do the second half of a rank: decode the block, and count the ones inside it.

    The results are those of `rrr_bit_and_rank`.
    """
    cdef u64 bits = rrr_decode(rrr, block), bit_in_block = position % BLOCK_BITS
    rank[0] = block.ones_before + popcount(bits & low_mask(bit_in_block))
    return bits >> bit_in_block & 1


cdef inline bint rrr_bit_and_rank(const Rrr* rrr, u64 position, u64* rank) noexcept nogil:
    """Return the bit at `position`, and set `rank` to the number of ones before it."""
    cdef RrrBlock block = rrr_find_block(rrr, position)
    return rrr_finish_rank(rrr, &block, position, rank)


cdef inline void rrr_prefetch_line(const Rrr* rrr, u64 position) noexcept nogil:
    """Start loading what `rrr_find_block` will read."""
    prefetch(rrr.lines + position // (BLOCK_BITS * LINE_BLOCKS))


cdef inline void rrr_prefetch_offset(const Rrr* rrr, const RrrBlock* block) noexcept nogil:
    """Start loading what `rrr_finish_rank` will read."""
    prefetch_bit(&rrr.offsets, block.offset_position)


cdef Rrr open_rrr(parts) except *


cdef class RrrVector:
    cdef Rrr rrr
    cdef readonly object parts  # keeps alive the arrays that `rrr` points into

# Bits are cut into blocks of 15. A block is stored as its class (how many ones it has, 4 bits)
# and its offset (which of the blocks of that class it is, 0 to 13 bits).

from cstlm.succinct._words cimport (
    LOW_BIT_OF_BYTES, LOW_BIT_OF_PAIRS, Words, bounded, low_mask, popcount, prefetch, prefetch_bit,
    read_bits, u16, u64, u8
)

cdef enum:
    BLOCK_BITS = 15
    GROUP_BLOCKS = 16  # their classes fill a word
    LINE_GROUPS = 5
    LINE_BLOCKS = 80


cdef struct RrrLine:     # one cache line
    u64 ones             # before this line
    u64 offset_position  # of its first block, in `offsets`
    u64 group_totals     # for each group but the last: a byte of ones, a byte of offset bits
    u64 classes[5]       # one word a group


cdef struct RrrTables:        # the same for every vector, and made on import
    u8 offset_width[16]       # by class
    u8 pair_width[256]        # of two classes together
    u16 class_start[16]       # where each class begins in `blocks`
    u16 blocks[32768]         # all blocks, by class and then by offset


cdef struct Rrr:
    const RrrLine* lines      # they cover position `length` too
    u64 line_count
    Words offsets
    u64 length
    const RrrTables* tables


cdef struct RrrBlock:
    u64 ones_before
    u64 ones                  # its class
    u64 offset_position


cdef inline u64 sum_of_even_bytes(u64 word) noexcept nogil:
    return (word & LOW_BIT_OF_PAIRS * 0xFF) * LOW_BIT_OF_PAIRS >> 48


cdef inline RrrBlock rrr_find_block(const Rrr* rrr, u64 position) noexcept nogil:
    """The first half of a rank: all that the line tells about the block of `position`."""
    cdef u64 block = position // BLOCK_BITS
    cdef const RrrLine* line = rrr.lines + bounded(block // LINE_BLOCKS, rrr.line_count)
    cdef u64 group = block % LINE_BLOCKS // GROUP_BLOCKS, shift = block % GROUP_BLOCKS * 4
    # Two half shifts, since one of 64 bits is undefined.
    cdef u64 totals = line.group_totals & ((<u64>1 << 8 * group << 8 * group) - 1)
    cdef u64 earlier = line.classes[group] & low_mask(shift)
    cdef u64 pairs = (earlier & LOW_BIT_OF_BYTES * 0x0F) + (earlier >> 4 & LOW_BIT_OF_BYTES * 0x0F)
    cdef const u8* width = &rrr.tables.pair_width[0]
    cdef RrrBlock found
    found.ones = line.classes[group] >> shift & 0x0F
    found.ones_before = line.ones + sum_of_even_bytes(totals) + (pairs * LOW_BIT_OF_BYTES >> 56)
    found.offset_position = (
        line.offset_position + sum_of_even_bytes(totals >> 8)
        + width[<u8>earlier] + width[<u8>(earlier >> 8)]
        + width[<u8>(earlier >> 16)] + width[<u8>(earlier >> 24)]
        + width[<u8>(earlier >> 32)] + width[<u8>(earlier >> 40)]
        + width[<u8>(earlier >> 48)] + width[<u8>(earlier >> 56)]
    )
    return found


cdef inline u64 rrr_offset(const Rrr* rrr, const RrrBlock* block) noexcept nogil:
    return read_bits(&rrr.offsets, block.offset_position, rrr.tables.offset_width[block.ones])


cdef inline u64 rrr_decode(const Rrr* rrr, const RrrBlock* block) noexcept nogil:
    """The block's 15 bits."""
    cdef u64 entry = rrr.tables.class_start[block.ones] + rrr_offset(rrr, block)
    return rrr.tables.blocks[bounded(entry, 1 << BLOCK_BITS)]


cdef inline bint rrr_finish_rank(
    const Rrr* rrr, const RrrBlock* block, u64 position, u64* rank
) noexcept nogil:
    """The second half of a rank: decode the block, and count inside it."""
    cdef u64 bits = rrr_decode(rrr, block), inside = position % BLOCK_BITS
    rank[0] = block.ones_before + popcount(bits & low_mask(inside))
    return bits >> inside & 1


cdef inline bint rrr_bit_and_rank(const Rrr* rrr, u64 position, u64* rank) noexcept nogil:
    """Return the bit at `position`, and put the ones before it in `rank`. Two cache misses."""
    cdef RrrBlock block = rrr_find_block(rrr, position)
    return rrr_finish_rank(rrr, &block, position, rank)


cdef inline void rrr_prefetch_line(const Rrr* rrr, u64 position) noexcept nogil:
    prefetch(rrr.lines + position // (BLOCK_BITS * LINE_BLOCKS))


cdef inline void rrr_prefetch_offset(const Rrr* rrr, const RrrBlock* block) noexcept nogil:
    prefetch_bit(&rrr.offsets, block.offset_position)


cdef Rrr open_rrr(parts) except *


cdef class RrrVector:
    cdef Rrr rrr
    cdef readonly object parts

# RANK on a wavelet tree (paper, section 3.1 and Figure 2b). Backward search runs this code.
#
# RANK counts the occurrences of a symbol in a prefix of the sequence. Each symbol has a code word,
# which is its path from the root to a leaf. A node holds one bit for each symbol of the sequence
# that passes through it, in order: 0 if the symbol goes left, and 1 if it goes right. So if k of a
# node's first i bits are 0, then its first i symbols become the left child's first k. RANK repeats
# that step for each bit of the code word. At the leaf, only the wanted symbol remains.
#
# Figure 2b computes RANK(BWT, 8, a), where the code word of `a` is 01:
#
#     node     symbols            bits               code bit   count
#     root     #c$#ccdba|aabbbb   010011110|001111   0          4 zeros in the first 9 bits
#     0        #$#a|aa            0001|11            1          1 one in the first 4 bits
#     leaf 01  a|aa                                             so the answer is 1
#
# The figure's ranges are closed: RANK(BWT, i, c) includes row i. Ours are half-open and leave
# `position` out, so RANK(BWT, i, c) is wavelet_rank(bwt, c, i + 1).
#
# The figure draws a bit vector for each node, but we store all the nodes in one. The code therefore
# tracks the bar (|) as a *place* in that vector: the node's start plus the count. In the example,
# the places are 0 + 9, 15 + 4 and 41 + 1. `_wavelet_layout.pxd` shows the layout.
#
# Two batched versions walk many queries down together, so that their cache misses overlap:
# `model/fast/_batch_lookup.pyx` for backward steps, and `_wavelet_batch.pyx` for interval-symbols.

from cstlm.succinct._bitvector cimport Bits, rank1
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet_layout cimport Wavelet
from cstlm.succinct._words cimport u32, u64


cdef inline u64 follow_bit(const Bits* bits, const u64* shift, u64 place, u64 bit) noexcept nogil:
    """Return the place in child `bit` that corresponds to `place`, given the level's `shift`."""
    # Count the bits before `place` that equal `bit`. This is the paper's binary RANK.
    cdef u64 ones = rank1(bits, place)
    # The count includes the bits of earlier nodes. Those on this level are wanted, because their
    # children come first on the next level too. The shift takes off those on the levels above, and
    # adds the place where the next level's 0-children or 1-children start.
    return (ones if bit else place - ones) + shift[bit]


cdef inline u64 descend(const Wavelet* tree, u64 level, u64 place, u64 bit) noexcept nogil:
    """Take one step down from `place` on `level` into child `bit`, and return the new place."""
    return follow_bit(&tree.bits, &tree.levels[level].shift[0], place, bit)


cdef inline u64 wavelet_rank(const Wavelet* tree, u32 symbol, u64 position) noexcept nogil:
    """Return how often `symbol` occurs before `position`. Each code bit costs one binary rank."""
    # Step 1: look up the code word. It is read from its lowest bit, and a 1 marks its end, so the
    # example's 01 is stored as 0b110.
    cdef u64 code = packed_at(&tree.codes, symbol)

    # Step 2: start at the root, where a place is the same as a position (9 in the example).
    cdef u64 place = position, level = 0

    # Step 3: follow each code bit down, until only the end mark is left (9 → 19 → 42).
    while code > 1:
        place = descend(tree, level, place, code & 1)
        code >>= 1
        level += 1

    # Step 4: the answer is the distance from the start of the leaf (42 − 41 = 1).
    return place - packed_at(&tree.leaf_places, symbol)


cdef inline void wavelet_rank_range(
    const Wavelet* tree, u32 symbol, u64* start, u64* stop, u64* rank_count
) noexcept nogil:
    """Replace `start` and `stop` by the number of times that `symbol` occurs before each.

    A backward step needs RANK at both ends of an interval, so this is `wavelet_rank` for two
    positions in one walk. It adds the number of binary ranks that it used to `rank_count`.
    """
    cdef u64 code = packed_at(&tree.codes, symbol)
    cdef u64 start_place = start[0], stop_place = stop[0], level = 0
    while code > 1:
        start_place = descend(tree, level, start_place, code & 1)
        stop_place = descend(tree, level, stop_place, code & 1)
        code >>= 1
        level += 1
    rank_count[0] += 2 * level
    start[0] = start_place - packed_at(&tree.leaf_places, symbol)
    stop[0] = stop_place - packed_at(&tree.leaf_places, symbol)

# The tree is stored level by level in one bit vector, with no record for any node. Each level
# lists the 0-children of the level above, in order, and then the 1-children (the order of a
# wavelet matrix). Going down is then one rank plus a constant of the level.
#
# Leaves at the end of a level are left out. A leaf elsewhere is padded with zeros until it comes
# last, which the default Huffman code never needs.
#
# A `place` is a position in that one bit vector. On level 0 it is a position in the sequence.

from cstlm.succinct._bitvector cimport Bits, rank1
from cstlm.succinct._packed cimport Packed, packed_at
from cstlm.succinct._words cimport bit_length, u32, u64


cdef struct WaveletLevel:
    u64 shift[2]   # by bit: added to a rank to give the place one level down
    u64 inner_end  # one level down, places from here on belong to leaves


cdef struct Wavelet:
    Bits bits
    WaveletLevel levels[56]  # zero past `depth`
    u64 depth
    u64 length               # of the sequence
    u64 symbols              # the size of the alphabet
    Packed codes             # by symbol, as prefix_code.py describes
    Packed leaf_places       # by symbol: where position 0 ends up when it follows that code
    Packed symbols_by_path   # sorted by code word without its end mark


cdef inline u64 follow_bit(const Bits* bits, const u64* shift, u64 place, u64 bit) noexcept nogil:
    """From `place` into the child that `bit` names: the one step of every walk down."""
    cdef u64 ones = rank1(bits, place)
    return (ones if bit else place - ones) + shift[bit]


cdef inline u64 descend(const Wavelet* tree, u64 level, u64 place, u64 bit) noexcept nogil:
    return follow_bit(&tree.bits, &tree.levels[level].shift[0], place, bit)


cdef inline u64 wavelet_rank(const Wavelet* tree, u32 symbol, u64 position) noexcept nogil:
    """The occurrences of `symbol` before `position`. One rank a code bit."""
    cdef u64 code = packed_at(&tree.codes, symbol), level = 0
    while code > 1:
        position = descend(tree, level, position, code & 1)
        code >>= 1
        level += 1
    return position - packed_at(&tree.leaf_places, symbol)


cdef inline void wavelet_rank_range(
    const Wavelet* tree, u32 symbol, u64* start, u64* stop, u64* ranks
) noexcept nogil:
    """Replace two positions by the occurrences of `symbol` before each. Two ranks a code bit."""
    cdef u64 code = packed_at(&tree.codes, symbol), level = 0, low = start[0], high = stop[0]
    while code > 1:
        low = descend(tree, level, low, code & 1)
        high = descend(tree, level, high, code & 1)
        code >>= 1
        level += 1
    ranks[0] += 2 * level
    start[0] = low - packed_at(&tree.leaf_places, symbol)
    stop[0] = high - packed_at(&tree.leaf_places, symbol)


cdef inline u64 rank_in_leaf(
    const Wavelet* tree, u32 symbol, u64 level, u64 place
) noexcept nogil:
    """The rank of `symbol` that `place` stands for, where its leaf or its padding ends."""
    cdef u64 leaf_place = packed_at(&tree.leaf_places, symbol), padded
    for padded in range(bit_length(packed_at(&tree.codes, symbol) >> 1), level):
        leaf_place = descend(tree, padded, leaf_place, 0)
    return place - leaf_place


cdef u32 wavelet_access(const Wavelet* tree, u64 position, u64* rank) noexcept nogil
cdef u64 wavelet_count_distinct(
    const Wavelet* tree, u64 start, u64 stop, u64* ranks
) noexcept nogil


cdef class WaveletTree:
    cdef Wavelet tree
    cdef readonly object parts
    cdef int check_range(self, u64 start, u64 stop) except -1

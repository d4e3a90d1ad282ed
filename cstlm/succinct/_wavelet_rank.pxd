from cstlm.succinct._bitvector cimport Bits, rank1
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet_layout cimport Wavelet
from cstlm.succinct._words cimport u32, u64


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

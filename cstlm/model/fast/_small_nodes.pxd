# Counts many small nodes on the fly, for `_batch_lookup.pyx`. The cache leaves such nodes out.
#
# This is interval-symbols and Algorithm 1, with all the nodes going down the wavelet tree together.
# The first walk finds each node's continuation count. A second walk, for its children's, is needed
# only if some of the node's preceding symbols are equal and some are not.

from cstlm.index._counts cimport Followers, lone_follower
from cstlm.index._suffix_tree cimport Cst
from cstlm.model.fast._batch_lookup cimport BY_CONTINUATION, CountRequest, PatternGroup
from cstlm.succinct._parentheses cimport Parens
from cstlm.succinct._wavelet_batch cimport MAX_SHORT_RANGES, ShortRange, count_distinct_many
from cstlm.succinct._words cimport WINDOW_BITS, read_bits, trailing_zeros, u32, u64

cdef enum:
    SMALL_NODE_LIMIT = 32  # A small node has fewer leaves than this.
    MAX_SMALL_NODES = 2 * MAX_SHORT_RANGES // SMALL_NODE_LIMIT  # in one call


cdef inline u64 last_leaves_of_children(const Parens* shape, u64 node, u64 size) noexcept nogil:
    """Return a mask with a bit for each leaf of a small node, set if the leaf ends a child."""
    cdef u64 position = node + 1, excess = 0, mask = <u64>1 << size >> 1  # the last leaf's bit
    cdef u64 leaf, window, opens, closes
    for leaf in range(1, size):
        # Each leaf is a run of "(" and then a run of ")", and both fit in one window.
        window = read_bits(&shape.words, position, WINDOW_BITS)
        opens = trailing_zeros(~window)
        closes = trailing_zeros((window | <u64>1 << WINDOW_BITS) >> opens)
        position += opens + closes
        excess += opens - closes
        mask |= <u64>(excess == 0) << (leaf - 1)
    return mask


cdef inline void add_follower(Followers* followers, u64 count) noexcept nogil:
    """Add a follower with this count. A count of 0 adds nothing."""
    followers.total += count
    followers.once += count == 1
    followers.twice += count == 2
    followers.more += count > 2


cdef inline void count_small_nodes(
    const Cst* cst, CountRequest** lookups, u64 count
) noexcept nogil:
    """Answer up to MAX_SMALL_NODES requests, whose `node` and `at_node` are filled in."""
    cdef ShortRange ranges[MAX_SHORT_RANGES + 1]
    cdef u32 distinct[MAX_SHORT_RANGES]
    cdef PatternGroup* owners[MAX_SHORT_RANGES + 1]  # the group that each range belongs to
    cdef PatternGroup* group
    cdef u64 index, queued = 0, size, ends, first, child_size
    cdef bint is_prime, all_differ, all_equal, needs_walk

    for index in range(count):
        group = owners[queued] = lookups[index].group
        ranges[queued] = ShortRange(group.rows.start, group.rows.stop - group.rows.start, queued)
        queued += lookups[index].wants_continuation & (group.continuations == 0)
    count_distinct_many(cst.fm.bwt, ranges, queued, distinct)
    for index in range(queued):
        owners[index].continuations = distinct[index]

    queued = 0
    for index in range(count):
        group = lookups[index].group
        size, is_prime = group.rows.stop - group.rows.start, group.need == BY_CONTINUATION
        if not lookups[index].at_node:
            group.followers = lone_follower(group.continuations if is_prime else size, size)
            continue
        group.followers = Followers(0, 0, 0, 0, size)
        all_differ = (not is_prime) | (group.continuations == size)  # A count is then a size.
        all_equal = is_prime & (group.continuations == 1)             # A count is then 1.
        ends = last_leaves_of_children(cst.shape, lookups[index].node.position, size)
        first = 0
        while ends:
            child_size = trailing_zeros(ends) + 1 - first
            needs_walk = (child_size > 1) & (not all_differ) & (not all_equal)
            add_follower(&group.followers, (1 if all_equal else child_size) * (not needs_walk))
            ranges[queued] = ShortRange(group.rows.start + first, child_size, queued)
            owners[queued] = group
            queued += needs_walk
            first += child_size
            ends &= ends - 1
    count_distinct_many(cst.fm.bwt, ranges, queued, distinct)
    for index in range(queued):
        add_follower(&owners[index].followers, distinct[index])

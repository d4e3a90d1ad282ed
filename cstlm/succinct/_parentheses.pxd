# The layout of a balanced-parentheses tree, and the search for a node from its leaves.
# `_parentheses.pyx` introduces the structure, and has the other operations.
#
# A 1 bit is "(" and opens a node, and a 0 bit is ")" and closes one. A node is identified by the
# position of its "(". The *excess* at a position is the number of "(" minus the number of ")"
# before it. Where a node opens, the excess is the node's depth.
#
# Between two neighbouring leaves, the excess falls and then rises, so ")(" occurs exactly once. The
# "(" of that pair is the *valley* of the second leaf. The first leaf's valley is position 0. An
# extra "(" after the end makes one more valley, so that a range of leaves can stop there.
#
#     position   0 1 2 3 4 5 6 7 8 9 10
#     bit        ( ( ) ( ( ) ( ) ) ) (
#     excess     0 1 2 1 2 3 2 3 2 1 0
#     valley     0     1     2       3
#
# To search quickly for an excess, the bits are divided into *spans* of 512, each with a summary.

from cstlm.succinct._packed cimport Packed, packed_at, packed_prefetch
from cstlm.succinct._words cimport (
    WINDOW_BITS, Words, low_mask, popcount, prefetch_bit, read_bits, select_in_word, u64, word_at
)

cdef enum:
    LEAVES_PER_SAMPLE = 64
    SPAN_BITS = 512


cdef struct Parens:
    Words words
    u64 length             # in bits, without the extra "("
    u64 leaves             # the number of leaves
    Packed valley_samples  # two values for every 64th leaf: its valley, and the excess there
    Packed span_starts     # two values per span: the excess at its start, and the valleys before it
    Packed span_minima     # the range-min tree of the spans' lowest excesses, stored like a heap
    u64 heap_leaves        # the size of that tree's last level, a power of two


cdef struct Valley:
    u64 position
    u64 excess


cdef struct Node:
    u64 position  # the position of its "("
    u64 id        # the number of nodes before it in depth-first order


cdef inline bint opens_at(const Parens* parens, u64 position) noexcept nogil:
    """Return whether the bit at `position` is "("."""
    return word_at(&parens.words, position >> 6) >> (position & 63) & 1


cdef Valley distant_valley(const Parens* parens, u64 position, u64 leaves) noexcept nogil


cdef inline Valley skip_leaves(const Parens* parens, Valley valley, u64 leaves) noexcept nogil:
    """Return the valley that lies `leaves` leaves after `valley`."""
    cdef u64 carry = 0, window, valleys, offset
    while valley.position <= parens.length:
        window = read_bits(&parens.words, valley.position, WINDOW_BITS)
        # Mark each "(" that does not follow a "(". `carry` is the previous window's last bit.
        valleys = window & ~(window << 1 | carry)
        if leaves < popcount(valleys):
            offset = select_in_word(valleys, leaves)
            valley.position += offset
            valley.excess += 2 * popcount(window & low_mask(offset)) - offset
            break
        if not valleys:
            # In repetitive text, millions of nodes can open or close in a row: too many to scan.
            return distant_valley(parens, valley.position, leaves)
        leaves -= popcount(valleys)
        carry = window >> (WINDOW_BITS - 1)
        valley.position += WINDOW_BITS
        valley.excess += 2 * popcount(window) - WINDOW_BITS
    return valley


cdef inline Valley valley_of(const Parens* parens, u64 leaf) noexcept nogil:
    """Return the valley of `leaf`, which must be at most the number of leaves.

    This costs two cache misses and a scan over at most 63 leaves. If the scan meets a long run of
    one bit, a binary search in O(log n) takes over.
    """
    cdef u64 sample = 2 * (leaf // LEAVES_PER_SAMPLE)
    cdef Valley valley = Valley(
        packed_at(&parens.valley_samples, sample), packed_at(&parens.valley_samples, sample + 1)
    )
    return skip_leaves(parens, valley, leaf % LEAVES_PER_SAMPLE)


cdef inline Node node_over_leaves(const Parens* parens, u64 start, u64 stop) noexcept nogil:
    """Return the node whose leaves are exactly `start` to `stop`. No node may have just one child.

    The node then cannot share both its first and its last leaf with its parent. So it is either the
    first node to open at the valley of `start`, or the last to close before the valley of `stop`.
    Its depth is therefore the greater of the two valleys' excesses.
    """
    cdef Valley before = valley_of(parens, start), after
    # Scan from the first valley if that is at least as near as the sample before `stop`.
    if stop - start <= stop % LEAVES_PER_SAMPLE:
        after = skip_leaves(parens, before, stop - start)
    else:
        after = valley_of(parens, stop)
    # This many ancestors open between the first valley and the node.
    cdef u64 nested = after.excess - before.excess if after.excess > before.excess else 0
    # The number of "(" before a position is (position + excess) / 2.
    return Node(before.position + nested, (before.position + before.excess) // 2 + nested)


cdef inline void prefetch_valley_sample(const Parens* parens, u64 leaf) noexcept nogil:
    """Start loading the sample that `valley_of` will read."""
    packed_prefetch(&parens.valley_samples, 2 * (leaf // LEAVES_PER_SAMPLE))


cdef inline void prefetch_valley_bits(const Parens* parens, u64 leaf) noexcept nogil:
    """Start loading the bits that `valley_of` will scan. Prefetch the sample earlier."""
    cdef u64 position = packed_at(&parens.valley_samples, 2 * (leaf // LEAVES_PER_SAMPLE))
    prefetch_bit(&parens.words, position)
    # Estimate where the scan ends: a leaf and its share of the inner nodes take up to about 4 bits.
    prefetch_bit(&parens.words, position + 4 * (leaf % LEAVES_PER_SAMPLE) + 64)


cdef u64 excess_at(const Parens* parens, u64 position) noexcept nogil
cdef u64 leaves_before(const Parens* parens, u64 position) noexcept nogil
cdef u64 node_end(const Parens* parens, u64 node) noexcept nogil
cdef u64 ancestor_of(const Parens* parens, u64 node, u64 generations) noexcept nogil


cdef class Parentheses:
    cdef Parens parens
    cdef readonly object parts  # keeps alive the arrays that `parens` points into
    cdef int check_node(self, u64 node) except -1

# A tree as balanced parentheses: 1 opens a node and 0 closes it. A node is named by the position
# of its opening bit. The `excess` at a position is opens minus closes before it.
#
# Between two neighbouring leaves the bits fall and rise exactly once, so ")(" occurs once. That
# is the `valley` of the second leaf. Position 0 is the valley of the first, and one extra "("
# after the end gives a valley to the leaf past the last.

from cstlm.succinct._packed cimport Packed, packed_at, packed_prefetch
from cstlm.succinct._words cimport (
    WINDOW_BITS, Words, low_mask, popcount, prefetch_bit, read_bits, select_in_word, u64, word_at
)

cdef enum:
    LEAVES_A_SAMPLE = 64
    SPAN_BITS = 512


cdef struct Parens:
    Words words
    u64 length             # in bits, without the extra "("
    u64 leaves
    Packed valley_samples  # for every 64th leaf: its valley, and the excess there
    Packed span_starts     # for every 512 bits: the excess at their start, and valleys before
    Packed span_minima     # a binary heap over the spans, of the least excess in each
    u64 heap_leaves        # the heap's last level, a power of two


cdef struct Valley:
    u64 position
    u64 excess


cdef struct Node:
    u64 position  # of its opening bit
    u64 id        # nodes before it in depth-first order


cdef inline bint opens_at(const Parens* parens, u64 position) noexcept nogil:
    return word_at(&parens.words, position >> 6) >> (position & 63) & 1


cdef Valley distant_valley(const Parens* parens, u64 position, u64 leaves) noexcept nogil


cdef inline Valley skip_leaves(const Parens* parens, Valley valley, u64 leaves) noexcept nogil:
    """The valley that lies `leaves` leaves after `valley`."""
    cdef u64 carry = 0, window, valleys, offset
    while valley.position <= parens.length:
        window = read_bits(&parens.words, valley.position, WINDOW_BITS)
        valleys = window & ~(window << 1 | carry)
        if leaves < popcount(valleys):
            offset = select_in_word(valleys, leaves)
            valley.position += offset
            valley.excess += 2 * popcount(window & low_mask(offset)) - offset
            break
        if not valleys:  # in repetitive text, millions of nodes open or close at once
            return distant_valley(parens, valley.position, leaves)
        leaves -= popcount(valleys)
        carry = window >> (WINDOW_BITS - 1)
        valley.position += WINDOW_BITS
        valley.excess += 2 * popcount(window) - WINDOW_BITS
    return valley


cdef inline Valley valley_of(const Parens* parens, u64 leaf) noexcept nogil:
    """Needs leaf ≤ leaves. Two cache misses, and a scan over at most 63 leaves; or O(log n)."""
    cdef u64 sample = 2 * (leaf // LEAVES_A_SAMPLE)
    cdef Valley valley = Valley(
        packed_at(&parens.valley_samples, sample), packed_at(&parens.valley_samples, sample + 1)
    )
    return skip_leaves(parens, valley, leaf % LEAVES_A_SAMPLE)


cdef inline Node node_over_leaves(const Parens* parens, u64 start, u64 stop) noexcept nogil:
    """The node whose leaves are exactly start to stop. Needs no node to have a single child.

    Such a node cannot share both ends with its parent. So it is the first to open in one valley
    or the last to close in the other, and its depth is the greater of their two excesses.
    """
    cdef Valley before = valley_of(parens, start), after
    if stop - start <= stop % LEAVES_A_SAMPLE:
        after = skip_leaves(parens, before, stop - start)
    else:
        after = valley_of(parens, stop)
    cdef u64 nested = after.excess - before.excess if after.excess > before.excess else 0
    return Node(before.position + nested, (before.position + before.excess) // 2 + nested)


cdef inline void prefetch_valley_sample(const Parens* parens, u64 leaf) noexcept nogil:
    packed_prefetch(&parens.valley_samples, 2 * (leaf // LEAVES_A_SAMPLE))


cdef inline void prefetch_valley_bits(const Parens* parens, u64 leaf) noexcept nogil:
    cdef u64 position = packed_at(&parens.valley_samples, 2 * (leaf // LEAVES_A_SAMPLE))
    prefetch_bit(&parens.words, position)
    prefetch_bit(&parens.words, position + 4 * (leaf % LEAVES_A_SAMPLE) + 64)


cdef u64 excess_at(const Parens* parens, u64 position) noexcept nogil
cdef u64 leaves_before(const Parens* parens, u64 position) noexcept nogil
cdef u64 end_of(const Parens* parens, u64 node) noexcept nogil
cdef u64 ancestor_of(const Parens* parens, u64 node, u64 generations) noexcept nogil


cdef class Parentheses:
    cdef Parens parens
    cdef readonly object parts
    cdef int check_node(self, u64 node) except -1

"""Algorithms 2 and 4 and the tree's shape, in one sweep over the LCP array and the BWT.

The paper visits each node of the finished tree and calls interval-symbols on it. Here a node's
left contexts are its leaves minus its repeats, where a repeat is a BWT symbol met for a second
time below it. Charging each repeat to the lowest node above both rows counts them for all nodes
at once (Hui 1992).

The sweep runs from the last row to the first, so nodes are finished in reverse depth-first order.
"""

cimport cython

from heapq import heappop, heappush

import numpy as np

from cstlm.index._counts cimport without_end_mark
from cstlm.index._suffix_tree cimport (
    CACHED_VALUES, LEFT, ONCE, PRIME_ONCE, PRIME_TWICE, RIGHT, SURROUNDING, TWICE
)
from cstlm.index.build._deep_stack cimport DeepStack
from cstlm.succinct._dac cimport NumberStack
from cstlm.succinct._words cimport NOWHERE, i32, i64, prefetch, u16, u32, u64, u8

ctypedef fused position_t:
    i32
    i64

cdef enum:
    # Below the cache depth, nodes of this size are cached too (the paper's footnote 5).
    FREQUENT_SIZE = 32
    PREFETCH_DISTANCE = 16
    TALLY_COLUMNS = 6  # counts of 0 (unused) to 4, and all larger ones

FREQUENT_NODE_SIZE = FREQUENT_SIZE


cdef struct OpenNode:
    u64 depth
    u64 stop     # the row after its last
    u64 repeats
    u64 values[CACHED_VALUES]


cdef inline void add_child(u64* values, u64 size, u64 left) noexcept nogil:
    """One round of Algorithm 1's loop, for both kinds of count."""
    values[RIGHT] += 1
    values[SURROUNDING] += left
    values[ONCE] += size == 1
    values[TWICE] += size == 2
    values[PRIME_ONCE] += left == 1
    values[PRIME_TWICE] += left == 2


cdef inline void tally_edge(
    i64[:, :, ::1] changes, u64 above, u64 longest, u64 frequency, u64 adjusted
) noexcept nogil:
    """Algorithm 4's inner loop: the edge holds one k-gram for each k in (above, longest].

    Only the two ends are noted. Summing over k gives n_i(k).
    """
    above = min(above, longest)
    frequency = min(frequency, <u64>TALLY_COLUMNS - 1)
    adjusted = min(adjusted, <u64>TALLY_COLUMNS - 1)
    changes[above, 0, frequency] += 1
    changes[longest, 0, frequency] -= 1
    changes[above, 1, adjusted] += 1
    changes[longest, 1, adjusted] -= 1


cdef inline u64 lowest_node_over(const OpenNode* stack, u64 top, u64 row) noexcept nogil:
    """The deepest open node that reaches as far as `row`, as the first must."""
    cdef u64 low = 0, span = top + 1, half
    while span > 1:
        half = span >> 1
        low += half if stack[low + half].stop > row else 0
        span -= half
    return low


@cython.final
cdef class CloseCounter:
    """How many inner nodes end at each row. It is the one thing that is read from the left."""

    cdef DeepStack stack  # of the depths of the open nodes
    cdef u64 top

    def __cinit__(self, scratch):
        self.stack = DeepStack(scratch, 1)

    def count(self, const position_t[::1] following):
        """For the next rows, given the LCP of the row after each."""
        closes = np.empty_like(following)
        cdef position_t[::1] found = closes
        cdef u64* stack = &self.stack.entries[0, 0]
        cdef u64 row, depth, closed, top = self.top, last = self.stack.last
        with nogil:
            for row in range(<u64>following.shape[0]):
                depth, closed = following[row], 0
                while stack[top] > depth:
                    closed += 1
                    if top:
                        top -= 1
                    else:
                        with gil:
                            top = self.stack.refill()
                found[row] = closed
                top += stack[top] < depth
                stack[top] = depth
                if top == last:
                    with gil:
                        top = self.stack.spill()
        self.top = top
        return closes


@cython.final
cdef class LcpSweep:
    """Over rows that begin and end with a child of the root.

    The rows that start with $ or # must be swept on their own, with `at_sentinels` set. What it
    finds goes to `take` in pieces, from right to left: the parentheses and the marks of cached
    nodes, at a byte a bit, and the depths and the cached values, as a NumberStack holds them.
    """

    cdef readonly object tally_changes  # [k − 1, frequency or adjusted, count]
    cdef readonly NumberStack depths, cached
    cdef u8[::1] parentheses, is_cached  # backwards
    cdef u64 bits, nodes
    cdef DeepStack stack
    cdef u64 top
    cdef object last_seen  # by symbol: a row + 1, or 0
    cdef object owed       # rows whose repeats are for nodes that are not at hand
    cdef object take
    cdef bint at_sentinels
    cdef u64 cache_depth

    def __cinit__(
        self, scratch, position_type, u64 symbols, bint at_sentinels, u64 cache_depth,
        u64 discount_depth, take,
    ):
        self.at_sentinels, self.cache_depth, self.take = at_sentinels, cache_depth, take
        self.tally_changes = np.zeros((discount_depth + 1, 2, TALLY_COLUMNS), np.int64)
        self.depths, self.cached, self.owed = NumberStack(), NumberStack(), []
        self.parentheses, self.is_cached = np.zeros((2, 2 * scratch.window), np.uint8)
        self.last_seen = np.zeros(symbols, position_type)
        self.stack = DeepStack(scratch, sizeof(OpenNode) // 8)
        self.open_nodes()[0].stop = NOWHERE

    cdef inline OpenNode* open_nodes(self) noexcept nogil:
        return <OpenNode*>&self.stack.entries[0, 0]

    cdef int hand_over(self) except -1:
        parentheses, is_cached = np.asarray(self.parentheses), np.asarray(self.is_cached)
        self.take(
            parentheses[: self.bits][::-1], is_cached[: self.nodes][::-1], self.depths.take(),
            self.cached.take(),
        )
        parentheses[: self.bits] = 0
        self.bits = self.nodes = 0
        return 0

    cdef inline int skip_bits(self, u64 count) except -1 nogil:
        """They stay 0. Room is left for one more."""
        while self.bits + count >= <u64>self.parentheses.shape[0]:
            count -= self.parentheses.shape[0] - self.bits
            self.bits = self.parentheses.shape[0]
            with gil:
                self.hand_over()
        self.bits += count
        return 0

    cdef u64 refill(self) except? 0:
        cdef u64 top = self.stack.refill()
        cdef OpenNode* stack = self.open_nodes()
        while self.owed and self.owed[0] < stack[0].stop:
            stack[lowest_node_over(stack, top, heappop(self.owed))].repeats += 1
        return top

    def scan(
        self, const position_t[::1] lcp, const u32[::1] bwt, const u16[::1] reach,
        const position_t[::1] closes, u64 first_row,
    ):
        """The rows just before those that it was last given."""
        cdef position_t[::1] last_seen = self.last_seen
        cdef i64[:, :, ::1] changes = self.tally_changes
        cdef OpenNode* stack = self.open_nodes()
        cdef OpenNode node
        cdef u64 each, row, seen, top = self.top, slot, shared, depth, size, left, above, longest
        cdef bint is_cached
        with nogil:
            for each in reversed(range(<u64>lcp.shape[0])):
                prefetch(&last_seen[bwt[each - min(each, <u64>PREFETCH_DISTANCE)]])
                row, seen = first_row + each, <u64>last_seen[bwt[each]] - 1
                last_seen[bwt[each]] = row + 1
                # A symbol not seen before wraps round to the last possible row, past every node.
                if seen < stack[0].stop:
                    stack[lowest_node_over(stack, top, seen)].repeats += 1
                elif seen != NOWHERE:
                    with gil:
                        heappush(self.owed, seen)

                # The leaf, and then each inner node that starts at this row, is hung on its parent.
                self.skip_bits(closes[each] + 1)
                shared = lcp[each]
                depth, size, left, is_cached = NOWHERE, 1, 1, False
                while True:
                    self.parentheses[self.bits], self.is_cached[self.nodes] = 1, is_cached
                    self.nodes += 1
                    self.skip_bits(1)
                    above = max(shared, stack[top].depth)
                    longest = min(depth, <u64>reach[each])
                    if not self.at_sentinels:
                        tally_edge(changes, above, longest, size, left)
                    elif above:  # nothing precedes <s>, so both tallies take the frequency
                        tally_edge(changes, above, longest, size, size)
                    else:  # $, whose reach is 0, or the unigram </s>
                        tally_edge(
                            changes, 0, longest, without_end_mark(size), without_end_mark(left)
                        )
                    if stack[top].depth < shared:
                        if top == self.stack.last:
                            with gil:
                                top = self.stack.spill()
                        top += 1
                        stack[top].depth, stack[top].stop = shared, row + size
                        stack[top].repeats = 0
                        for slot in range(CACHED_VALUES):
                            stack[top].values[slot] = 0
                    add_child(stack[top].values, size, left)
                    stack[top].repeats += size - left
                    if stack[top].depth <= shared:
                        break

                    node = stack[top]
                    if top:
                        top -= 1
                    else:
                        with gil:
                            top = self.refill()
                    depth, size = node.depth, node.stop - row
                    left = node.values[LEFT] = size - node.repeats
                    self.depths.push(depth)
                    is_cached = self.cache_depth and (
                        depth <= self.cache_depth or size >= FREQUENT_SIZE
                    )
                    if is_cached:
                        for slot in reversed(range(CACHED_VALUES)):
                            self.cached.push(node.values[slot])
        self.top = top

    def finish(self):
        """Returns these children's share of the root's cached values."""
        self.hand_over()
        cdef OpenNode* root = self.open_nodes()
        # All symbols are in the BWT. They are counted once.
        root.values[LEFT] = len(self.last_seen) if self.at_sentinels else 0
        return np.array([root.values[slot] for slot in range(CACHED_VALUES)])

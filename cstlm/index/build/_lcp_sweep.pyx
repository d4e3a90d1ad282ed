"""Computes the tree's shape, the cache and the discount tallies in one sweep over the LCP array.

This is the fast version of two algorithms, and it must give the same results as the plain ones:

- Algorithm 2, in `index/_algorithm2.pyx`. tests/index/test_algorithm2.py compares the caches.
- Algorithm 4, in `model/smoothing/_algorithm4.pyx`. tests/explanations/test_traces.py compares the
  tallies, and tests/index/test_counts.py checks them against brute force.

The LCP array implies the tree. An inner node of string depth d is a maximal range of rows in which
neighbours share at least d symbols, and some share exactly d. The sweep keeps a stack of the *open*
nodes, which are those that it has entered and not yet left. It runs from the last row to the first,
so it finishes nodes in reverse depth-first order.

The paper calls interval-symbols on each node of the finished tree to get its continuation count.
Here that count is the node's leaves minus its *repeats*, where a repeat is a row whose BWT symbol
occurs again further down the node's rows. Charging each repeat to the lowest node above both rows,
and passing the sums up to the parents, counts them for all nodes at once (Hui 1992).

lcp_sweep.py runs the sweep on several threads, and joins and compresses the results.
"""

cimport cython

from heapq import heappop, heappush

import numpy as np

from cstlm.index.cache_rule import FREQUENT_SIZE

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
    PREFETCH_DISTANCE = 16  # in rows
    TALLY_COLUMNS = 6  # one for each count from 0 (unused) to 4, and one for all larger counts


cdef struct OpenNode:
    u64 depth                  # its string depth
    u64 stop                   # the row after its last row
    u64 repeats                # the repeats found below it so far
    u64 values[CACHED_VALUES]  # its counts, over the children finished so far


cdef inline void add_child(u64* values, u64 size, u64 continuations) noexcept nogil:
    """Add a child to its parent's counts: one round of Algorithm 1's loop, for both N and N′."""
    values[RIGHT] += 1
    values[SURROUNDING] += continuations
    values[ONCE] += size == 1  # Adding the comparisons avoids unpredictable branches.
    values[TWICE] += size == 2
    values[PRIME_ONCE] += continuations == 1
    values[PRIME_TWICE] += continuations == 2


cdef inline void tally_edge(
    i64[:, :, ::1] changes, u64 parent_depth, u64 max_length, u64 frequency, u64 adjusted
) noexcept nogil:
    """Tally an edge's k-grams, one for each k in (parent_depth, max_length].

    This is lines 10 to 16 of Algorithm 4. All these k-grams have the same counts, so only the two
    ends of the range are recorded in `changes`. A cumulative sum over k then gives n_i(k).
    """
    parent_depth = min(parent_depth, max_length)
    frequency = min(frequency, <u64>TALLY_COLUMNS - 1)
    adjusted = min(adjusted, <u64>TALLY_COLUMNS - 1)
    changes[parent_depth, 0, frequency] += 1
    changes[max_length, 0, frequency] -= 1
    changes[parent_depth, 1, adjusted] += 1
    changes[max_length, 1, adjusted] -= 1


cdef inline u64 lowest_node_over(const OpenNode* stack, u64 top, u64 row) noexcept nogil:
    """Return the index of the deepest open node that includes `row`. stack[0] must include it."""
    cdef u64 low = 0, span = top + 1, half
    while span > 1:
        half = span >> 1
        low += half if stack[low + half].stop > row else 0
        span -= half
    return low


@cython.final
cdef class CloseCounter:
    """Counts the inner nodes that end at each row, which is how many parentheses close there.

    The sweep needs these counts before it has seen the nodes, so they come from a separate pass
    that runs from left to right.
    """

    cdef DeepStack stack  # the string depths of the open nodes
    cdef u64 top

    def __cinit__(self, scratch):
        self.stack = DeepStack(scratch, 1)

    def count(self, const position_t[::1] next_lcp):
        """Return the counts for the next window of rows, given the LCP of the row after each."""
        closes = np.empty_like(next_lcp)
        cdef position_t[::1] output = closes
        cdef u64* stack = &self.stack.entries[0, 0]
        cdef u64 row, depth, closed, top = self.top, last_slot = self.stack.last_slot
        with nogil:
            for row in range(<u64>next_lcp.shape[0]):
                depth, closed = next_lcp[row], 0
                while stack[top] > depth:
                    closed += 1
                    if top:
                        top -= 1
                    else:
                        with gil:
                            top = self.stack.refill()
                output[row] = closed
                top += stack[top] < depth
                stack[top] = depth
                if top == last_slot:
                    with gil:
                        top = self.stack.spill()
        self.top = top
        return closes


@cython.final
cdef class LcpSweep:
    """A sweep over the rows of one or more neighbouring children of the root.

    The rows that start with $ or # must have a sweep of their own, with `at_sentinels` set.

    The output goes to the callback `on_piece` in pieces, from right to left. Its arguments are the
    parentheses and the marks of the cached nodes, with one byte per bit, and then the string depths
    and the cached values, in the encoding of a NumberStack.
    """

    cdef readonly object tally_changes  # indexed by [k − 1, frequency or adjusted count, count]
    cdef readonly NumberStack depths, cached
    cdef u8[::1] parentheses, is_cached     # output buffers, in reverse order
    cdef u64 buffered_bits, buffered_nodes  # how much of each of those two buffers is in use
    cdef DeepStack stack                    # the open nodes, as OpenNode structs
    cdef u64 top                            # the index of the deepest open node
    cdef object last_seen         # for each symbol, 1 + the row where it was last seen, or 0
    cdef object deferred_repeats  # a heap of rows whose repeats belong to spilled nodes
    cdef object on_piece
    cdef bint at_sentinels
    cdef u64 cache_depth, min_size, frequent_size  # the CacheRule

    def __cinit__(
        self, scratch, position_type, u64 symbols, bint at_sentinels, cache_rule,
        u64 discount_depth, on_piece,
    ):
        self.at_sentinels = at_sentinels
        self.cache_depth, self.min_size = cache_rule
        self.frequent_size = FREQUENT_SIZE
        self.on_piece = on_piece
        self.tally_changes = np.zeros((discount_depth + 1, 2, TALLY_COLUMNS), np.int64)
        self.depths, self.cached = NumberStack(), NumberStack()
        self.deferred_repeats = []
        self.parentheses, self.is_cached = np.zeros((2, 2 * scratch.window), np.uint8)
        self.last_seen = np.zeros(symbols, position_type)
        self.stack = DeepStack(scratch, sizeof(OpenNode) // 8)
        self.open_nodes()[0].stop = NOWHERE  # The root is open from the start, and has every row.

    cdef inline OpenNode* open_nodes(self) noexcept nogil:
        return <OpenNode*>&self.stack.entries[0, 0]

    cdef int flush(self) except -1:
        """Pass the buffered output to `on_piece`, and empty the buffers."""
        parentheses, is_cached = np.asarray(self.parentheses), np.asarray(self.is_cached)
        self.on_piece(
            parentheses[: self.buffered_bits][::-1],
            is_cached[: self.buffered_nodes][::-1],
            self.depths.take(),
            self.cached.take(),
        )
        parentheses[: self.buffered_bits] = 0
        self.buffered_bits = self.buffered_nodes = 0
        return 0

    cdef inline int advance_bits(self, u64 count) except -1 nogil:
        """Move on by `count` parentheses, flushing as needed so that one more always fits.

        The buffer starts as zeros, so a bit that is not set is a closing parenthesis.
        """
        while self.buffered_bits + count >= <u64>self.parentheses.shape[0]:
            count -= self.parentheses.shape[0] - self.buffered_bits
            self.buffered_bits = self.parentheses.shape[0]
            with gil:
                self.flush()
        self.buffered_bits += count
        return 0

    cdef u64 refill(self) except? 0:
        """Bring back spilled open nodes, charge them their deferred repeats, and return the top."""
        cdef u64 top = self.stack.refill()
        cdef OpenNode* stack = self.open_nodes()
        while self.deferred_repeats and self.deferred_repeats[0] < stack[0].stop:
            stack[lowest_node_over(stack, top, heappop(self.deferred_repeats))].repeats += 1
        return top

    def scan(
        self, const position_t[::1] lcp, const u32[::1] bwt, const u16[::1] reach,
        const position_t[::1] closes, u64 first_row,
    ):
        """Sweep one window of rows. It must end just before the window of the previous call."""
        cdef position_t[::1] last_seen = self.last_seen
        cdef i64[:, :, ::1] changes = self.tally_changes
        cdef OpenNode* stack = self.open_nodes()
        cdef OpenNode node
        cdef u64 top = self.top, offset, row, next_occurrence, slot, shared
        cdef u64 depth, size, continuations, parent_depth, max_length
        cdef bint is_cached
        with nogil:
            for offset in reversed(range(<u64>lcp.shape[0])):
                prefetch(&last_seen[bwt[offset - min(offset, <u64>PREFETCH_DISTANCE)]])
                row = first_row + offset

                # If this row's BWT symbol occurs again, charge the repeat to the lowest node above
                # both rows. For a symbol that has not been seen, 0 − 1 wraps around to NOWHERE.
                next_occurrence = <u64>last_seen[bwt[offset]] - 1
                last_seen[bwt[offset]] = row + 1
                if next_occurrence < stack[0].stop:
                    stack[lowest_node_over(stack, top, next_occurrence)].repeats += 1
                elif next_occurrence != NOWHERE:
                    with gil:
                        heappush(self.deferred_repeats, next_occurrence)

                # Write the closing parentheses of the inner nodes that end here, and of the leaf.
                self.advance_bits(closes[offset] + 1)
                shared = lcp[offset]

                # Each round finishes one node: the leaf, then each inner node that starts here.
                depth = NOWHERE
                size = continuations = 1
                is_cached = False
                while True:
                    self.parentheses[self.buffered_bits] = 1
                    self.is_cached[self.buffered_nodes] = is_cached
                    self.buffered_nodes += 1
                    self.advance_bits(1)

                    # Tally the k-grams on the edge from the node's parent (Algorithm 4).
                    parent_depth = max(shared, stack[top].depth)
                    max_length = min(depth, <u64>reach[offset])
                    if not self.at_sentinels:
                        tally_edge(changes, parent_depth, max_length, size, continuations)
                    elif parent_depth:  # Nothing precedes <s>, so both tallies use the frequency.
                        tally_edge(changes, parent_depth, max_length, size, size)
                    else:  # This is $, whose reach is 0, or the unigram </s>.
                        tally_edge(
                            changes, 0, max_length, without_end_mark(size),
                            without_end_mark(continuations),
                        )

                    # Add the node to its parent, which is opened if this is its rightmost child.
                    if stack[top].depth < shared:
                        if top == self.stack.last_slot:
                            with gil:
                                top = self.stack.spill()
                        top += 1
                        stack[top].depth, stack[top].stop = shared, row + size
                        stack[top].repeats = 0
                        for slot in range(CACHED_VALUES):
                            stack[top].values[slot] = 0
                    add_child(stack[top].values, size, continuations)
                    stack[top].repeats += size - continuations
                    if stack[top].depth <= shared:
                        break  # The parent goes on into the previous row.

                    # The parent starts at this row, so its counts are complete (Algorithm 2).
                    node = stack[top]
                    if top:
                        top -= 1
                    else:
                        with gil:
                            top = self.refill()
                    depth, size = node.depth, node.stop - row
                    continuations = node.values[LEFT] = size - node.repeats
                    self.depths.push(depth)
                    is_cached = (self.cache_depth > 0) & (size >= self.min_size) & (
                        (depth <= self.cache_depth) | (size >= self.frequent_size)
                    )
                    if is_cached:
                        for slot in reversed(range(CACHED_VALUES)):
                            self.cached.push(node.values[slot])
        self.top = top

    def finish(self):
        """Flush the output, and return what these children add to the root's cached values."""
        self.flush()
        cdef OpenNode* root = self.open_nodes()
        # Every symbol occurs in the root's rows. Only the sentinels' sweep reports that count.
        root.values[LEFT] = len(self.last_seen) if self.at_sentinels else 0
        return np.array([root.values[slot] for slot in range(CACHED_VALUES)])

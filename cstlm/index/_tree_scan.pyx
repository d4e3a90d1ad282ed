"""Algorithms 2 and 4 and the tree's shape, in one sweep over the LCP array and the BWT.

The paper visits each node of the finished tree and calls interval-symbols on it. Here a node's
left contexts are its leaves minus its repeats, where a repeat is a BWT symbol met for a second
time below it. Charging each repeat to the lowest node above both rows counts them for all nodes
at once (Hui 1992).

The sweep runs from the last row to the first, so nodes are finished in reverse depth-first order.
"""

cimport cython

import numpy as np

from cstlm.index._counts cimport without_end_mark
from cstlm.index._suffix_tree cimport (
    CACHED_VALUES, LEFT, ONCE, PRIME_ONCE, PRIME_TWICE, RIGHT, SURROUNDING, TWICE
)
from cstlm.succinct._dac cimport NumberStack
from cstlm.succinct._words cimport NOWHERE, bounded, i32, i64, prefetch, u8, u16, u32, u64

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
    """The deepest open node that reaches as far as `row`; the root reaches everywhere."""
    cdef u64 low = 0, span = top + 1, half
    while span > 1:
        half = span >> 1
        low += half if stack[low + half].stop > row else 0
        span -= half
    return low


@cython.final
cdef class Subtrees:
    """What the sweep finds below some neighbouring children of the root."""

    cdef readonly object parentheses  # one byte a bit
    cdef readonly object is_cached    # one byte a node
    cdef readonly NumberStack depths
    cdef readonly NumberStack cached
    cdef readonly object tally_changes  # [k − 1, frequency or adjusted, count]
    cdef readonly object root_values    # these children's share of the root's cached values


cdef u64 count_closes(
    const position_t[::1] lcp, position_t[::1] closes, position_t[::1] stack
) noexcept nogil:
    """Note the inner nodes that end at each row. Returns how many there are."""
    cdef u64 rows = lcp.shape[0], top = 0, nodes = 0, row, before
    cdef position_t depth
    stack[0] = 0
    for row in range(rows):
        depth = lcp[row + 1] if row + 1 < rows else 0
        before = top
        while stack[top] > depth:
            top -= 1
        closes[row] = before - top
        nodes += before - top
        top += stack[top] < depth
        stack[top] = depth
    return nodes


def scan_subtrees(
    const position_t[::1] lcp, const u32[::1] bwt, const u16[::1] reach, u64 symbols,
    bint at_sentinels, u64 cache_depth, u64 discount_depth,
):
    """Sweep rows that begin and end with a child of the root.

    The rows that start with $ or # must be swept on their own, with `at_sentinels` set.
    """
    cdef u64 rows = lcp.shape[0], inner
    dtype = np.asarray(lcp).dtype
    cdef position_t[::1] closes = np.empty(rows, dtype)
    cdef position_t[::1] depth_stack = np.empty(rows + 1, dtype)
    with nogil:
        inner = count_closes(lcp, closes, depth_stack)
    depth_stack = None

    found = Subtrees()
    found.parentheses = np.zeros(2 * (rows + inner), np.uint8)
    found.is_cached = np.zeros(rows + inner, np.uint8)
    found.tally_changes = np.zeros((discount_depth + 1, 2, TALLY_COLUMNS), np.int64)
    cdef NumberStack depths = NumberStack(), cached = NumberStack()
    found.depths, found.cached = depths, cached
    cdef u8[::1] parentheses = found.parentheses, is_cached = found.is_cached
    cdef i64[:, :, ::1] changes = found.tally_changes
    cdef position_t[::1] last_seen = np.zeros(symbols, dtype)  # a row + 1, or 0
    # Room for the deepest tree possible. Only the part that is used ever takes memory.
    cdef u64[::1] stack_words = np.zeros((inner + 1) * sizeof(OpenNode) // 8, np.uint64)
    cdef OpenNode* stack = <OpenNode*>&stack_words[0]
    cdef OpenNode* node
    cdef u64 row, top = 0, bit = 2 * (rows + inner), node_id = rows + inner, slot
    cdef u64 shared, depth, size, left, above, longest
    stack[0].stop = NOWHERE

    with nogil:
        for row in reversed(range(rows)):
            prefetch(&last_seen[bwt[row - PREFETCH_DISTANCE if row > PREFETCH_DISTANCE else 0]])
            # A symbol not seen before wraps round to the last possible row, and so to the root.
            stack[lowest_node_over(stack, top, <u64>last_seen[bwt[row]] - 1)].repeats += 1
            last_seen[bwt[row]] = row + 1

            # The leaf, and then each inner node that starts at this row, is hung on its parent.
            bit -= closes[row] + 1
            shared = lcp[row]
            depth, size, left = NOWHERE, 1, 1
            while True:
                bit -= 1
                node_id -= 1
                parentheses[bit] = 1
                above = max(shared, stack[top].depth)
                longest = min(depth, <u64>reach[row])
                if not at_sentinels:
                    tally_edge(changes, above, longest, size, left)
                elif above:  # nothing precedes <s>, so both tallies take the frequency
                    tally_edge(changes, above, longest, size, size)
                else:  # $, whose reach is 0, or the unigram </s>
                    tally_edge(changes, 0, longest, without_end_mark(size), without_end_mark(left))
                if stack[top].depth < shared:
                    top = bounded(top + 1, inner + 1)
                    stack[top].depth, stack[top].stop, stack[top].repeats = shared, row + size, 0
                    for slot in range(CACHED_VALUES):
                        stack[top].values[slot] = 0
                node = &stack[top]
                add_child(node.values, size, left)
                node.repeats += size - left
                if node.depth <= shared:
                    break

                top -= 1
                depth, size = node.depth, node.stop - row
                left = node.values[LEFT] = size - node.repeats
                depths.push(depth)
                if cache_depth and (depth <= cache_depth or size >= FREQUENT_SIZE):
                    is_cached[node_id - 1] = 1
                    for slot in reversed(range(CACHED_VALUES)):
                        cached.push(node.values[slot])
    stack[0].values[LEFT] = symbols if at_sentinels else 0  # all are in the BWT; count them once
    found.root_values = np.array([stack[0].values[slot] for slot in range(CACHED_VALUES)])
    return found

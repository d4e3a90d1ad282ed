"""Algorithm 2 of the paper (PRECOMPUTE, section 4.2): choose the nodes to cache, and count them.

This is the paper's depth-first walk, which the explorer shows step by step. A build gets the same
cache much faster from `build/_lcp_sweep.pyx`, and tests/index/test_algorithm2.py compares the two.
The build also does lines 15 to 17, which compress and save the result.

cstlm departs from the paper in three ways:

- It chooses nodes by their frequency as well as their depth (cache_rule.py).
- It also stores each marked node's degree, from which N3+ follows.
- A cache depth of 0 marks nothing, not even the root.
"""

from cstlm.index._algorithm1 cimport Followers, count_followers
from cstlm.index._suffix_tree cimport (
    CACHED_VALUES, LEFT, ONCE, PRIME_ONCE, PRIME_TWICE, RIGHT, SURROUNDING, TWICE, SuffixTree,
    node_of
)
from cstlm.succinct._wavelet cimport wavelet_count_distinct


def precompute(SuffixTree tree not None, rule):
    """Return (node, values) for every node, in depth-first order, given a CacheRule.

    A node's index in the list is its id (line 8). Its values are empty unless it is marked
    (line 9). The tree's own cache is never read.
    """
    cdef u64 values[CACHED_VALUES]
    cdef Work work[2]
    work[0] = work[1] = Work(0, 0, 0, 0)
    cdef Rows rows
    visits = []
    pending = [0]  # the root
    while pending:  # line 5
        node = pending.pop()
        if rule.includes(tree.string_depth(node), tree.size(node)):  # lines 6 and 7
            rows.start, rows.stop = tree.shape.leaf_range(node)
            compute_values(&tree.cst, node_of(&tree.cst, rows), rows, values, work)
            visits.append((node, [values[slot] for slot in range(CACHED_VALUES)]))
        else:
            visits.append((node, []))
        children = tree.shape.children(node)[:, 0].tolist()
        pending.extend(reversed(children))  # The leftmost child is popped first.
    return visits


cdef void compute_values(
    const Cst* cst, Node node, Rows rows, u64* values, Work* work
) noexcept nogil:
    """Fill `values` with the CACHED_VALUES counts of an inner node (lines 10 to 13).

    The cost of N1+(•α) is added to work[0], and the cost of the other counts to work[1].
    """
    cdef Followers plain = count_followers(cst, node, rows, False, &work[1])  # line 11
    cdef Followers prime = count_followers(cst, node, rows, True, &work[1])  # line 12
    # Line 10: LEFT is N1+(•α), and SURROUNDING is N1+(•α•), which Algorithm 1 has added up.
    values[LEFT] = wavelet_count_distinct(cst.fm.bwt, rows.start, rows.stop, &work[0].ranks)
    values[SURROUNDING] = prime.total
    values[RIGHT] = plain.once + plain.twice + plain.more  # N1+(α•)
    values[ONCE], values[TWICE] = plain.once, plain.twice  # N1(α•), N2(α•)
    values[PRIME_ONCE], values[PRIME_TWICE] = prime.once, prime.twice  # N′1(α•), N′2(α•)

"""Gets the context counts of a pattern in the cheapest way.

A count comes from the number of rows where that is enough, from the cache where the node is cached,
and otherwise from Algorithm 1 or interval-symbols. The `cdef` functions serve the scorers, and the
`def` functions wrap them for counts.py and the explorer.

These are raw counts, in which # and $ are symbols like any other. `_counts.pxd` has the two
corrections that sentence boundaries need.
"""

import numpy as np

from cstlm.index._algorithm1 cimport count_followers
from cstlm.index._algorithm2 cimport compute_values
from cstlm.index._suffix_tree cimport LEFT, SuffixTree, inner_depth, node_of
from cstlm.succinct._wavelet cimport wavelet_count_distinct
from cstlm.succinct._words cimport check_position


cdef u64 compute_continuation_count(const Cst* cst, Rows rows, Work* work) noexcept nogil:
    """Compute N1+(•α) on the fly, as the number of distinct BWT symbols in α's rows.

    This is the paper's N1PBACK1, which uses interval-symbols (section 3.2).
    """
    return wavelet_count_distinct(cst.fm.bwt, rows.start, rows.stop, &work.ranks)


cdef CountOrigin continuation_count_of(
    const Cst* cst, Rows rows, bint use_cache, u64* count, Work* work
) noexcept nogil:
    """Store the continuation count N1+(•α) in `count`, and return where it came from.

    All patterns that end on one edge have the same rows and count, so α's length is not needed.
    """
    cdef u64 values[CACHED_VALUES]
    if rows.stop - rows.start <= 1:
        count[0] = rows.stop - rows.start
        return FROM_SIZE
    cdef bint may_be_cached = use_cache and rows.stop - rows.start >= cst.min_cached_size
    if may_be_cached and look_up(cst, node_of(cst, rows), values):
        work.cache_hits += 1
        count[0] = values[LEFT]
        return FROM_CACHE
    work.computed += 1
    count[0] = compute_continuation_count(cst, rows, work)
    return ON_THE_FLY


cdef CountOrigin followers_of(
    const Cst* cst, Rows rows, u64 length, bint is_prime, bint use_cache, Followers* followers,
    Work* work,
) noexcept nogil:
    """Store the counts of a pattern's followers in `followers`, and return where they came from.

    The pattern has `length` symbols, and must occur.
    """
    cdef u64 values[CACHED_VALUES]
    cdef u64 count = rows.stop - rows.start
    cdef CountOrigin source = FROM_SIZE
    cdef Node node
    if count > 1:
        node = node_of(cst, rows)
    if count == 1 or inner_depth(cst, node, rows) > length:  # The pattern ends inside an edge.
        if is_prime:
            source = continuation_count_of(cst, rows, use_cache, &count, work)
        followers[0] = lone_follower(count, rows.stop - rows.start)
        return source
    if use_cache and look_up(cst, node, values):
        work.cache_hits += 1
        followers[0] = cached_followers(values, rows, is_prime)
        return FROM_CACHE
    work.computed += 1
    followers[0] = count_followers(cst, node, rows, is_prime, work)
    return ON_THE_FLY


def continuation_count(SuffixTree tree not None, u64 start, u64 stop, bint use_cache):
    """Return (N1+(•α), its CountOrigin, the number of ranks used) for a pattern's rows."""
    cdef Rows rows = tree.fm.checked_rows(start, stop)
    cdef Work work = Work(0, 0, 0, 0)
    cdef u64 count
    cdef CountOrigin source
    with nogil:
        source = continuation_count_of(&tree.cst, rows, use_cache, &count, &work)
    return count, source, work.ranks


def continuation_counts_and_ranks(SuffixTree tree not None, const u64[:, ::1] ranges):
    """Compute N1+(•α) on the fly for each (first row, number of rows) in `ranges`.

    Return an array of the counts, and an array of the number of ranks that each one used.
    """
    results = np.zeros((2, ranges.shape[0]), np.uint64)
    cdef u64[:, ::1] output = results
    cdef u64 number, length = tree.cst.fm.length
    cdef Rows rows
    cdef Work work
    check_position(1, ranges.shape[1])
    with nogil:
        for number in range(<u64>ranges.shape[0]):
            rows.start = min(ranges[number, 0], length)
            rows.stop = rows.start + min(ranges[number, 1], length - rows.start)
            work.ranks = 0
            output[0, number] = compute_continuation_count(&tree.cst, rows, &work)
            output[1, number] = work.ranks
    return results[0], results[1]


def node_values(SuffixTree tree not None, u64 node):
    """Compute on the fly the values that the cache would hold for an inner node.

    Return the values, and the numbers of ranks used for N1+(•α) and for N′.
    """
    start, stop = tree.shape.leaf_range(node)
    cdef Rows rows = Rows(start, stop)
    cdef u64 values[CACHED_VALUES]
    cdef Work work[2]
    work[0] = work[1] = Work(0, 0, 0, 0)
    with nogil:
        compute_values(&tree.cst, node_of(&tree.cst, rows), rows, values, work)
    return [values[slot] for slot in range(CACHED_VALUES)], (work[0].ranks, work[1].ranks)


def followers(
    SuffixTree tree not None, u64 start, u64 stop, u64 length, bint is_prime, bint use_cache
):
    """Return ((total, N1, N2, N3+), their CountOrigin, the number of ranks used) for a pattern.

    The pattern has `length` symbols, and must occur.
    """
    cdef Rows rows = tree.fm.checked_rows(start, stop)
    check_position(start, stop)
    cdef Work work = Work(0, 0, 0, 0)
    cdef Followers result
    cdef CountOrigin source
    with nogil:
        source = followers_of(&tree.cst, rows, length, is_prime, use_cache, &result, &work)
    return (result.total, result.once, result.twice, result.more), source, work.ranks


def correct_boundary(u64 frequency, u64 left, tuple counts):
    """Return the frequency, continuation count and followers of the pattern #, without $."""
    cdef Followers result = without_last_boundary(
        Followers(counts[0], counts[1], counts[2], counts[3], frequency)
    )
    corrected = (result.total, result.once, result.twice, result.more)
    return without_end_mark(frequency), without_end_mark(left), corrected

"""Context counts: Algorithm 1 and its relatives on the fly, or LOOKUP where a node is cached.

These are counts of the text as it stands, in which # and $ are symbols like any other. The two
corrections that sentences need are in `_counts.pxd`.
"""

import numpy as np

from cstlm.index._suffix_tree cimport LEFT, SuffixTree, inner_depth, node_of
from cstlm.succinct._wavelet cimport wavelet_count_distinct
from cstlm.succinct._words cimport check_position


cdef u64 count_left_contexts(const Cst* cst, Rows rows, Work* work) noexcept nogil:
    """N1+(•α): the different symbols in α's stretch of the BWT (the paper's N1PBACK1)."""
    return wavelet_count_distinct(cst.fm.bwt, rows.start, rows.stop, &work.ranks)


cdef CountOrigin left_contexts_of(
    const Cst* cst, Rows rows, bint use_cache, u64* count, Work* work
) noexcept nogil:
    """N1+(•α) by the cheapest way. It is the same all along an edge, so α's length is no matter."""
    cdef u64 values[CACHED_VALUES]
    if rows.stop - rows.start <= 1:
        count[0] = rows.stop - rows.start
        return FROM_SIZE
    if use_cache and look_up(cst, node_of(cst, rows), values):
        work.cache_hits += 1
        count[0] = values[LEFT]
        return FROM_CACHE
    work.computed += 1
    count[0] = count_left_contexts(cst, rows, work)
    return ON_THE_FLY


cdef CountOrigin followers_of(
    const Cst* cst, Rows rows, u64 length, bint is_prime, bint use_cache, Followers* followers,
    Work* work,
) noexcept nogil:
    """The followers of a pattern of `length` symbols that occurs, by the cheapest way."""
    cdef u64 values[CACHED_VALUES]
    cdef u64 count = rows.stop - rows.start
    cdef CountOrigin source = FROM_SIZE
    cdef Node node
    if count > 1:
        node = node_of(cst, rows)
    if count == 1 or inner_depth(cst, node, rows) > length:
        if is_prime:
            source = left_contexts_of(cst, rows, use_cache, &count, work)
        followers[0] = lone_follower(count, rows.stop - rows.start)
        return source
    if use_cache and look_up(cst, node, values):
        work.cache_hits += 1
        followers[0] = cached_followers(values, rows, is_prime)
        return FROM_CACHE
    work.computed += 1
    followers[0] = count_followers(cst, node, rows, is_prime, work)
    return ON_THE_FLY


def left_contexts(SuffixTree tree not None, u64 start, u64 stop, bint use_cache):
    """(N1+(•α), its Source, the ranks that it took) for a pattern's rows."""
    cdef Rows rows = tree.fm.checked_rows(start, stop)
    cdef Work work = Work(0, 0, 0, 0)
    cdef u64 count
    cdef CountOrigin source
    with nogil:
        source = left_contexts_of(&tree.cst, rows, use_cache, &count, &work)
    return count, source, work.ranks


def left_contexts_of_each(SuffixTree tree not None, const u64[:, ::1] ranges):
    """For rows of (first row, rows): their left contexts on the fly, and the ranks those took."""
    results = np.zeros((2, ranges.shape[0]), np.uint64)
    cdef u64[:, ::1] found = results
    cdef u64 each, length = tree.cst.fm.length
    cdef Rows rows
    cdef Work work
    check_position(1, ranges.shape[1])
    with nogil:
        for each in range(<u64>ranges.shape[0]):
            rows.start = min(ranges[each, 0], length)
            rows.stop = rows.start + min(ranges[each, 1], length - rows.start)
            work.ranks = 0
            found[0, each] = count_left_contexts(&tree.cst, rows, &work)
            found[1, each] = work.ranks
    return results[0], results[1]


def node_values(SuffixTree tree not None, u64 node):
    """What the cache would hold for an inner node, on the fly; and the ranks for N1+(•α) and N′."""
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
    """((total, N1, N2, N3+), their Source, the ranks that they took) for a pattern that occurs."""
    cdef Rows rows = tree.fm.checked_rows(start, stop)
    check_position(start, stop)
    cdef Work work = Work(0, 0, 0, 0)
    cdef Followers found
    cdef CountOrigin source
    with nogil:
        source = followers_of(&tree.cst, rows, length, is_prime, use_cache, &found, &work)
    return (found.total, found.once, found.twice, found.more), source, work.ranks


def correct_boundary(u64 frequency, u64 left, tuple counts):
    """The counts of the lone boundary symbol, with $ taken out."""
    cdef Followers found = without_last_boundary(
        Followers(counts[0], counts[1], counts[2], counts[3], frequency)
    )
    corrected = (found.total, found.once, found.twice, found.more)
    return without_end_mark(frequency), without_end_mark(left), corrected

"""Algorithm 4 of the paper: the counts of counts, from which the discounts are estimated.

Every k-gram of the corpus lies on exactly one edge of the suffix tree, and the k-grams of one edge
have the same counts. So one walk over the edges counts the k-grams of every length at once.

The line numbers are the paper's. The explorer does the walk of line 4, so that it can stop at each
edge (`explanations/index/discounts.py`), and `index/discounts.py` has the formula of line 17. The
build gets the same tallies, and the N1+(••) of lines 11 and 12, in one faster sweep: see
`index/build/_lcp_sweep.pyx`.
"""

import numpy as np

from cstlm.index._fm_index cimport Rows, Work
from cstlm.model.smoothing._smoother cimport Smoother, Smoothing, adjusted_count
from cstlm.succinct._words cimport NOWHERE, check_position, i64, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL, END_SYMBOL


def visit_edge(Smoother smoother not None, boundaries, node):
    """Carry out lines 5 to 10 for the edge that leads to `node`.

    Return the lowest and the highest k of the edge's k-grams, their frequency, their count at a
    lower level, and the sentinel that cut the edge short, or −1. `boundaries` holds the position
    of each # in the corpus.
    """
    cdef Smoothing model = smoother.model
    cdef Rows rows = Rows(node.rows[0], node.rows[1])
    check_position(rows.stop, model.cst.fm.length + 1)

    # Lines 5 and 6: the edge spans these string depths. Those past m̄ are not needed.
    cdef u64 lowest = node.parent_depth + 1
    cdef u64 highest = min(node.depth, model.discount_depth)

    # Line 7: an n-gram may end with the # that closes its sentence, but may not run past it. The
    # last # is followed by $, so it is only a unigram.
    cdef u64 sentinel_depth
    cdef i64 sentinel
    next_boundary = boundaries.count_up_to(node.position)
    if next_boundary < len(boundaries):
        sentinel, sentinel_depth = BOUNDARY_SYMBOL, boundaries[next_boundary] - node.position + 1
    elif smoother.tree.fm.is_textbook:
        # The only sentinel is also <s>, so its edge continues around the whole text.
        sentinel, sentinel_depth = BOUNDARY_SYMBOL, model.cst.fm.length + 1
        highest = min(sentinel_depth, model.discount_depth)
    else:
        sentinel, sentinel_depth = END_SYMBOL, model.cst.fm.length - 1 - node.position

    # Lines 8 and 9: count as Algorithm 3 would at the top level, and then at a lower one. That
    # gives the frequency, and the continuation count unless the k-gram starts with <s>.
    cdef bint at_boundary = smoother.tree.fm.first_symbol(rows.start) == BOUNDARY_SYMBOL
    cdef u64 frequency, lower_count
    cdef Work work = Work(0, 0, 0, 0)
    model.order = lowest
    adjusted_count(&model, rows, lowest, at_boundary, use_cache=False, count=&frequency, work=&work)
    model.order = NOWHERE
    adjusted_count(
        &model, rows, lowest, at_boundary, use_cache=False, count=&lower_count, work=&work
    )

    # Line 10: the range of k ends at the node, at m̄ or at the sentinel.
    if sentinel_depth < highest:
        return lowest, sentinel_depth, frequency, lower_count, sentinel
    return lowest, highest, frequency, lower_count, -1


def tally_counts(const i64[:, ::1] visits, u64 depth):
    """Return how many k-grams have each count from 1 to 4, given results of `visit_edge`.

    The array is indexed by [k − 1, 0 for the top level or 1 for a lower one, count − 1].
    """
    check_position(3, visits.shape[1])
    result = np.zeros((depth, 2, 4), np.int64)  # Line 2.
    cdef i64[:, :, ::1] tallies = result
    cdef i64 edge, k, frequency, lower_count
    for edge in range(visits.shape[0]):
        frequency, lower_count = visits[edge, 2], visits[edge, 3]
        for k in range(max(visits[edge, 0], 1), min(visits[edge, 1], <i64>depth) + 1):  # Line 10.
            if 1 <= frequency <= 4:  # Lines 13 and 14.
                tallies[k - 1, 0, frequency - 1] += 1
            if 1 <= lower_count <= 4:  # Lines 15 and 16.
                tallies[k - 1, 1, lower_count - 1] += 1
    return result

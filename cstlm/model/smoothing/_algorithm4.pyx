"""Algorithm 4 as the paper writes it, an edge at a time, with the counts that the scorer uses.

The build gets the same tallies in one sweep: see `index/build/_lcp_sweep.pyx`.
"""

import numpy as np

from cstlm.index._fm_index cimport Rows, Work
from cstlm.model.smoothing._smoother cimport Smoother, Smoothing, adjusted_count
from cstlm.succinct._words cimport NOWHERE, check_position, i64, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL, END_SYMBOL


def visit_edge(Smoother smoother not None, boundaries, node):
    """Lines 8 to 12, for the edge into a node.

    Returns the first and the last k of its k-grams, their frequency and adjusted count, and the
    sentinel that cut the edge short, or −1.
    """
    cdef Smoothing model = smoother.model
    cdef Rows rows = Rows(node.rows[0], node.rows[1])
    check_position(rows.stop, model.cst.fm.length + 1)
    cdef u64 first = node.parent_depth + 1, limit = min(node.depth, model.discount_depth)
    # An n-gram may end with the # that closes its sentence. The last # is a unigram only.
    cdef u64 reach = model.cst.fm.length - 1 - node.position, frequency, adjusted
    cdef i64 sentinel = END_SYMBOL
    closing = boundaries.count_up_to(node.position)
    if closing < len(boundaries):
        reach, sentinel = boundaries[closing] - node.position + 1, BOUNDARY_SYMBOL
    cdef bint at_boundary = smoother.tree.fm.first_symbol(rows.start) == BOUNDARY_SYMBOL
    cdef Work work = Work(0, 0, 0, 0)
    model.order = first
    adjusted_count(&model, rows, first, at_boundary, False, &frequency, &work)
    model.order = NOWHERE
    adjusted_count(&model, rows, first, at_boundary, False, &adjusted, &work)
    return first, min(limit, reach), frequency, adjusted, sentinel if reach < limit else -1


def tally(const i64[:, ::1] visits, u64 depth):
    """Lines 14 to 16: [k − 1, top or lower, count − 1] after these results of `visit_edge`."""
    found = np.zeros((depth, 2, 4), np.int64)
    cdef i64[:, :, ::1] tallies = found
    cdef i64 visit, k, kind, count
    check_position(3, visits.shape[1])
    for visit in range(visits.shape[0]):
        for k in range(max(visits[visit, 0], 1), min(visits[visit, 1], <i64>depth) + 1):
            for kind in range(2):
                count = visits[visit, 2 + kind]
                if 1 <= count <= 4:
                    tallies[k - 1, kind, count - 1] += 1
    return found

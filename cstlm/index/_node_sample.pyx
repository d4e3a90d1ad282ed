"""Looks at evenly spread inner nodes, for charts whose cost must not grow with the corpus."""

import numpy as np

from cstlm.index._counts cimport compute_values, look_up
from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport CACHED_VALUES, Cst, SuffixTree, inner_depth, node_of
from cstlm.succinct._parentheses cimport Node, end_of, leaves_before, opens_at
from cstlm.succinct._words cimport check_position, u64

cdef u64 SCATTER = 0x9E3779B97F4A7C15  # so that the probes do not fall in step with the tree


def survey_nodes(SuffixTree tree not None, u64 stride):
    """One row (string depth, size, the cached kinds of value) for each inner node that is met.

    One parenthesis in every `stride` is probed, so each node has the same chance.
    """
    check_position(stride - 1, tree.cst.shape.length)
    cdef const Cst* cst = &tree.cst
    cdef u64 probes = cst.shape.length // stride, probe, position, count = 0
    table = np.empty((probes, 2 + CACHED_VALUES), np.uint64)
    cdef u64[:, ::1] found = table
    cdef Rows rows
    cdef Node node
    cdef Work work[2]
    with nogil:
        for probe in range(probes):
            position = probe * stride + (probe * SCATTER >> 32) % stride
            if not (opens_at(cst.shape, position) and opens_at(cst.shape, position + 1)):
                continue
            rows.start = leaves_before(cst.shape, position)
            rows.stop = leaves_before(cst.shape, end_of(cst.shape, position))
            node = node_of(cst, rows)
            found[count, 0], found[count, 1] = inner_depth(cst, node, rows), rows.stop - rows.start
            if not look_up(cst, node, &found[count, 2]):
                compute_values(cst, node, rows, &found[count, 2], work)
            count += 1
    return table[:count]

"""Samples the inner nodes of the suffix tree, for charts whose cost must not grow with the corpus.
"""

import numpy as np

from cstlm.index._algorithm2 cimport compute_values
from cstlm.index._counts cimport look_up
from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport CACHED_VALUES, Cst, SuffixTree, inner_depth, node_of
from cstlm.succinct._parentheses cimport Node, leaves_before, node_end, opens_at
from cstlm.succinct._words cimport check_position, u64

# This hash multiplier varies the probes' offsets, so that they miss no regular pattern in the tree.
cdef u64 SCATTER = 0x9E3779B97F4A7C15


def sample_inner_nodes(SuffixTree tree not None, u64 stride):
    """Return a table with one row per sampled inner node: string depth, size, and cache values.

    One parenthesis in every `stride` is probed, so each node is equally likely to be sampled. The
    values of a node that is not cached are computed on the fly.
    """
    check_position(stride - 1, tree.cst.shape.length)
    cdef const Cst* cst = &tree.cst
    cdef u64 probes = cst.shape.length // stride, probe, position, count = 0
    table = np.empty((probes, 2 + CACHED_VALUES), np.uint64)
    cdef u64[:, ::1] output = table
    cdef Rows rows
    cdef Node node
    cdef Work work[2]
    with nogil:
        for probe in range(probes):
            position = probe * stride + (probe * SCATTER >> 32) % stride
            if not (opens_at(cst.shape, position) and opens_at(cst.shape, position + 1)):
                continue  # Only "((" opens an inner node.
            rows.start = leaves_before(cst.shape, position)
            rows.stop = leaves_before(cst.shape, node_end(cst.shape, position))
            node = node_of(cst, rows)
            output[count, 0] = inner_depth(cst, node, rows)
            output[count, 1] = rows.stop - rows.start
            if not look_up(cst, node, &output[count, 2]):
                compute_values(cst, node, rows, &output[count, 2], work)
            count += 1
    return table[:count]

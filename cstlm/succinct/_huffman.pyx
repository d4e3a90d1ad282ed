"""Huffman code lengths, in linear time once the frequencies are sorted."""

import numpy as np

from cstlm.succinct._words cimport u64


def code_lengths(frequencies):
    """The length of each symbol's code. A lone symbol gets one bit."""
    cdef u64 symbols = len(frequencies)
    if symbols < 2:
        return np.ones(symbols, np.uint64)
    order = np.argsort(frequencies, kind="stable")
    # Leaves first, then the merged nodes as they are made. Both runs ascend, so the lightest
    # node is always at the front of one of them (van Leeuwen 1976).
    nodes = np.zeros(2 * symbols - 1, np.uint64)
    nodes[:symbols] = frequencies[order]
    cdef u64[::1] weight = nodes
    cdef u64[::1] parent = np.empty_like(nodes)
    cdef u64[::1] depth = weight  # weights are no longer needed when depths are known
    cdef u64 leaf = 0, merged = symbols, root = 2 * symbols - 2, node, lightest, _side
    with nogil:
        for node in range(symbols, root + 1):
            for _side in range(2):
                if leaf < symbols and (merged == node or weight[leaf] <= weight[merged]):
                    lightest = leaf
                    leaf += 1
                else:
                    lightest = merged
                    merged += 1
                weight[node] += weight[lightest]
                parent[lightest] = node
        depth[root] = 0
        for node in reversed(range(root)):
            depth[node] = depth[parent[node]] + 1
    lengths = np.empty(symbols, np.uint64)
    lengths[order] = nodes[:symbols]
    return lengths

"""Computes the lengths of a Huffman code, in linear time once the frequencies are sorted.

`prefix_code.py` then chooses code words of those lengths.
"""

import numpy as np

from cstlm.succinct._words cimport u64


def code_lengths(frequencies):
    """Return the length of each symbol's code word. An alphabet of one symbol gets one bit."""
    cdef u64 symbols = len(frequencies)
    if symbols < 2:
        return np.ones(symbols, np.uint64)
    order = np.argsort(frequencies, kind="stable")
    # The array holds two queues: the leaves, and then the merged nodes in the order of creation.
    # Both are sorted by weight, so the lightest node is at the front of one (van Leeuwen 1976).
    nodes = np.zeros(2 * symbols - 1, np.uint64)
    nodes[:symbols] = frequencies[order]
    cdef u64[::1] weight = nodes
    cdef u64[::1] parent = np.empty_like(nodes)
    cdef u64[::1] depth = weight  # The depths overwrite the weights once the tree is built.
    cdef u64 next_leaf = 0, next_merged = symbols  # the fronts of the two queues
    cdef u64 root = 2 * symbols - 2, node, lightest, _side
    with nogil:
        for node in range(symbols, root + 1):
            for _side in range(2):
                if next_leaf < symbols and (
                    next_merged == node or weight[next_leaf] <= weight[next_merged]
                ):
                    lightest = next_leaf
                    next_leaf += 1
                else:
                    lightest = next_merged
                    next_merged += 1
                weight[node] += weight[lightest]
                parent[lightest] = node
        depth[root] = 0
        for node in reversed(range(root)):
            depth[node] = depth[parent[node]] + 1
    lengths = np.empty(symbols, np.uint64)
    lengths[order] = nodes[:symbols]
    return lengths

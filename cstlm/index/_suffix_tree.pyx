"""The compressed suffix tree: an FM-index, the tree's shape, string depths, and the cache.

A node is the position of its opening parenthesis, and the root is 0. The LCP array is implied:
an entry is the string depth of the node at which two neighbouring leaves part.
"""

import numpy as np

from cstlm.succinct._parentheses cimport ancestor_of, end_of, excess_at, leaves_before
from cstlm.succinct._words cimport require

VALUES_A_NODE = CACHED_VALUES


cdef Rows rows_of_prefix(const Cst* cst, u64 row, u64 length) noexcept nogil:
    """The rows that share a row's first `length` symbols, of which it must have that many.

    They are the leaves of its highest ancestor that is as deep. Binary search finds that in
    O(log length · log n), since no more than `length` nodes lie above it.
    """
    cdef const Parens* shape = cst.shape
    cdef u64 node = node_of(cst, Rows(row, row + 1)).position, ancestor, middle
    cdef u64 above = excess_at(shape, node), too_few = 0  # nodes above it; the root has none
    if above > length:
        node, above = ancestor_of(shape, node, above - length), length
    while too_few + 1 < above:
        middle = (too_few + above) // 2
        ancestor = ancestor_of(shape, node, above - middle)
        if dac_at(cst.depths, (ancestor + middle) // 2 - leaves_before(shape, ancestor)) < length:
            too_few = middle
        else:
            node, above = ancestor, middle
    cdef u64 stop = min(leaves_before(shape, end_of(shape, node)), cst.fm.length)
    return Rows(min(leaves_before(shape, node), row), max(stop, row + 1))


cdef class SuffixTree:
    def __cinit__(self, parts):
        self.fm = FmIndex(parts["bwt"], parts["samples"])
        self.shape = Parentheses(parts["shape"])
        self.depths = DacArray(parts["depths"])
        self.is_cached = RrrVector(parts["cache"]["is_cached"])
        self.cached = DacArray(parts["cache"]["values"])
        self.cst = Cst(
            &self.fm.fm, &self.shape.parens, &self.depths.dac, &self.is_cached.rrr, &self.cached.dac
        )
        nodes = len(self.shape)
        require(
            self.cst.shape.leaves == len(self.fm) == nodes - len(self.depths)
            and len(self.is_cached) == nodes
            and len(self.cached) == CACHED_VALUES * self.is_cached.rank(nodes),
            "the parts of the suffix tree differ in size",
        )

    def size(self, u64 node):
        """The leaves below a node: how often its label occurs."""
        start, stop = self.shape.leaf_range(node)
        return stop - start

    def degree(self, u64 node):
        node_id = self.shape.id(node)
        if self.is_cached[node_id]:
            return self.cached[CACHED_VALUES * self.is_cached.rank(node_id) + RIGHT]
        return len(self.shape.children(node))

    def string_depth(self, u64 node):
        """The length of a node's label."""
        start, _ = self.shape.leaf_range(node)
        if self.shape.is_leaf(node):
            return len(self.fm) - self.fm.locate(start)
        return self.depths[self.shape.id(node) - start]

    def label(self, u64 node, u64 start, u64 stop):
        """Symbols `start` to `stop` of a node's label, or as many as it has."""
        stop = min(stop, self.string_depth(node))
        position = self.fm.locate(self.shape.leaf_range(node)[0])
        return self.fm.extract(position + min(start, stop), position + stop)

    def edge_label(self, u64 node, u64 limit):
        """Up to `limit` symbols of the edge that leads to a node."""
        parent = self.shape.parent(node)
        start = 0 if parent is None else self.string_depth(parent)
        return self.label(node, start, start + limit)

    def lcp(self, u64 row):
        """How many symbols a row's suffix shares with the one above."""
        return self.string_depth(self.shape.fork_before(row)) if row else 0

    def columns(self, u64 start, u64 stop):
        """SA and LCP for a range of rows."""
        cdef u64 row
        entries = [(self.fm.locate(row), self.lcp(row)) for row in range(start, stop)]
        return tuple(np.array(entries, np.int64).reshape(-1, 2).T)

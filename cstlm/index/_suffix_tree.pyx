"""The compressed suffix tree: an FM-index, the tree's shape, its string depths, and the cache.

Purpose: answer questions about the contexts of a pattern. Each leaf is a row of the suffix array,
and each inner node is a pattern that more than one distinct symbol follows. A node's *label* is
the text on the path from the root, and its *string depth* is the length of that label. A node is
identified by the position of its opening parenthesis, so the root is 0.

Space: a text of n symbols has fewer than 2n nodes. Beyond the FM-index, the shape takes 2 bits per
node plus a small directory, and each inner node has a string depth in a variable-length code (DAC).
The cache has a compressed bit per node, and seven DAC numbers per cached node. Labels are not
stored, since the FM-index can read them back. Nor is the LCP array: an entry is the string depth of
the lowest common ancestor of two neighbouring leaves.

Cost: finding the node of a range of rows usually takes a few cache misses, and O(log n) time at
worst. An inner node's string depth is one DAC read. A label, or a leaf's string depth, needs the
FM-index to locate a row.

Source: Ohlebusch et al. (2010). The paper adds the cache in section 4.2.
"""

import numpy as np

from cstlm.succinct._parentheses cimport ancestor_of, excess_at, leaves_before, node_end
from cstlm.succinct._words cimport require

VALUES_PER_NODE = CACHED_VALUES


cdef Rows rows_of_prefix(const Cst* cst, u64 row, u64 length) noexcept nogil:
    """Return the rows that share the first `length` symbols of a row, whose suffix must be that
    long.

    These rows are the leaves of the row's highest ancestor with a string depth of at least
    `length`. That ancestor has at most `length` nodes above it, so binary search takes O(log length
    · log n).
    """
    cdef const Parens* shape = cst.shape
    cdef u64 node = node_of(cst, Rows(row, row + 1)).position, ancestor, middle
    # The search is over tree depths, which count the nodes above a node. The root's is 0.
    cdef u64 tree_depth = excess_at(shape, node), too_shallow = 0
    if tree_depth > length:
        node = ancestor_of(shape, node, tree_depth - length)
        tree_depth = length
    while too_shallow + 1 < tree_depth:
        middle = (too_shallow + tree_depth) // 2
        ancestor = ancestor_of(shape, node, tree_depth - middle)
        # A node's id is half the sum of its position and its tree depth.
        if dac_at(cst.depths, (ancestor + middle) // 2 - leaves_before(shape, ancestor)) < length:
            too_shallow = middle
        else:
            node, tree_depth = ancestor, middle
    # Even in a damaged index, the result includes `row` and does not reach past the last row.
    cdef u64 stop = min(leaves_before(shape, node_end(shape, node)), cst.fm.length)
    return Rows(min(leaves_before(shape, node), row), max(stop, row + 1))


cdef class SuffixTree:
    """The owner of a `Cst` and its structures, with checked methods for Python."""

    def __cinit__(self, parts):
        self.fm = FmIndex(parts["bwt"], parts["samples"])
        self.shape = Parentheses(parts["shape"])
        self.depths = DacArray(parts["depths"])
        self.is_cached = RrrVector(parts["cache"]["is_cached"])
        self.cached = DacArray(parts["cache"]["values"])
        (self.min_cached_size,) = parts["cache"]["min_size"].tolist()
        self.cst = Cst(
            &self.fm.fm, &self.shape.parens, &self.depths.dac, &self.is_cached.rrr,
            &self.cached.dac, self.min_cached_size,
        )
        nodes = len(self.shape)
        require(
            self.cst.shape.leaves == len(self.fm) == nodes - len(self.depths)
            and len(self.is_cached) == nodes
            and len(self.cached) == CACHED_VALUES * self.is_cached.rank(nodes),
            "the parts of the suffix tree differ in size",
        )

    def size(self, u64 node):
        """Return the number of leaves below a node, which is the frequency of its label."""
        start, stop = self.shape.leaf_range(node)
        return stop - start

    def degree(self, u64 node):
        """Return the number of children of a node, from the cache if possible."""
        node_id = self.shape.id(node)
        if self.is_cached[node_id]:
            return self.cached[CACHED_VALUES * self.is_cached.rank(node_id) + RIGHT]
        return len(self.shape.children(node))

    def string_depth(self, u64 node):
        """Return the length of a node's label."""
        start, _ = self.shape.leaf_range(node)
        if self.shape.is_leaf(node):
            return len(self.fm) - self.fm.locate(start)
        return self.depths[self.shape.id(node) - start]

    def label(self, u64 node, u64 start, u64 stop):
        """Return symbols `start` to `stop` of a node's label, or fewer if the label is shorter."""
        stop = min(stop, self.string_depth(node))
        position = self.fm.locate(self.shape.leaf_range(node)[0])
        return self.fm.extract(position + min(start, stop), position + stop)

    def edge_label(self, u64 node, u64 limit):
        """Return up to `limit` symbols of the edge that leads to a node."""
        parent = self.shape.parent(node)
        start = 0 if parent is None else self.string_depth(parent)
        return self.label(node, start, start + limit)

    def lcp(self, u64 row):
        """Return the length of the common prefix of a row's suffix and the previous row's."""
        return self.string_depth(self.shape.lca_with_previous_leaf(row)) if row else 0

    def columns(self, u64 start, u64 stop):
        """Return the suffix array and the LCP array for a range of rows."""
        cdef u64 row
        entries = [(self.fm.locate(row), self.lcp(row)) for row in range(start, stop)]
        return tuple(np.array(entries, np.int64).reshape(-1, 2).T)

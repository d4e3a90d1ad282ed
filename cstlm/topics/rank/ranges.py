"""Follows a range of BWT rows down the wavelet tree of a short text, and draws the result.

Within a node, the rows occupy consecutive bits. Lessons describe those bits by how many to skip and
how many to take, and the pictures put them in brackets.
"""

from typing import NamedTuple

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint, marked, plain
from cstlm.draw.tree_figures import BitNode, BitTree
from cstlm.pages.fact_context import FactContext
from cstlm.pages.index_figures import ALL_LEVELS


class NodeRange(NamedTuple):
    """The part of one node that a range of rows occupies."""

    path: str
    skip: int
    take: int
    bits: str  # all of the node's bits; empty for a leaf
    leaf: str  # the name of the leaf's symbol; empty for an inner node

    @property
    def bits_before(self) -> str:
        return self.bits[: self.skip]

    @property
    def bits_taken(self) -> str:
        return self.bits[self.skip : self.skip + self.take]

    @property
    def shown(self) -> str:
        """The node's bits with the range in brackets, or the leaf's symbol with its count."""
        if not self.take:
            return self.leaf or self.bits
        if self.leaf:
            return f"{marked('symbol.box', plain(self.leaf))}×{self.take}"
        after = self.bits[self.skip + self.take :]
        return f"{self.bits_before}[{marked('interval.box', self.bits_taken)}]{after}"


def parse_rows(fact_context: FactContext, text: str) -> range:
    """Parse "FIRST LAST" as a range of rows that includes both."""
    first, _, last = text.partition(" ")
    start, end = sorted((fact_context.row(first), fact_context.row(last)))
    return range(start, end + 1)


def node_range(fact_context: FactContext, rows: range, path: str) -> NodeRange:
    """Return the part of the node at `path` that `rows` occupy."""
    bwt, length = fact_context.store.fm.bwt, fact_context.drawable_rows
    start, stop = (bwt.rank_path(path, end)[-1] for end in (rows.start, rows.stop))
    if (symbol := bwt.leaf_at(path)) is not None:
        return NodeRange(path, start, stop - start, "", fact_context.formatter.symbol(symbol))
    return NodeRange(path, start, stop - start, bwt.node_bits(path, 0, length), "")


def visited_nodes(
    fact_context: FactContext, rows: range, levels: int = ALL_LEVELS
) -> list[NodeRange]:
    """List the root and the children of each node that `rows` reach, on the first `levels`."""
    nodes = [node_range(fact_context, rows, "")]
    for node in nodes:  # The list grows during the loop, which makes the order breadth-first.
        if node.take and not node.leaf and len(node.path) + 1 < levels:
            nodes.extend(node_range(fact_context, rows, node.path + bit) for bit in "01")
    return nodes


def range_tree(fact_context: FactContext, rows: range, levels: int = ALL_LEVELS) -> BitTree:
    """Draw the wavelet tree, with `rows` marked on its first `levels` levels."""

    def subtree(path: str) -> BitNode:
        node = node_range(fact_context, rows if len(path) < levels else range(0), path)
        children = [] if node.leaf else [subtree(path + bit) for bit in "01"]
        return BitNode([node.shown], children, node.take > 0)

    return BitTree(f"Rows {rows[0]} to {rows[-1]} in the wavelet tree", subtree(""))


def range_steps(fact_context: FactContext, rows: range, levels: int = ALL_LEVELS) -> Table:
    """Tabulate how many bits to skip and to take in each node that the query visits."""
    cells = [
        [node.path or "root", str(node.skip), str(node.take), node.shown]
        if node.take
        else [node.path, str(node.skip), "0", faint("stop")]
        for node in visited_nodes(fact_context, rows, levels)
    ]
    return Table("The range in each node", cells, "<>><", ("node", "skip", "take", ""))

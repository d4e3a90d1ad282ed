"""The stages by which a student builds a suffix tree on paper, for facts, figures and problems.

The suffixes go into a trie in order of position. Then chains of edges are merged, and the children
are sorted. Each stage is read from the engine's finished tree, by undoing the later stages.
"""

from collections.abc import Iterator
from typing import NamedTuple

from cstlm.draw.marks import faint, marked, plain
from cstlm.draw.sideways_tree import SidewaysTree
from cstlm.draw.tree_figures import Branch
from cstlm.errors import parse_whole_number
from cstlm.explanations.index.tree_nodes import ROOT, read_node
from cstlm.explanations.token_format import with_prefix_marked
from cstlm.pages.fact_context import FactContext


class PaperNode(NamedTuple):
    """A node of the suffix tree, with its labels written out in full."""

    path: list[str]  # the symbols from the root to the node
    parent_depth: int
    positions: list[int]  # of the suffixes that pass through the node, in suffix array order
    children: list["PaperNode"]  # in sorted order

    @property
    def edge(self) -> list[str]:
        """The symbols on the edge from the node's parent."""
        return self.path[self.parent_depth :]

    @property
    def children_as_inserted(self) -> list["PaperNode"]:
        """The children, in the order in which the suffixes created them."""
        return sorted(self.children, key=lambda child: min(child.positions))

    def descendants(self) -> Iterator["PaperNode"]:
        """Yield every node below this one, depth first and in sorted order."""
        for child in self.children:
            yield child
            yield from child.descendants()

    def leaves_as_inserted(self) -> list[int]:
        """Return the positions of the leaves from top to bottom, before any children are sorted."""
        below = (child.leaves_as_inserted() for child in self.children_as_inserted)
        return [position for positions in below for position in positions] or self.positions


class PaperTree:
    """The suffix tree of a short text, which can be drawn at each stage."""

    def __init__(self, fact_context: FactContext) -> None:
        self.fact_context = fact_context
        symbols = fact_context.store.fm.extract(0, fact_context.drawable_rows)
        self.text = [plain(fact_context.formatter.symbol(symbol)) for symbol in symbols]
        self.root = self._read(ROOT)

    def _read(self, handle: int) -> PaperNode:
        tree = self.fact_context.store.tree
        node = read_node(tree, handle)
        children = [] if node.is_leaf else tree.shape.children(handle)[:, 0].tolist()
        return PaperNode(
            self.text[node.position : node.position + node.depth],
            node.parent_depth,
            tree.fm.locate_all(*node.rows).tolist(),
            [*map(self._read, children)],
        )

    def spell(self, symbols: list[str]) -> str:
        """Join symbols into a label."""
        return self.fact_context.formatter.gap.join(symbols)

    def position(self, text: str) -> int:
        """Parse a position in the text."""
        return parse_whole_number(text, "position", 0, len(self.text) - 1)

    def node_of(self, pattern: str) -> PaperNode:
        """Return the node at which the pattern's path ends, or else the next node on that edge."""
        rows = self.fact_context.require_occurrence(pattern).rows
        positions = self.root.positions[slice(*rows)]
        return next(node for node in self.root.descendants() if node.positions == positions)

    @property
    def internal_nodes(self) -> list[PaperNode]:
        """The nodes that have children, apart from the root."""
        return [node for node in self.root.descendants() if node.children]

    @property
    def trie_size(self) -> int:
        """The number of nodes in the trie of all the suffixes, including the root."""
        return 1 + sum(len(node.edge) for node in self.root.descendants())

    def shared_length(self, position: int) -> int:
        """Return how many symbols of this suffix are already in the trie when it is inserted."""
        return sum(
            len(node.edge)
            for node in self.internal_nodes
            if position in node.positions and min(node.positions) < position
        )

    def _branch(self, symbols: list[str], children: list[Branch], colour: str) -> Branch:
        """Return one edge with this label. A `colour` highlights it."""
        style_name = {"symbol": "symbol.box", "result": "result.strong", "": ""}[colour]
        return Branch(marked(style_name, self.spell(symbols)), children, colour or "faint")

    def trie_figure(
        self, last: int | None = None, shows_insertion: bool = False, boxed: PaperNode | None = None
    ) -> SidewaysTree:
        """Draw the trie of the suffixes at positions 0 to `last`, or of all the suffixes.

        `shows_insertion` boxes the edges that the last suffix reused, and highlights its new ones.
        Otherwise, the first edge of the chain that leads to the node `boxed` is boxed.
        """
        end = len(self.text) - 1 if last is None else last

        def chains(parent: PaperNode) -> Iterator[Branch]:
            for node in parent.children_as_inserted:
                if min(node.positions) > end:
                    break
                colour = ""
                if shows_insertion and end in node.positions:
                    colour = "result" if min(node.positions) == end else "symbol"
                below = [*chains(node)]
                for symbol in reversed(node.edge[1:]):
                    below = [self._branch([symbol], below, colour)]
                yield self._branch(node.edge[:1], below, "symbol" if node is boxed else colour)

        title = "The trie of all the suffixes"
        if end < len(self.text) - 1:
            title = f"The trie of suffixes 0 to {end}" if end else "The trie of suffix 0"
        cells = [[faint(each)] for each in self.root.leaves_as_inserted() if each <= end]
        return SidewaysTree(title, Branch("", [*chains(self.root)]), ["suffix"], cells)

    def tree_figure(
        self, is_sorted: bool, pattern: str = "", boxed: PaperNode | None = None
    ) -> SidewaysTree:
        """Draw the tree with merged edges.

        The pattern's path and leaves are highlighted, and so is the edge into the node `boxed`.
        """
        below = set(self.node_of(pattern).positions) if pattern else set()
        length = len(self.fact_context.pattern(pattern).symbols) if pattern else 0

        def branch(node: PaperNode) -> Branch:
            children = node.children if is_sorted else node.children_as_inserted
            matched = len(node.edge) if node is boxed else 0
            if below and below <= set(node.positions):
                matched = length - node.parent_depth
            label = with_prefix_marked(
                node.edge, matched, "symbol.box", self.fact_context.formatter.gap
            )
            return Branch(label, [*map(branch, children)])

        def cell(number: int, position: int) -> str:
            return marked("interval.box" if position in below else "faint", number)

        if is_sorted:
            rows = enumerate(self.root.positions)
            cells = [[cell(each, each), cell(row, each)] for row, each in rows]
            return SidewaysTree("The suffix tree", branch(self.root), ["SA", "row"], cells)
        cells = [[cell(each, each)] for each in self.root.leaves_as_inserted()]
        return SidewaysTree("The trie with merged edges", branch(self.root), ["suffix"], cells)

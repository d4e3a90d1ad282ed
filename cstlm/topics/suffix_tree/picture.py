"""Draws the suffix tree for the pages in `page.py`: whole, or one line of the outline at a time.

The whole tree lies on its side, with the root at the top left. Each leaf then has a line of its
own, as each row of the suffix array does. A line's "stem" is the part of the tree that is drawn to
the left of its last edge.
"""

from typing import NamedTuple, TypeAlias

from cstlm.draw.grid import grid
from cstlm.draw.lines import clickable, clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain, rule, runs
from cstlm.draw.panes import Pane, PaneContent, PaneSize, wrap_paragraphs
from cstlm.explanations import numbers
from cstlm.explanations.index.tree_nodes import TreeNode, format_label
from cstlm.explanations.token_format import TokenFormatter
from cstlm.pages.panes.node_signs import CACHED_NODE, LEAF, OTHER_NODE, node_sign

LEGEND = f"{marked('cached', CACHED_NODE)} cached  {OTHER_NODE} not cached  {LEAF} leaf"

# The layouts to try, from the most spacious: the maximum width of an inner edge's label, and the
# number of dashes on each side of it.
_LAYOUTS = ((24, 4), (24, 1), (12, 1), (8, 1), (5, 1))
_LEAF_COLUMNS_WIDTH = 11  # the leaf's sign, its SA entry and its row
_OUTLINE_NUMBER_WIDTH = 13

_LeafLine: TypeAlias = tuple[str, TreeNode]  # a line's stem, and its leaf


def _format_edge(formatter: TokenFormatter, node: TreeNode) -> str:
    """Format the label of the edge into a node, with … if only the start of it was read."""
    is_cut = len(node.edge) < node.depth - node.parent_depth
    return formatter.symbols(node.edge) + ("…" if is_cut else "")


def _stem_width(leaf_lines: list[_LeafLine]) -> int:
    return max(width_of(stem) for stem, _ in leaf_lines)


def _spacer_line(stem: str) -> str:
    """Return the line to draw above a stem, which has only the vertical strokes that reach it."""
    cells = (
        "".join("│" if sign in "│├╰" else " " for sign in text)
        if style_names == ("rule",)
        else " " * width_of(text)
        for text, style_names in runs(stem)
    )
    return rule("".join(cells))


class WholeTreeDrawing:
    """The drawing of a small tree. `nodes` must hold all of its nodes, ordered by id."""

    def __init__(self, formatter: TokenFormatter, nodes: list[TreeNode]) -> None:
        self.formatter, self.nodes = formatter, nodes
        self._children: list[list[TreeNode]] = [[] for _ in nodes]
        # The ids are in depth-first order, so a stack of ancestors finds each node's parent.
        path: list[TreeNode] = []
        for node in nodes:
            while path and path[-1].rows[1] <= node.rows[0]:
                path.pop()
            if path:
                self._children[path[-1].id].append(node)
            path.append(node)
        # Ask for enough width to show most inner edges in full, and the start of the leaves' edges.
        root = nodes[0]
        compact = self._leaf_lines(root, root, edge_width=12, dashes=1)
        self.min_width = max(_stem_width(compact) + 24, 40)

    def draw(self, chosen: TreeNode, size: PaneSize) -> PaneContent | MarkedLines:
        """Draw the tree in the most spacious layout that fits, and highlight `chosen`."""
        width, height = size
        for edge_width, dashes in _LAYOUTS:
            leaf_lines = self._leaf_lines(self.nodes[0], chosen, edge_width, dashes)
            width_for_leaves = 30 if dashes > 1 else 16
            if _stem_width(leaf_lines) + width_for_leaves <= width:
                break
        else:
            return wrap_paragraphs(
                ["This tree is too deep for the window. Press o to see it as an outline."], width
            )
        longest_line = max(
            width_of(stem + _format_edge(self.formatter, leaf)) for stem, leaf in leaf_lines
        )
        tree_width = min(longest_line + 1 + dashes, width - _LEAF_COLUMNS_WIDTH)
        is_double_spaced = 2 * len(leaf_lines) <= height
        lines = [marked("heading", f"{'':{tree_width}}   SA  row")]
        for row, (stem, leaf) in enumerate(leaf_lines):
            start = stem + self._edge(leaf, chosen, tree_width - width_of(stem) - 1)
            end = clickable(
                "step", leaf.id, f"{node_sign(leaf, leaf == chosen)}{leaf.position:>4} "
            )
            is_below = chosen.rows[0] <= row < chosen.rows[1]
            number = marked("interval", f"┃{row:>3}") if is_below else faint(f"{row:>4}")
            if is_double_spaced and row > 0:
                lines.append(_spacer_line(stem))
            lines.append(start + rule("─" * (tree_width - width_of(start))) + end + number)
        return PaneContent.of(lines, range(chosen.rows[0], chosen.rows[0] + 1), headings=1)

    def _edge(self, node: TreeNode, chosen: TreeNode, width: int) -> str:
        """Draw the label of the edge into `node`, boxed if it is on the path to `chosen`."""
        label = clip(_format_edge(self.formatter, node), width)
        is_above = node.rows[0] <= chosen.rows[0] and chosen.rows[1] <= node.rows[1]
        return clickable("step", node.id, marked("symbol.box", plain(label)) if is_above else label)

    def _leaf_lines(
        self, node: TreeNode, chosen: TreeNode, edge_width: int, dashes: int
    ) -> list[_LeafLine]:
        """Return each leaf below `node`, with the stem that leads to it from `node`."""
        if node.is_leaf:
            return [("", node)]
        leaf_lines = []
        children = self._children[node.id]
        horizontal = "─" * dashes
        for child in children:
            is_last = child is children[-1]
            if child is children[0]:
                fork = clickable("step", node.id, node_sign(node, node == chosen)) + rule(
                    horizontal
                )
            else:
                fork = rule(("╰" if is_last else "├") + horizontal)
            # A leaf's edge is left to `draw`, which gives it whatever width remains.
            edge = "" if child.is_leaf else self._edge(child, chosen, edge_width) + rule(horizontal)
            below = (" " if is_last else rule("│")) + " " * (dashes + width_of(edge))
            child_lines = self._leaf_lines(child, chosen, edge_width, dashes)
            for number, (stem, leaf) in enumerate(child_lines):
                prefix = fork + edge if number == 0 else below
                leaf_lines.append((prefix + stem, leaf))
        return leaf_lines


class OutlineEntry(NamedTuple):
    """One line of the outline: a node, or a "more" line that represents its unlisted children."""

    stem: str  # the branches that are drawn before the node
    handle: int
    is_open: bool = False  # whether the node's children are listed below it
    hidden_children: int = 0  # the number of unlisted children on a "more" line, and otherwise 0


def outline_line(formatter: TokenFormatter, entry: OutlineEntry, node: TreeNode, width: int) -> str:
    """Draw one line of the outline. It ends with the node's frequency, or a leaf's SA entry."""
    stem = rule(entry.stem if len(entry.stem) <= width // 2 else "…" + entry.stem[-width // 2 :])
    if entry.hidden_children:
        return stem + faint(f"… {entry.hidden_children:,} more")
    arrow = " " if node.is_leaf else faint("▾" if entry.is_open else "▸")
    label = _format_edge(formatter, node) if node.depth else "root"
    number = faint(f"SA {node.position}") if node.is_leaf else f"{node.size:,}"
    left = fit(f"{stem}{node_sign(node)}{arrow} {label}", width - _OUTLINE_NUMBER_WIDTH)
    return left + fit(number, _OUTLINE_NUMBER_WIDTH, ">")


def node_details_pane(formatter: TokenFormatter, node: TreeNode, degree: int) -> Pane:
    """Tabulate a node's size, degree, interval, string depth, id, and whether it is cached."""
    details = [
        ("leaves", f"{node.size:,}"),
        ("children", f"{degree:,}"),
        ("interval", marked("interval", numbers.rows(node.rows))),
        ("string depth", str(node.depth)),
        ("node id", str(node.id)),
        ("cached", marked("cached", "yes") if node.is_cached else "no"),
    ]
    lines = grid([[faint(name), value] for name, value in details], "<<")
    min_width = 18 + 2 * len(str(len(formatter.store.fm)))
    return Pane(format_label(formatter, node), lambda _: lines, min_width=min_width, max_width=44)

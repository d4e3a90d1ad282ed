"""A figure (`figures.py`) of a tree on its side, in which every path reads from left to right.

Each leaf has a line of its own, so the leaves can stand beside the rows of a table.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from cstlm.draw.figures import Figure, Table
from cstlm.draw.lines import width_of
from cstlm.draw.marks import MarkedLines, marked
from cstlm.draw.shapes import CELL_WIDTH, LINE_HEIGHT, Drawing, dot, join_shapes, label, stroke
from cstlm.draw.tree_figures import Branch

_FORK, _SINGLE_CHILD, _LEAF = "●", "·", "○"
_MAX_SPACED_LEAVES = 7  # A tree with more leaves has no blank lines between them.
_MAX_ROOMY_WIDTH = 36  # A wider tree has no dash after each label.

# The vector drawing, in pixels.
_RADIUS = 4  # of a leaf or a fork
_SMALL_RADIUS = 2  # of a node with one child
_EDGE_PADDING = 13  # on each side of a label


@dataclass(frozen=True)
class SidewaysTree(Figure):
    """A tree with its root at the top left, and a row of `cells` beside each leaf."""

    root: Branch
    headings: Sequence[str]
    cells: Sequence[Sequence[str]]

    @property
    def _table(self) -> Table:
        return Table("", self.cells, ">" * len(self.headings), self.headings)

    def _subtree(self, branch: Branch, dash: str, is_spaced: bool) -> MarkedLines:
        """Draw the node of `branch` and its descendants. A leaf's line ends with its label."""
        if not branch.children:
            return [""]
        lines = []
        for number, child in enumerate(branch.children):
            is_last = number == len(branch.children) - 1
            if number == 0:
                fork = _SINGLE_CHILD if is_last else _FORK
            else:
                fork = marked("faint", "╰" if is_last else "├")
                lines += [marked("faint", "│")] if is_spaced else []
            edge = marked(child.style_name, "─") + child.edge + marked(child.style_name, dash)
            below = (" " if is_last else marked("faint", "│")) + " " * width_of(edge)
            first, *others = self._subtree(child, dash, is_spaced)
            lines += [fork + edge + first, *(below + line for line in others)]
        return lines

    def lines(self, width: int) -> MarkedLines:
        is_spaced = len(self.cells) <= _MAX_SPACED_LEAVES
        for dash in ("─", ""):
            tree = self._subtree(self.root, dash, is_spaced)
            if (tree_width := max(map(width_of, tree))) <= _MAX_ROOMY_WIDTH:
                break
        heading, *rows = self._table.lines(self._table.width)
        leaf_lines = slice(None, None, 2 if is_spaced else 1)
        tree[leaf_lines] = [
            f"{line}{marked('faint', '─' * (tree_width - width_of(line)))}{_LEAF} {row}"
            for line, row in zip(tree[leaf_lines], rows, strict=True)
        ]
        return [" " * (tree_width + 2) + heading, *tree]

    def drawing(self) -> Drawing:
        def edge_length(branch: Branch) -> float:
            return width_of(branch.edge) * CELL_WIDTH + 2 * _EDGE_PADDING

        def reach(branch: Branch) -> float:
            """Return the distance from the node of `branch` to its furthest leaf."""
            return max((edge_length(child) + reach(child) for child in branch.children), default=0)

        leaf_x = _RADIUS + reach(self.root)
        leaf_ys = ((row + 0.5) * LINE_HEIGHT for row in count(1))
        edges: list[str] = []
        labels: list[str] = []  # These are drawn last, so that they cover the edges.

        def draw(branch: Branch, x: float) -> float:
            """Add the shapes for `branch` and its descendants, and return its y."""
            if not branch.children:
                y = next(leaf_ys)
                edges.append(stroke(x, y, leaf_x, y, branch.style_name))
                labels.extend([dot(leaf_x, y, "ink"), dot(leaf_x, y, "white", _RADIUS - 1)])
                return y
            child_ys = [draw(child, x + edge_length(child)) for child in branch.children]
            for child, y in zip(branch.children, child_ys, strict=True):
                edges.append(stroke(x, y, x + edge_length(child), y, child.style_name))
                top = y - LINE_HEIGHT / 2
                labels.append(label(child.edge, x + _EDGE_PADDING, top, background="white"))
            edges.append(stroke(x, child_ys[0], x, child_ys[-1], "faint"))
            labels.append(dot(x, child_ys[0], "ink", _RADIUS if child_ys[1:] else _SMALL_RADIUS))
            return child_ys[0]

        draw(self.root, _RADIUS)
        table, left = self._table.drawing(), leaf_x + 2 * CELL_WIDTH
        return join_shapes(left + table.width, table.height, [*edges, *labels, table.at(left, 0)])

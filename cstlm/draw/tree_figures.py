"""Figures (`figures.py`) for the two kinds of tree in the paper's Figure 2.

`LeafTree` has the form of the suffix tree, and `BitTree` has the form of the wavelet tree.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from cstlm.draw.figures import ArrayStrip, Figure
from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.shapes import CELL_WIDTH, LINE_HEIGHT, Drawing, box, dot, join_shapes, label, stroke
from cstlm.draw.trees import Subtree, fork_line, side_by_side

# The vector drawing of a LeafTree, in pixels.
_LEVEL_HEIGHT = 30  # from a node to its children
_BEND_HEIGHT = _LEVEL_HEIGHT * 0.3  # from a node to where its edges turn straight down
_ROOT_Y = 4  # leaves room for the root's dot

# The vector drawing of a BitTree, in pixels.
_BOX_PADDING = 5  # on each side of a node's text
_EDGE_HEIGHT = 26  # from the bottom of a node to the top of its children
_BIT_OFFSET = 9  # from the middle of an edge sideways to its 0 or 1

_MIN_FORK_CELLS = 4  # the least distance between the ends of ╭0┴1╮


class Branch(NamedTuple):
    """A node of a LeafTree or a SidewaysTree, with the edge that leads to it."""

    edge: str  # the edge's label
    children: Sequence["Branch"] = ()
    style_name: str = "faint"  # the style of the node's own lines

    @property
    def height(self) -> int:
        """The number of edges on the longest path down to a leaf."""
        return max((child.height + 1 for child in self.children), default=0)


@dataclass(frozen=True)
class LeafTree(Figure):
    """A tree with labelled edges, in which each leaf is above one column of the arrays `below`."""

    root: Branch
    below: ArrayStrip

    def _subtree(self, branch: Branch, height: int) -> Subtree:
        """Draw `branch` in `height` lines: its label, and then its fork or a leaf's stem."""
        if not branch.children:
            width = self.below.column_width
            stem = [marked(branch.style_name, fit("│", width, "^"))] * (height - 1)
            return Subtree([fit(branch.edge, width, "^"), *stem], width, (width - 1) // 2)
        children = [self._subtree(child, height - 2) for child in branch.children]
        child_lines, columns = side_by_side(children)
        width = width_of(child_lines[0])
        centre = (columns[0] + columns[-1]) // 2

        arms = fork_line(columns)
        dot_index = centre - columns[0]
        arms = f"{arms[:dot_index]}●{arms[dot_index + 1 :]}"
        node_line = " " * columns[0] + marked(branch.style_name, arms)

        edge = clip(branch.edge, width - 1)
        edge_indent = min(max(centre - (width_of(edge) - 1) // 2, 0), width - width_of(edge))
        return Subtree([" " * edge_indent + edge, node_line, *child_lines], width, centre)

    def lines(self, width: int) -> MarkedLines:
        # No edge leads to the root, so the line for its label is dropped.
        tree = self._subtree(self.root, 2 * self.root.height + 1).lines[1:]
        return [*(" " * self.below.name_width + line for line in tree), *self.below.lines(width)]

    def drawing(self) -> Drawing:
        bottom = _ROOT_Y + self.root.height * _LEVEL_HEIGHT
        left = self.below.name_width * CELL_WIDTH
        leaf_xs = (left + (column + 0.5) * self.below.box_width for column in count())
        edges: list[str] = []
        labels: list[str] = []  # These are drawn last, so that they cover the edges.

        def draw(branch: Branch, y: float) -> float:
            """Add the shapes for `branch` and its descendants, and return its x."""
            if not branch.children:
                x = next(leaf_xs)
                edges.append(stroke(x, y, x, bottom, branch.style_name))
                return x
            child_y, bend_y = y + _LEVEL_HEIGHT, y + _BEND_HEIGHT
            child_xs = [draw(child, child_y) for child in branch.children]
            x = (child_xs[0] + child_xs[-1]) / 2
            for child, child_x in zip(branch.children, child_xs, strict=True):
                edges.append(stroke(x, y, child_x, bend_y, child.style_name))
                edges.append(stroke(child_x, bend_y, child_x, child_y, child.style_name))
                labels.append(label(child.edge, child_x, bend_y, "^", background="white"))
            labels.append(dot(x, y, branch.style_name))
            return x

        draw(self.root, _ROOT_Y)
        below = self.below.drawing()
        shapes = [*edges, *labels, below.at(0, bottom)]
        return join_shapes(below.width, bottom + below.height, shapes)


class BitNode(NamedTuple):
    """A node of a BitTree."""

    lines: MarkedLines  # the node's text; for a leaf, its symbol
    children: Sequence["BitNode"] = ()  # the children for bits 0 and 1, or none for a leaf
    is_taken: bool = False  # whether the highlighted path passes through the node


@dataclass(frozen=True)
class BitTree(Figure):
    """A binary tree whose edges are labelled 0 and 1, and in which one path can be highlighted."""

    root: BitNode

    def _subtree(self, node: BitNode) -> Subtree:
        """Draw `node` and its descendants in characters."""
        node_width = max(map(width_of, node.lines))
        if not node.children:
            return Subtree(node.lines, node_width, (node_width - 1) // 2)
        left, right = map(self._subtree, node.children)
        gap = max(_MIN_FORK_CELLS - (left.width - left.centre + right.centre), 1)
        child_lines, (left_centre, right_centre) = side_by_side([left, right], gap)
        children_width = left.width + gap + right.width
        width = max(node_width, children_width)
        children_indent = (width - children_width) // 2

        fork_indent = children_indent + left_centre
        left_reach = (right_centre - left_centre) // 2
        right_reach = right_centre - left_centre - left_reach
        arms = ("╭" + "─" * (left_reach - 2) + "0", "1" + "─" * (right_reach - 2) + "╮")
        arm_styles = ("symbol.strong" if child.is_taken else "faint" for child in node.children)

        node_indent = min(max(fork_indent + left_reach - node_width // 2, 0), width - node_width)
        lines = [
            *(" " * node_indent + line for line in node.lines),
            " " * fork_indent + faint("┴").join(map(marked, arm_styles, arms)),
            *(" " * children_indent + line for line in child_lines),
        ]
        return Subtree(lines, width, node_indent + node_width // 2)

    def lines(self, width: int) -> MarkedLines:
        return self._subtree(self.root).lines

    def _subtree_drawing(self, node: BitNode) -> Drawing:
        """Draw `node` and its descendants as vector shapes."""
        node_width = max(map(width_of, node.lines)) * CELL_WIDTH + 2 * _BOX_PADDING
        node_height = len(node.lines) * LINE_HEIGHT
        subtrees = [self._subtree_drawing(child) for child in node.children]
        children_width = sum(subtree.width for subtree in subtrees) + CELL_WIDTH
        children_top = node_height + _EDGE_HEIGHT
        width = max(node_width, children_width)

        shapes = []
        x = (width - children_width) / 2
        for bit, (child, subtree) in enumerate(zip(node.children, subtrees, strict=True)):
            child_x = x + subtree.width / 2
            style_name, thickness = ("symbol", 2) if child.is_taken else ("faint", 1)
            edge = stroke(width / 2, node_height, child_x, children_top, style_name, thickness)
            bit_x = (width / 2 + child_x) / 2 + (_BIT_OFFSET if bit else -_BIT_OFFSET)
            bit_label = label(marked(style_name, bit), bit_x, node_height, "^")
            shapes += [edge, bit_label, subtree.at(x, children_top)]
            x += subtree.width + CELL_WIDTH

        node_left = (width - node_width) / 2
        if node.children:
            shapes.append(box(node_left, 0, node_width, node_height, edge="faint"))
        for row, line in enumerate(node.lines):
            shapes.append(label(line, node_left + _BOX_PADDING, row * LINE_HEIGHT))
        height = max((children_top + subtree.height for subtree in subtrees), default=node_height)
        return join_shapes(width, height, shapes)

    def drawing(self) -> Drawing:
        return self._subtree_drawing(self.root)

"""The two kinds of tree in the paper's Figure 2, as figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cstlm.draw.figures import Figure, Strip
from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.shapes import CELL, LINE, Drawing, box, dot, drawing, label, stroke
from cstlm.draw.trees import Subtree, fork, side_by_side

_LEVEL = 42  # pixels from a node to its children


class Branch(NamedTuple):
    edge: str  # the label of the edge into it
    children: Sequence["Branch"] = ()
    idea: str = "faint"  # of its own lines

    @property
    def height(self) -> int:
        return max((each.height + 1 for each in self.children), default=0)


@dataclass(frozen=True)
class LeafTree(Figure):
    """A tree with labelled edges, whose leaves stand over the columns of a strip."""

    root: Branch
    below: Strip

    def _subtree(self, branch: Branch, height: int) -> Subtree:
        cell = self.below.cell
        if not branch.children:
            stems = [marked(branch.idea, fit("│", cell, "^"))] * (height - 1)
            return Subtree([fit(branch.edge, cell, "^"), *stems], cell, (cell - 1) // 2)
        lines, columns = side_by_side([self._subtree(each, height - 2) for each in branch.children])
        width, centre, bar = width_of(lines[0]), (columns[0] + columns[-1]) // 2, fork(columns)
        at, edge = centre - columns[0], clip(branch.edge, width - 1)
        line = " " * columns[0] + marked(branch.idea, f"{bar[:at]}●{bar[at + 1 :]}")
        left = min(max(centre - (width_of(edge) - 1) // 2, 0), width - width_of(edge))
        return Subtree([" " * left + edge, line, *lines], width, centre)

    def lines(self, width: int) -> MarkedLines:
        tree = self._subtree(self.root, 2 * self.root.height + 1).lines[1:]
        return [*(" " * self.below.margin + line for line in tree), *self.below.lines(width)]

    def drawing(self) -> Drawing:
        bottom, size = self.root.height * _LEVEL, self.below.cell * CELL
        columns = (self.below.margin * CELL + (each + 0.5) * size for each in range(1 << 10))
        edges, labels = list[str](), list[str]()

        def draw(branch: Branch, y: float) -> float:
            """Returns where it stands."""
            if not branch.children:
                x = next(columns)
                edges.append(stroke(x, y, x, bottom + 4, branch.idea))
                return x
            places = [draw(child, y + _LEVEL) for child in branch.children]
            x, bend = (places[0] + places[-1]) / 2, y + _LEVEL * 0.4
            for child, place in zip(branch.children, places, strict=True):
                edges.append(stroke(x, y, place, bend, child.idea))
                edges.append(stroke(place, bend, place, y + _LEVEL, child.idea))
                labels.append(label(child.edge, place, bend, "^", "white"))
            labels.append(dot(x, y, branch.idea))
            return x

        draw(self.root, 4)
        below = self.below.drawing()
        shapes = [*edges, *labels, below.at(0, bottom + 4)]
        return drawing(below.width, bottom + 4 + below.height, shapes)


class BitNode(NamedTuple):
    lines: MarkedLines  # of a leaf, its symbol
    children: Sequence["BitNode"] = ()  # by the bits 0 and 1
    is_taken: bool = False  # by the path that is shown


@dataclass(frozen=True)
class BitTree(Figure):
    root: BitNode

    def _subtree(self, node: BitNode) -> Subtree:
        own = max(map(width_of, node.lines))
        if not node.children:
            return Subtree(node.lines, own, (own - 1) // 2)
        left, right = map(self._subtree, node.children)
        gap = max(4 - (left.width - left.centre + right.centre), 1)
        below, (first, last) = side_by_side([left, right], gap)
        width, half = max(own, left.width + gap + right.width), (last - first) // 2
        lead = (width - (left.width + gap + right.width)) // 2
        start = min(max(lead + first + half - own // 2, 0), width - own)
        arms = ("╭" + "─" * (half - 2) + "0", "1" + "─" * (last - first - half - 2) + "╮")
        ideas = ("symbol.strong" if each.is_taken else "faint" for each in node.children)
        lines = [
            *(" " * start + line for line in node.lines),
            " " * (lead + first) + faint("┴").join(map(marked, ideas, arms)),
            *(" " * lead + line for line in below),
        ]
        return Subtree(lines, width, start + own // 2)

    def lines(self, width: int) -> MarkedLines:
        return self._subtree(self.root).lines

    def _drawn(self, node: BitNode) -> Drawing:
        own, height = max(map(width_of, node.lines)) * CELL + 10, len(node.lines) * LINE
        below = [*map(self._drawn, node.children)]
        spanned = sum(each.width for each in below) + CELL
        width, left, top = max(own, spanned), (max(own, spanned) - spanned) / 2, height + 26

        def shapes() -> Iterator[str]:
            x = left
            for bit, (child, part) in enumerate(zip(node.children, below, strict=True)):
                middle, idea = x + part.width / 2, "symbol" if child.is_taken else "faint"
                yield stroke(width / 2, height, middle, top, idea, 1 + child.is_taken)
                beside = (width / 2 + middle) / 2 + (9 if bit else -9)
                yield label(marked(idea, bit), beside, height, "^")
                yield part.at(x, top)
                x += part.width + CELL
            yield box((width - own) / 2, 0, own, height, edge="faint") if below else ""
            for row, line in enumerate(node.lines):
                yield label(line, (width - own) / 2 + 5, row * LINE)

        return drawing(width, max((top + each.height for each in below), default=height), shapes())

    def drawing(self) -> Drawing:
        return self._drawn(self.root)

"""The suffix tree, lying on its side so that each leaf has a line, as each row of SA does."""

from typing import NamedTuple, TypeAlias

from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, fit, target, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain, rule, runs
from cstlm.draw.panes import Pane, PaneSize, Sheet, wrapped
from cstlm.explanations import numbers
from cstlm.explanations.index.tree_nodes import TreeNode, spell_label
from cstlm.explanations.token_format import TokenFormatter
from cstlm.pages.panes.node_signs import CACHED_NODE, LEAF, OTHER_NODE, node_sign

LEGEND = f"{marked('cached', CACHED_NODE)} cached  {OTHER_NODE} not cached  {LEAF} leaf"

_Branch: TypeAlias = tuple[str, TreeNode]  # a leaf, and its line up to its own edge


def spell_edge(formatter: TokenFormatter, node: TreeNode) -> str:
    is_cut = len(node.edge) < node.depth - node.parent_depth
    return formatter.symbols(node.edge) + ("…" if is_cut else "")


def _stem_width(branches: list[_Branch]) -> int:
    return max(width_of(stem) for stem, _ in branches)


def _uprights(stem: str) -> str:
    """The line above a stem: only the strokes that come down to it."""
    cells = (
        "".join("│" if sign in "│├╰" else " " for sign in text)
        if ideas == ("rule",)
        else " " * width_of(text)
        for text, ideas in runs(stem)
    )
    return rule("".join(cells))


class WholeTree:
    """`nodes` are all the nodes of a small tree, by id."""

    def __init__(self, formatter: TokenFormatter, nodes: list[TreeNode]) -> None:
        self.formatter, self.nodes = formatter, nodes
        self._children: list[list[TreeNode]] = [[] for _ in nodes]
        path: list[TreeNode] = []
        for node in nodes:
            while path and path[-1].rows[1] <= node.rows[0]:
                path.pop()
            if path:
                self._children[path[-1].id].append(node)
            path.append(node)
        # With the edges between inner nodes in full, within reason.
        self.narrowest = max(_stem_width(self._branches(nodes[0], nodes[0], 12, 1)) + 24, 40)

    def sheet(self, chosen: TreeNode, size: PaneSize) -> Sheet | MarkedLines:
        width, height = size
        for edge_width, dashes in ((24, 4), (24, 1), (12, 1), (8, 1), (5, 1)):
            branches = self._branches(self.nodes[0], chosen, edge_width, dashes)
            if _stem_width(branches) + (30 if dashes > 1 else 16) <= width:
                break
        else:
            return wrapped(
                ["This tree is too deep for the window. Tab leads to its outline."], width
            )
        natural = max(width_of(stem + spell_edge(self.formatter, leaf)) for stem, leaf in branches)
        room = min(natural + 1 + dashes, width - 11)
        is_airy = 2 * len(branches) <= height
        lines = [marked("heading", f"{'':{room}}   SA  row")]
        for row, (stem, leaf) in enumerate(branches):
            start = stem + self._edge(leaf, chosen, room - width_of(stem) - 1)
            end = target("step", leaf.id, f"{node_sign(leaf, leaf == chosen)}{leaf.position:>4} ")
            is_below = chosen.rows[0] <= row < chosen.rows[1]
            number = marked("interval", f"┃{row:>3}") if is_below else faint(f"{row:>4}")
            lines += [_uprights(stem)] if is_airy and row else []
            lines.append(start + rule("─" * (room - width_of(start))) + end + number)
        return Sheet.of(lines, range(chosen.rows[0], chosen.rows[0] + 1), headings=1)

    def _edge(self, node: TreeNode, chosen: TreeNode, width: int) -> str:
        label = clip(spell_edge(self.formatter, node), width)
        is_above = node.rows[0] <= chosen.rows[0] and chosen.rows[1] <= node.rows[1]
        return target("step", node.id, marked("symbol.box", plain(label)) if is_above else label)

    def _branches(
        self, node: TreeNode, chosen: TreeNode, edge_width: int, dashes: int
    ) -> list[_Branch]:
        """One for each leaf below a node, with its line starting at that node."""
        if node.is_leaf:
            return [("", node)]
        branches, children = [], self._children[node.id]
        for child in children:
            is_last = child is children[-1]
            fork = rule(("╰" if is_last else "├") + "─" * dashes)
            if child is children[0]:
                fork = target("step", node.id, node_sign(node, node == chosen)) + rule("─" * dashes)
            edge = (
                "" if child.is_leaf else self._edge(child, chosen, edge_width) + rule("─" * dashes)
            )
            below = (" " if is_last else rule("│")) + " " * (dashes + width_of(edge))
            for number, (stem, leaf) in enumerate(
                self._branches(child, chosen, edge_width, dashes)
            ):
                branches.append(((below if number else fork + edge) + stem, leaf))
        return branches


class OutlineEntry(NamedTuple):
    stem: str  # the lines that lead to it
    handle: int
    hidden: int = 0  # if not 0, the entry stands for this many more children of that node


def outline_line(
    formatter: TokenFormatter, entry: OutlineEntry, node: TreeNode, is_open: bool, width: int
) -> str:
    stem = rule(entry.stem if len(entry.stem) <= width // 2 else "…" + entry.stem[-width // 2 :])
    if entry.hidden:
        return stem + faint(f"… {entry.hidden:,} more")
    handle = " " if node.is_leaf else faint("▾" if is_open else "▸")
    label = spell_edge(formatter, node) if node.depth else "root"
    figure = faint(f"SA {node.position}") if node.is_leaf else f"{node.size:,}"
    return fit(f"{stem}{node_sign(node)}{handle} {label}", width - 13) + fit(figure, 13, ">")


def facts_pane(formatter: TokenFormatter, node: TreeNode, degree: int) -> Pane:
    facts = [
        ("size", f"{node.size:,}"),
        ("degree", f"{degree:,}"),
        ("interval", marked("interval", numbers.rows(node.rows))),
        ("string depth", str(node.depth)),
        ("id", str(node.id)),
        ("cached", marked("cached", "yes") if node.is_cached else "no"),
    ]
    lines = grid([[faint(name), value] for name, value in facts], "<<")
    narrowest = 18 + 2 * len(str(len(formatter.store.fm)))
    return Pane(spell_label(formatter, node), lambda _: lines, narrowest=narrowest, widest=44)

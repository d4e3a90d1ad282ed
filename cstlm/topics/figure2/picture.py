"""The suffix tree above its rows, as in the paper's Figure 2a."""

from functools import lru_cache

from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, fit, target, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import Pane, PaneSize, PaneTree, Row, Sheet, around, listing
from cstlm.draw.trees import Subtree, fork, side_by_side
from cstlm.explanations.index.tree_nodes import TreeNode, read_node
from cstlm.explanations.token_format import Spell, with_prefix_marked
from cstlm.explanations.trace import DRAWN_WHOLE
from cstlm.index._suffix_tree import SuffixTree
from cstlm.topics.figure2.figure import Figure2Text
from cstlm.topics.figure2.steps import Cursor

_MARGIN = 4  # for the names of the lines
_WIDEST_SYMBOL = 9

_node = lru_cache(1024)(read_node)


@lru_cache(4)
def _branches(tree: SuffixTree, shown: range) -> tuple[int, dict[int, list[int]]]:
    """The lowest node above these rows, and the children by which each node leads to them."""
    shape, top = tree.shape, 0
    children: dict[int, list[int]] = {}
    for row in shown:
        handle = shape.node_over(row, row + 1)
        while (parent := shape.parent(handle)) is not None:
            is_met = parent in children
            children.setdefault(parent, []).append(handle)
            start, stop = shape.leaf_range(parent)
            if is_met:
                break
            if start <= shown.start and shown.stop <= stop:
                top = parent
                break
            handle = parent
    return top, children


class _Drawing:
    def __init__(self, figure: Figure2Text, cursor: Cursor, shown: range, cell: int) -> None:
        self.figure, self.cursor, self.shown, self.cell = figure, cursor, shown, cell
        self.top, self.children = _branches(figure.tree, shown)
        self.chosen = cursor.node.handle if cursor.node else None

    def _next_drawn(self, handle: int) -> int:
        """A node whose other children are all out of sight is passed through."""
        while handle != self.chosen and len(self.children.get(handle, ())) == 1:
            (handle,) = self.children[handle]
        return handle

    def height(self, handle: int) -> int:
        below = (self.height(self._next_drawn(each)) for each in self.children.get(handle, ()))
        return max(below, default=-1) + 2

    def _idea(self, node: TreeNode) -> str:
        over = self.cursor.node
        is_below = over and over.rows[0] <= node.rows[0] and node.rows[1] <= over.rows[1]
        return "interval" if is_below else "faint"

    def _label(self, node: TreeNode, width: int, is_leaf: bool) -> str:
        """Of the edge into a node. A leaf's runs to the end of the text, so it has one symbol."""
        label = clip(self.figure.spelled(node.edge[: 1 if is_leaf else None]), width)
        over = self.cursor.node
        if over and node.rows[0] <= over.rows[0] and over.rows[1] <= node.rows[1]:
            label = marked(
                "symbol.box" if over.is_leaf and is_leaf else "symbol.strong", plain(label)
            )
        return target("node", node.handle, label)

    def subtree(self, handle: int, height: int) -> Subtree:
        """Its first line is for the label of its edge."""
        first, handle = (
            _node(self.figure.tree, handle),
            self._next_drawn(handle) if handle != self.top else handle,
        )
        node = _node(self.figure.tree, handle)
        if node.is_leaf:
            stem = marked(self._idea(node), fit("│", self.cell, "^"))
            lines = [
                fit(self._label(first, max(self.cell - 1, 2), True), self.cell, "^"),
                *[stem] * (height - 1),
            ]
            return Subtree(lines, self.cell, (self.cell - 1) // 2)
        below, columns = side_by_side(
            [self.subtree(each, height - 2) for each in self.children[handle]]
        )
        width, centre = width_of(below[0]), (columns[0] + columns[-1]) // 2
        bar, at = fork(columns), centre - columns[0]
        sign = marked("symbol.box", "v") if handle == self.chosen else "o"
        start = "┄" if node.rows[0] < self.shown.start and columns[0] else ""
        stop = "┄" if node.rows[1] > self.shown.stop else ""
        line = (
            marked(self._idea(node), start.rjust(columns[0]) + bar[:at])
            + target("node", handle, sign)
            + marked(self._idea(node), bar[at + 1 :] + stop)
        )
        label = self._label(first, max(width - 1, 2), False)
        if handle == self.top:  # no edge leads to it
            label = faint(
                clip(
                    self.figure.spelled(self.figure.tree.label(handle, 0, min(node.depth, 12))),
                    width,
                )
            )
        left = min(max(centre - (width_of(label) - 1) // 2, 0), width - width_of(label))
        return Subtree([" " * left + label, line, *below], width, centre)

    def _table(self) -> MarkedLines:
        fm, cursor = self.figure.tree.fm, self.cursor
        lines = [marked("heading", name.ljust(_MARGIN)) for name in ("row", "SA", "BWT", "")]
        inside = [row for row in self.shown if cursor.rows[0] <= row < cursor.rows[1]]
        for row in self.shown:
            symbol, idea = fm.bwt[row], "interval.strong" if row in inside else ""
            before = clip(self.figure.spell(symbol), max(self.cell - 1, 2))
            if symbol == cursor.symbol and row < cursor.counted:
                before = marked("symbol.box", plain(before))
            elif row in inside and cursor.symbol is None:
                before = marked("interval.box", plain(before))
            cells = (
                marked(idea or "faint", row),
                marked(idea and "interval", fm.locate(row)),
                before,
            )
            for number, cell in enumerate(cells):
                lines[number] += target("leaf", row, fit(cell, self.cell, "^"))
        if inside:
            start = (inside[0] - self.shown.start) * self.cell + (self.cell - 1) // 2
            lines[-1] += " " * start + marked("interval", "━" * ((len(inside) - 1) * self.cell + 1))
        return lines

    def lines(self, most: int) -> MarkedLines:
        height = self.height(self.top)
        stems = min(max(most - height - 5, 0), 2)  # between the lowest labels and their rows
        tree = self.subtree(self.top, height + stems).lines
        tree = tree if _node(self.figure.tree, self.top).depth else tree[1:]
        return [*(" " * _MARGIN + line for line in tree), *self._table()]


def _window(cursor: Cursor, total: int, size: int) -> range:
    """All of the cursor's rows where they fit, and otherwise the end that is being worked on."""
    start, stop = cursor.rows
    if cursor.counted:
        return around(cursor.counted - 1, total, size)
    return around(
        (start + stop - 1) // 2 + (size + 1) % 2 if stop - start <= size else start + size // 2,
        total,
        size,
    )


def tree_pane(figure: Figure2Text, cursor: Cursor) -> Pane:
    fm = figure.tree.fm
    total, digits = len(fm), len(str(len(fm) - 1))
    name = _WIDEST_SYMBOL if figure.gap else 2
    if total <= DRAWN_WHOLE:
        name = min(max(width_of(figure.spell(each)) for each in range(fm.bwt.symbols)), name)
    least = max(name, digits, 2) + 1

    def source(room: PaneSize) -> Sheet:
        cell = min(max((room.width - _MARGIN) // total, least), least + 4)
        shown = _window(cursor, total, min(max((room.width - _MARGIN) // cell, 2), DRAWN_WHOLE))
        lines = _Drawing(figure, cursor, shown, cell).lines(room.height)
        return Sheet.of(lines, range(len(lines) - 1, len(lines)))

    whole = _MARGIN + total * least
    fits = whole <= 72
    note = faint("SA: where it starts · BWT: what stands before")
    title = "Suffix tree, above its rows" if fits else "Part of the suffix tree"
    return Pane(
        title,
        source,
        note,
        narrowest=whole if fits else 36,
        widest=_MARGIN + total * (least + 4),
    )


@lru_cache(256)
def _ending(
    tree: SuffixTree, spell: Spell, gap: str, position: int, length: int, idea: str, width: int
) -> str:
    """Its first `length` symbols stand out."""
    names = [*map(spell, tree.fm.extract(position, position + width // (4 if gap else 1)))]
    room = width - 3 * _MARGIN - 2 * len(str(len(tree.fm)))
    return clip(with_prefix_marked(names, length, idea, gap), room)


def text_panes(figure: Figure2Text, cursor: Cursor) -> PaneTree:
    """The cursor's rows as endings, and as places in a short text."""
    fm, (start, stop) = figure.tree.fm, cursor.rows
    length = cursor.node.depth if cursor.node else 0

    def endings(shown: range, width: int) -> MarkedLines:
        rows = []
        for row in shown:
            position, idea = fm.locate(row), "interval.strong" if start <= row < stop else ""
            ending = _ending(
                figure.tree, figure.spell, figure.gap, position, length if idea else 0, idea, width
            )
            rows.append(
                [marked(idea or "faint", row), str(position), figure.spell(fm.bwt[row]), ending]
            )
        return grid(rows, ">>><", ("row", "SA", "BWT", "ending"), width, elastic=3)

    def places(room: PaneSize) -> MarkedLines:
        starts = fm.locate_all(start, stop).tolist() if length else []
        inside = {place for each in starts for place in range(each, each + length)}
        names = [*map(figure.spell, fm.extract(0, len(fm)))]
        cell, lines = max(2, *map(width_of, names)) + 1, []
        for first in range(0, len(fm), count := max(room.width // cell, 1)):
            places = range(len(fm))[first : first + count]
            marks = (
                marked("interval.box", plain(names[each])) if each in inside else names[each]
                for each in places
            )
            lines.append("".join(fit(each, cell, "^") for each in marks))
            lines.append(
                "".join(
                    fit(marked("interval.strong" if each in starts else "faint", each), cell, "^")
                    for each in places
                )
            )
        return lines

    def sheet(room: PaneSize) -> Sheet:
        return listing(len(fm), endings, None, 1, "leaf")(room)._replace(
            focus=range(start, start + 1)
        )

    text = (
        Pane("The text, and its positions", places, narrowest=48)
        if figure.wavelet.is_small
        else None
    )
    return Row(Pane("The endings, sorted", sheet, narrowest=36), text, priority=1)

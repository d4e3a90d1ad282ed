"""Draws the suffix tree above its suffix array rows, as in the paper's Figure 2a.

Each row of the suffix array is one column of the drawing, under its leaf. If the columns do not all
fit, a window of rows around the cursor is drawn, with the part of the tree that leads to them.

This module also draws the list of sorted suffixes and the text itself. The wavelet tree is drawn by
`cstlm/pages/panes/wavelet_path.py`.
"""

from functools import lru_cache

from cstlm.draw.grid import grid
from cstlm.draw.lines import clickable, clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import (
    Pane,
    PaneContent,
    PaneSize,
    PaneTree,
    Row,
    lazy_choice_list,
    range_around,
)
from cstlm.draw.trees import Subtree, fork_line, side_by_side
from cstlm.explanations.index.tree_nodes import ROOT, TreeNode, read_node
from cstlm.explanations.token_format import TokenFormatter, with_prefix_marked
from cstlm.explanations.trace import MAX_DRAWN_ROWS
from cstlm.index._suffix_tree import SuffixTree
from cstlm.topics.figure2.steps import Figure2Cursor, is_small

_MARGIN = 4  # the width of the headings "row", "SA" and "BWT" on the left
_LEGEND = "SA: text position · BWT: preceding symbol"
_MAX_WORD_WIDTH = 9
_MAX_CHARACTER_WIDTH = 2
_MAX_COLUMN_PADDING = 4  # how much a column may grow beyond its minimum width
_MAX_WHOLE_TREE_WIDTH = 72  # A wider tree does not ask for enough width to be drawn in full.
_MAX_TOP_LABEL_SYMBOLS = 12
_TABLE_HEIGHT = 4  # the lines for the row numbers, SA and the BWT, and the bar under them
WINDOW_HEIGHT = 18  # Part of a tree is always drawn this tall, whichever part it is.

_cached_node = lru_cache(1024)(read_node)


@lru_cache(4)
def _visible_branches(tree: SuffixTree, shown: range) -> tuple[int, dict[int, list[int]]]:
    """Return the part of the tree that leads to the leaves of the rows `shown`.

    The result is the lowest inner node above all those leaves, and a map from each node to those of
    its children that lead to them. All nodes are handles.
    """
    shape = tree.shape
    top = ROOT
    children: dict[int, list[int]] = {}
    for row in shown:
        # Climb from the leaf to a node that an earlier leaf reached, or that covers all the rows.
        handle = shape.node_over(row, row + 1)
        while (parent := shape.parent(handle)) is not None:
            was_reached = parent in children
            children.setdefault(parent, []).append(handle)
            if was_reached:
                break
            start, stop = shape.leaf_range(parent)
            if start <= shown.start and shown.stop <= stop:
                top = parent
                break
            handle = parent
    return top, children


def _covers(upper: TreeNode, lower: TreeNode) -> bool:
    """Return whether `lower` is in the subtree of `upper`, which includes `upper` itself."""
    return upper.rows[0] <= lower.rows[0] and lower.rows[1] <= upper.rows[1]


class _TreeDrawing:
    """The drawing of the rows `shown`, and of the part of the suffix tree above them."""

    def __init__(
        self, formatter: TokenFormatter, cursor: Figure2Cursor, shown: range, column_width: int
    ) -> None:
        self.formatter = formatter
        self.cursor = cursor
        self.shown = shown
        self.column_width = column_width
        self.top, self.children = _visible_branches(formatter.store.tree, shown)
        self.chosen_handle = cursor.node.handle if cursor.node else None

    def lines(self, available_height: int) -> MarkedLines:
        """Draw the tree and then the table. The result may be taller than `available_height`."""
        height = self._height(self.top)
        label_lines = 0 if self.top == ROOT else 1  # The root has no label.
        spare_lines = available_height - (height - 1 + label_lines) - _TABLE_HEIGHT
        if len(self.shown) == len(self.formatter.store.fm):
            spare_lines = 2 if spare_lines > 8 else 0  # A whole tree grows only on a tall screen.
        # The spare lines lengthen the leaves' stems.
        tree = self._subtree(self.top, height + max(spare_lines, 0)).lines[1 - label_lines :]
        return [*(" " * _MARGIN + line for line in tree), *self._table()]

    def _next_drawn(self, handle: int) -> int:
        """Descend past any nodes that have only one visible child, except for the chosen node."""
        while handle != self.chosen_handle and len(self.children.get(handle, ())) == 1:
            (handle,) = self.children[handle]
        return handle

    def _height(self, handle: int) -> int:
        """Return a subtree's height: one line for a leaf, and two for each inner node above it."""
        if handle not in self.children:
            return 1
        return 2 + max(self._height(self._next_drawn(child)) for child in self.children[handle])

    def _branch_style(self, node: TreeNode) -> str:
        chosen = self.cursor.node
        return "interval" if chosen and _covers(chosen, node) else "faint"

    def _edge_label(self, node: TreeNode, width: int, leads_to_leaf: bool) -> str:
        """Draw the label of the edge into `node`, highlighted if it leads to the chosen node.

        The edge into a leaf runs to the end of the text, so only its first symbol is shown.
        """
        symbols = node.edge[:1] if leads_to_leaf else node.edge
        label = clip(self.formatter.symbols(symbols), max(width - 1, 2))
        chosen = self.cursor.node
        if chosen and _covers(node, chosen):
            style_name = "symbol.box" if chosen.is_leaf and leads_to_leaf else "symbol.strong"
            label = marked(style_name, plain(label))
        return clickable("node", node.handle, label)

    def _fork_line(self, node: TreeNode, columns: list[int], centre: int) -> str:
        """Draw an inner node at `centre`, on a line that branches down at each of `columns`."""
        branches = fork_line(columns)
        offset = centre - columns[0]
        sign = marked("symbol.box", "v") if node.handle == self.chosen_handle else "o"
        # A dotted end shows that the node has more leaves outside the window.
        left_end = "┄" if node.rows[0] < self.shown.start and columns[0] else ""
        right_end = "┄" if node.rows[1] > self.shown.stop else ""
        style_name = self._branch_style(node)
        return (
            marked(style_name, left_end.rjust(columns[0]) + branches[:offset])
            + clickable("node", node.handle, sign)
            + marked(style_name, branches[offset + 1 :] + right_end)
        )

    def _subtree(self, handle: int, height: int) -> Subtree:
        """Draw a node's subtree in `height` lines, of which the first is the label of its edge."""
        tree = self.formatter.store.tree
        # The edge's label is that of the given node, even if the drawing skips to a lower one.
        labelled = _cached_node(tree, handle)
        node = _cached_node(tree, handle if handle == self.top else self._next_drawn(handle))
        if node.is_leaf:
            width = self.column_width
            label = fit(self._edge_label(labelled, width, leads_to_leaf=True), width, "^")
            stem = marked(self._branch_style(node), fit("│", width, "^"))
            return Subtree([label, *[stem] * (height - 1)], width, (width - 1) // 2)

        below, columns = side_by_side(
            [self._subtree(child, height - 2) for child in self.children[node.handle]]
        )
        width = width_of(below[0])
        centre = (columns[0] + columns[-1]) // 2
        if handle == self.top:
            # No edge is drawn into the top node, so it is labelled with its path from the root.
            symbols = tree.label(handle, 0, min(node.depth, _MAX_TOP_LABEL_SYMBOLS))
            label = faint(clip(self.formatter.symbols(symbols), width))
        else:
            label = self._edge_label(labelled, width, leads_to_leaf=False)
        indent = min(max(centre - (width_of(label) - 1) // 2, 0), width - width_of(label))
        lines = [" " * indent + label, self._fork_line(node, columns, centre), *below]
        return Subtree(lines, width, centre)

    def _column(self, row: int, is_selected: bool) -> tuple[str, str, str]:
        """Return a row's number, SA entry and BWT symbol, marked according to the cursor."""
        fm, cursor = self.formatter.store.fm, self.cursor
        symbol = fm.bwt[row]
        bwt_cell = clip(self.formatter.symbol(symbol), max(self.column_width - 1, 2))
        if symbol == cursor.symbol and row < cursor.counted_rows:
            bwt_cell = marked("symbol.box", plain(bwt_cell))
        elif is_selected and cursor.symbol is None:
            bwt_cell = marked("interval.box", plain(bwt_cell))
        if is_selected:
            return marked("interval.strong", row), marked("interval", fm.locate(row)), bwt_cell
        return faint(row), str(fm.locate(row)), bwt_cell

    def _table(self) -> MarkedLines:
        """Draw the lines for the row numbers, SA and the BWT, and a bar under the cursor's rows."""
        width = self.column_width
        start, stop = self.cursor.rows
        selected = [row for row in self.shown if start <= row < stop]
        lines = [marked("heading", name.ljust(_MARGIN)) for name in ("row", "SA", "BWT", "")]
        for row in self.shown:
            for number, cell in enumerate(self._column(row, row in selected)):
                lines[number] += clickable("leaf", row, fit(cell, width, "^"))
        if selected:
            indent = (selected[0] - self.shown.start) * width + (width - 1) // 2
            lines[-1] += " " * indent + marked("interval", "━" * ((len(selected) - 1) * width + 1))
        return lines


def _visible_rows(cursor: Figure2Cursor, total: int, size: int) -> range:
    """Return the window of up to `size` rows to draw, out of `total`.

    During a RANK, the window is centred on the last row that is counted. Otherwise it is centred on
    the cursor's rows, or begins at the first of them if they do not all fit.
    """
    start, stop = cursor.rows
    if cursor.counted_rows:
        centre = cursor.counted_rows - 1
    elif stop - start <= size:
        centre = (start + stop - 1) // 2
        if size % 2 == 0:
            centre += 1  # A window of even size has one more row before its centre than after it.
    else:
        centre = start + size // 2
    return range_around(centre, total, size)


def _min_column_width(formatter: TokenFormatter) -> int:
    """Return the width that a column needs for a symbol or a row number, and a space."""
    fm = formatter.store.fm
    symbol_width = _MAX_WORD_WIDTH if formatter.gap else _MAX_CHARACTER_WIDTH
    if len(fm) <= MAX_DRAWN_ROWS:
        names = map(formatter.symbol, formatter.store.alphabet)
        symbol_width = min(max(map(width_of, names)), symbol_width)
    digits = len(str(len(fm) - 1))
    return max(symbol_width, digits, 2) + 1


def tree_pane(formatter: TokenFormatter, cursor: Figure2Cursor) -> Pane:
    """Draw the suffix tree above as many of its rows as fit."""
    total = len(formatter.store.fm)
    min_column = _min_column_width(formatter)
    max_column = min_column + _MAX_COLUMN_PADDING

    def source(size: PaneSize) -> PaneContent:
        width = size.width - _MARGIN
        column_width = min(max(width // total, min_column), max_column)
        column_count = min(max(width // column_width, 2), MAX_DRAWN_ROWS)
        shown = _visible_rows(cursor, total, column_count)
        height = size.height if len(shown) == total else min(size.height, WINDOW_HEIGHT)
        lines = _TreeDrawing(formatter, cursor, shown, column_width).lines(height)
        return PaneContent.of(lines, focus=range(len(lines) - 1, len(lines)))

    whole_width = _MARGIN + total * min_column
    fits = whole_width <= _MAX_WHOLE_TREE_WIDTH
    return Pane(
        "Suffix tree and suffix array" if fits else "Part of the suffix tree and suffix array",
        source,
        faint(_LEGEND),
        min_width=max(min(whole_width, _MAX_WHOLE_TREE_WIDTH), len(_LEGEND) + 1),
        max_width=_MARGIN + total * max_column,
        max_height=None if fits else WINDOW_HEIGHT,
    )


@lru_cache(256)
def _format_suffix(formatter: TokenFormatter, position: int, highlighted: int, width: int) -> str:
    """Format the suffix at `position` for a table of this width, highlighting its first symbols."""
    fm, gap = formatter.store.fm, formatter.gap
    symbol_count = width // 4 if gap else width  # A word is assumed to take at least four cells.
    names = [*map(formatter.symbol, fm.extract(position, position + symbol_count))]
    other_columns_width = 3 * _MARGIN + 2 * len(str(len(fm)))
    suffix = with_prefix_marked(names, highlighted, "interval.strong", gap)
    return clip(suffix, width - other_columns_width)


def _suffixes_pane(formatter: TokenFormatter, cursor: Figure2Cursor) -> Pane:
    """List the sorted suffixes, with the chosen node's label highlighted in the cursor's rows."""
    fm = formatter.store.fm
    start, stop = cursor.rows
    label_length = cursor.node.depth if cursor.node else 0

    def table(shown: range, width: int) -> MarkedLines:
        rows = []
        for row in shown:
            is_selected = start <= row < stop
            position = fm.locate(row)
            highlighted = label_length if is_selected else 0
            suffix = _format_suffix(formatter, position, highlighted, width)
            number = marked("interval.strong" if is_selected else "faint", row)
            rows.append([number, str(position), formatter.symbol(fm.bwt[row]), suffix])
        return grid(rows, ">>><", ("row", "SA", "BWT", "suffix"), width, elastic=3)

    def source(size: PaneSize) -> PaneContent:
        content = lazy_choice_list(len(fm), table, None, headings=1, kind="leaf")(size)
        return content._replace(focus=range(start, start + 1))

    return Pane("Sorted suffixes", source, min_width=36)


def _positions_pane(formatter: TokenFormatter, cursor: Figure2Cursor) -> Pane:
    """Draw a short text above its positions, and box each occurrence of the chosen node's label."""
    fm = formatter.store.fm
    label_length = cursor.node.depth if cursor.node else 0

    def source(size: PaneSize) -> MarkedLines:
        starts = fm.locate_all(*cursor.rows).tolist() if label_length else []
        covered = {start + offset for start in starts for offset in range(label_length)}
        names = [*map(formatter.symbol, fm.extract(0, len(fm)))]
        column_width = max(2, *map(width_of, names)) + 1
        per_line = max(size.width // column_width, 1)
        lines = []
        for first in range(0, len(fm), per_line):
            symbol_line = position_line = ""
            for position in range(first, min(first + per_line, len(fm))):
                name = names[position]
                if position in covered:
                    name = marked("interval.box", plain(name))
                number = marked("interval.strong" if position in starts else "faint", position)
                symbol_line += fit(name, column_width, "^")
                position_line += fit(number, column_width, "^")
            lines += [symbol_line, position_line]
        return lines

    return Pane("Positions in the text", source, min_width=48)


def text_panes(formatter: TokenFormatter, cursor: Figure2Cursor) -> PaneTree:
    """Show the cursor's rows among the sorted suffixes, and also in the text if that is short."""
    positions = _positions_pane(formatter, cursor) if is_small(formatter) else None
    return Row(_suffixes_pane(formatter, cursor), positions, priority=1)

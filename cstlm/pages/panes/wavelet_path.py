"""Draws one step of a query on the wavelet tree, in whichever form fits the screen.

A small tree is drawn whole by `whole_wavelet_tree.py`. For a larger one, this module draws only the
nodes on the query's path. A node is identified by its path from the root, a string of 0s and 1s.
"""

from functools import partial
from typing import NamedTuple

from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, left_and_right, width_of, wrap_items
from cstlm.draw.marks import MarkedLines, faint, marked, rule, strong
from cstlm.draw.panes import POINTER, Pane, PaneContent, PaneSize
from cstlm.explanations import numbers
from cstlm.explanations.index.wavelet_queries import NodeBits, WaveletState, node_name
from cstlm.explanations.token_format import SymbolFormatter, TokenFormatter
from cstlm.explanations.trace import MAX_DRAWN_ROWS
from cstlm.pages.panes.whole_wavelet_tree import (
    bracketed_bits,
    leaf_label,
    whole_tree,
    with_longer_edges,
)
from cstlm.succinct._wavelet import WaveletTree

_MAX_WHOLE_TREE_WIDTH = 76
_MIN_PATH_WIDTH = 36


class _PathNode(NamedTuple):
    """A node on the query's path, with its parts formatted for display."""

    pointer: str  # an arrow if the query is at this node, and otherwise a space
    path: str
    last_bit: str  # the bit that leads here from the parent
    size: int  # the number of BWT symbols that pass through the node
    examined: str  # the number of bits that the query examines here
    window: str  # the bits near the end of the examined range, or a leaf's symbol
    matches: str  # the number of examined bits that have the value being counted


class WaveletPicture:
    """A picture of one wavelet tree, which can show any step of a query.

    `may_be_tight` allows a tree of one-character symbols to be drawn with no spaces between them.
    """

    def __init__(
        self, format_symbol: SymbolFormatter, bwt: WaveletTree, may_be_tight: bool = False
    ) -> None:
        self.format_symbol = format_symbol
        self.bwt = bwt
        self.is_small = len(bwt) <= MAX_DRAWN_ROWS
        # The size of the whole tree for each column width that a symbol may get, narrowest first.
        self._whole_tree_sizes: dict[int, PaneSize] = {}
        if self.is_small:
            symbol_width = max(width_of(format_symbol(symbol)) for symbol in range(bwt.symbols))
            min_cell = 1 if may_be_tight and symbol_width == 1 else symbol_width + 1
            for cell in range(min_cell, symbol_width + 4):
                whole = whole_tree(format_symbol, bwt, WaveletState("", "", {}, ()), cell)
                self._whole_tree_sizes[cell] = PaneSize(whole.width, len(whole.lines))

    def pane(self, state: WaveletState, has_codes: bool, note: str = "") -> Pane:
        """Return a pane with the whole tree if it fits, and otherwise with the query's path.

        `has_codes` lists each symbol's code under the whole tree, if there is room.
        """

        def source(pane_size: PaneSize) -> PaneContent | MarkedLines:
            fitting = [
                cell
                for cell, size in self._whole_tree_sizes.items()
                if size.width <= pane_size.width and size.height <= pane_size.height
            ]
            if fitting:
                return self._whole_tree_lines(state, fitting[-1], pane_size, has_codes)
            return self._path_lines(state, pane_size)

        widths = [
            size.width
            for size in self._whole_tree_sizes.values()
            if size.width <= _MAX_WHOLE_TREE_WIDTH
        ]
        min_width, max_width = (widths[0], widths[-1] + 4) if widths else (_MIN_PATH_WIDTH, 100)
        title = "Wavelet tree" if widths else "Wavelet tree: one path down"
        return Pane(
            title, source, faint(note) if note else "", min_width=min_width, max_width=max_width
        )

    def _whole_tree_lines(
        self, state: WaveletState, cell: int, pane_size: PaneSize, has_codes: bool
    ) -> MarkedLines:
        """Draw the whole tree, centred, and use any spare height for edges, numbers and codes."""
        tree_lines, width, _ = whole_tree(self.format_symbol, self.bwt, state, cell)
        if 2 * len(tree_lines) < pane_size.height - 4:
            tree_lines = with_longer_edges(tree_lines)
        if len(tree_lines) < pane_size.height:
            # Put the last digit of each row number above the root.
            digits = "".join(str(row % 10).ljust(cell) for row in range(len(self.bwt)))
            indent = len(tree_lines[0]) - len(tree_lines[0].lstrip(" "))
            tree_lines = [" " * indent + faint(digits), *tree_lines]
        lines = [" " * ((pane_size.width - width) // 2) + line for line in tree_lines]
        entries = (
            marked(
                "symbol.strong" if each in state.symbols else "",
                f"{self.format_symbol(each)}:{code}",
            )
            for each, code in enumerate(map(self.bwt.code, range(self.bwt.symbols)))
        )
        codes = [fit(line, pane_size.width, "^") for line in wrap_items(entries, pane_size.width)]
        return lines + codes if has_codes and len(lines) + len(codes) <= pane_size.height else lines

    def _path_node(self, state: WaveletState, level: int, max_bits: int) -> _PathNode:
        """Format the node at this depth of the query's path, with up to `max_bits` of its bits."""
        path = state.route[:level]
        bit_range = state.bit_ranges.get(path)
        size = self.bwt.rank_path(path, len(self.bwt))[-1]
        is_current = path == state.node
        examined = str(bit_range.stop - bit_range.start) if bit_range else ""
        if (symbol := self.bwt.leaf_at(path)) is not None:
            window = " " + leaf_label(self.format_symbol(symbol), bit_range, is_current)
            matches = examined
        else:
            # Aim to put the end of the examined range three quarters of the way along the window.
            first = max(
                min((bit_range.stop if bit_range else 0) - max_bits * 3 // 4, size - max_bits), 0
            )
            bits = self.bwt.node_bits(path, first, first + max_bits)
            window = faint("…" if first else " ")
            window += bracketed_bits(bits, first, bit_range, is_current)
            window += faint("…") if first + max_bits < size else ""
            matches = str(bit_range.found) if bit_range and bit_range.bit else ""
        pointer = POINTER if is_current else " "
        last_bit = marked("symbol.strong" if bit_range else "faint", path[-1:])
        return _PathNode(pointer, path, last_bit, size, examined, window, matches)

    def _roomy_path(self, state: WaveletState, width: int, has_arrows: bool) -> MarkedLines:
        """Draw the path with two lines for each node, and optionally arrows between the nodes."""
        lines: MarkedLines = []
        for level in range(len(state.route) + 1):
            node = self._path_node(state, level, width - 8)
            name = node_name(node.path) if self.bwt.leaf_at(node.path) is None else "the leaf"
            heading = (
                f"{node.pointer} {strong(name)}  {faint(numbers.counted(node.size, 'symbol'))}"
            )
            counts = f"n = {marked('interval', node.examined)}" if node.examined else ""
            counts += f", found {marked('result.strong', node.matches)}" if node.matches else ""
            if level and has_arrows:
                lines.append(f"    {rule('↓')} {node.last_bit}")
            lines += [left_and_right(heading, counts, width), f"  {node.window}"]
        return lines

    def _compact_path(self, state: WaveletState, width: int, shown: range) -> MarkedLines:
        """Draw the `shown` levels of the path as a table, with one line for each node."""
        digits = max(len(str(len(self.bwt))), 5)
        has_sizes = width > 3 * digits + 36
        number_columns = 3 if has_sizes else 2
        max_bits = max(width - number_columns * (digits + 1) - 12, 4)
        rows = [
            [
                node.pointer,
                rule("└") + node.last_bit if node.path else "root",
                *([faint(node.size)] if has_sizes else []),
                fit(marked("interval", node.examined), digits, ">"),
                fit(node.window, max_bits + 4),
                fit(marked("result.strong", node.matches), digits, ">"),
            ]
            for node in (self._path_node(state, level, max_bits) for level in shown)
        ]
        headings = ("", "node", *(["size"] if has_sizes else []), "n", "  its bits", "found")
        return grid(rows, "<>>><>" if has_sizes else "<>><>", headings, gap=1)

    def _path_lines(self, state: WaveletState, pane_size: PaneSize) -> PaneContent | MarkedLines:
        """Draw the path in the roomy form if that fits, and otherwise as a scrolling table."""
        levels, level = len(state.route) + 1, len(state.node)
        if 2 * levels <= pane_size.height and pane_size.width > _MIN_PATH_WIDTH + 20:
            return self._roomy_path(
                state, pane_size.width, has_arrows=3 * levels - 1 <= pane_size.height
            )
        lines = partial(self._compact_path, state, pane_size.width)
        return PaneContent(levels, lines, headings=1, focus=range(level, level + 1))


def symbol_codes_pane(formatter: TokenFormatter, bwt: WaveletTree, state: WaveletState) -> Pane:
    """Return a pane with the codes of the query's symbols, and then of the most frequent ones."""

    def source(pane_size: PaneSize) -> MarkedLines:
        fm, count = formatter.store.fm, pane_size.height - 1
        symbols = [*state.symbols[-count:], *formatter.frequent_symbols]
        rows = [
            [
                marked("symbol.strong" if each in state.symbols else "", formatter.symbol(each)),
                f"{fm.first_row(each + 1) - fm.first_row(each):,}",
                bwt.code(each),
            ]
            for each in list(dict.fromkeys(symbols))[:count]
        ]
        return grid(rows, "<><", ("symbol", "occurs", "code"), pane_size.width)

    return Pane("Each symbol's code", source, priority=1, max_width=60, min_height=5, max_height=12)


def bits_table(
    formatter: TokenFormatter, bwt: WaveletTree, bit_range: NodeBits, shown: range
) -> MarkedLines:
    """Return a table with a line for each of a node's `shown` bits.

    A line gives the running counts of 0s and 1s, and the BWT row and symbol that the bit comes
    from.
    """
    bits = bwt.node_bits(bit_range.path, shown.start, shown.stop)
    bwt_rows, symbols = (
        part.tolist() for part in bwt.node_symbols(bit_range.path, shown.start, shown.stop)
    )
    # Start from the number of 1s before the first bit that is shown.
    ones = bwt.rank_path(bit_range.path + "1", bwt_rows[0])[-1]
    rows = []
    for position, bit, row, symbol in zip(shown, bits, bwt_rows, symbols, strict=True):
        if bit == "1":
            ones += 1
        is_inside = bit_range.start <= position < bit_range.stop
        code, depth = bwt.code(symbol), len(bit_range.path)
        rows.append(
            [
                str(position + 1),
                marked("interval", "┃") if is_inside else " ",
                marked("symbol.box" if is_inside and bit == bit_range.bit else "", f" {bit} "),
                str(position + 1 - ones),
                str(ones),
                str(row),
                formatter.symbol(symbol),
                faint(code[:depth]) + marked("symbol.strong", bit) + faint(code[depth + 1 :]),
            ]
        )
    return grid(rows, "><<>>><<", ("n", "", "bit", "0s", "1s", "row", "symbol", "its code"))

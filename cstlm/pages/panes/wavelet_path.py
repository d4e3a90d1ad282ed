"""Draws one step of a query on the wavelet tree, in whichever form fits the screen.

A small tree is drawn whole by `whole_wavelet_tree.py`. For a larger one, this module draws only the
nodes on the query's path. A node is identified by its path from the root, a string of 0s and 1s.
"""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, left_and_right, width_of, wrap_items
from cstlm.draw.marks import MarkedLines, faint, marked, rule, strong
from cstlm.draw.panes import POINTER, Pane, PaneContent, PaneSize
from cstlm.explanations import numbers
from cstlm.explanations.index.wavelet_queries import (
    NodeBits,
    WaveletState,
    count_of_bits,
    first_bits,
    node_name,
)
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import MAX_DRAWN_ROWS
from cstlm.pages.panes.whole_wavelet_tree import (
    bracketed_bits,
    leaf_label,
    whole_tree,
    with_longer_edges,
)
from cstlm.succinct._wavelet import WaveletTree

_MAX_WHOLE_TREE_WIDTH = 76
_MIN_WHOLE_TREE_WIDTH = 22  # enough for the line of counts under a small tree
_MIN_PATH_WIDTH = 36


class _PathNode(NamedTuple):
    """A node on the query's path, with its parts formatted for display."""

    pointer: str  # an arrow if the query is at this node, and otherwise a space
    path: str
    last_bit: str  # the bit that leads here from the parent
    size: int  # the number of BWT symbols that pass through the node
    examined: NodeBits | None  # the bits that the query has examined here, if any
    window: str  # the bits near the end of the examined range, or a leaf's symbol


class WaveletPicture:
    """A picture of one wavelet tree, which can show any step of a query.

    `may_be_tight` allows a tree of one-character symbols to be drawn with no spaces between them.
    """

    def __init__(
        self, formatter: TokenFormatter, bwt: WaveletTree, may_be_tight: bool = False
    ) -> None:
        self.format_symbol = format_symbol = formatter.symbol
        self.alphabet = formatter.store.alphabet
        self.bwt = bwt
        # In a tight space, the codes must leave room for a message, or else the pane would resize.
        self._lines_kept_free = 2 if may_be_tight else 0
        self.is_small = len(bwt) <= MAX_DRAWN_ROWS
        # The size of the whole tree for each column width that a symbol may get, narrowest first.
        self._whole_tree_sizes: dict[int, PaneSize] = {}
        if self.is_small:
            symbol_width = max(width_of(format_symbol(symbol)) for symbol in self.alphabet)
            min_cell = 1 if may_be_tight and symbol_width == 1 else symbol_width + 1
            for cell in range(min_cell, symbol_width + 4):
                whole = whole_tree(format_symbol, bwt, WaveletState("", "", {}, ()), cell)
                self._whole_tree_sizes[cell] = PaneSize(whole.width, len(whole.lines))

    def pane(
        self, state: WaveletState, all_states: Iterable[WaveletState], has_codes: bool, note: str
    ) -> Pane:
        """Return a pane with the whole tree if it fits, and otherwise with the query's path.

        The pane is tall enough for the longest path in `all_states`, so that it keeps its size from
        step to step. `has_codes` lists each symbol's code under the whole tree, if there is room.
        """
        max_levels = max(len(each.route) for each in all_states) + 1

        def source(pane_size: PaneSize) -> PaneContent | MarkedLines:
            fitting = [
                cell
                for cell, size in self._whole_tree_sizes.items()
                if size.width <= pane_size.width and size.height <= pane_size.height
            ]
            if fitting:
                return self._whole_tree_lines(state, fitting[-1], pane_size, has_codes)
            return self._path_lines(state, max_levels, pane_size)

        widths = [
            size.width
            for size in self._whole_tree_sizes.values()
            if size.width <= _MAX_WHOLE_TREE_WIDTH
        ]
        return Pane(
            "Wavelet tree" if widths else "One path of the wavelet tree",
            source,
            faint(note) if note else "",
            min_width=max(widths[0], _MIN_WHOLE_TREE_WIDTH) if widths else _MIN_PATH_WIDTH,
            max_width=widths[-1] + 4 if widths else 100,
            reserved=max_levels + 1,
        )

    def _leaf_counts(self, state: WaveletState) -> str:
        """Return a line that says how many of the query's rows have reached each leaf."""
        counts = [
            f"{self.format_symbol(symbol)}{faint('×')}{marked('result', bits.stop - bits.start)}"
            for path, bits in state.bit_ranges.items()
            if (symbol := self.bwt.leaf_at(path)) is not None
        ]
        return " ".join([faint("counted:"), *counts]) if counts else ""

    def _whole_tree_lines(
        self, state: WaveletState, cell: int, pane_size: PaneSize, has_codes: bool
    ) -> MarkedLines:
        """Draw the whole tree, centred, and use any spare height for numbers and codes."""
        tree_lines, width, _ = whole_tree(self.format_symbol, self.bwt, state, cell)
        if 2 * len(tree_lines) < pane_size.height - 5:
            tree_lines = with_longer_edges(tree_lines)
        if len(tree_lines) + 1 < pane_size.height:
            # Put the last digit of each row number above the root.
            digits = "".join(str(row % 10).ljust(cell) for row in range(len(self.bwt)))
            indent = len(tree_lines[0]) - len(tree_lines[0].lstrip(" "))
            tree_lines = [" " * indent + faint(digits), *tree_lines]
        lines = [" " * ((pane_size.width - width) // 2) + line for line in tree_lines]
        if len(lines) < pane_size.height:
            lines.append(fit(self._leaf_counts(state), pane_size.width, "^"))
        entries = (
            marked(
                "symbol.strong" if each in state.symbols else "",
                f"{self.format_symbol(each)}:{self.bwt.code(each)}",
            )
            for each in self.alphabet
        )
        codes = [fit(line, pane_size.width, "^") for line in wrap_items(entries, pane_size.width)]
        has_room = len(lines) + len(codes) + self._lines_kept_free <= pane_size.height
        return lines + codes if has_codes and has_room else lines

    def _path_node(self, state: WaveletState, level: int, max_bits: int) -> _PathNode:
        """Format the node at this depth of the query's path, with up to `max_bits` of its bits."""
        path = state.route[:level]
        bit_range = state.bit_ranges.get(path)
        size = self.bwt.rank_path(path, len(self.bwt))[-1]
        is_current = path == state.node
        if (symbol := self.bwt.leaf_at(path)) is not None:
            window = " " + leaf_label(self.format_symbol(symbol), bit_range, is_current)
        else:
            # Aim to put the end of the examined range three quarters of the way along the window.
            first = max(
                min((bit_range.stop if bit_range else 0) - max_bits * 3 // 4, size - max_bits), 0
            )
            bits = self.bwt.node_bits(path, first, first + max_bits)
            window = faint("…" if first else " ")
            window += bracketed_bits(bits, first, bit_range, is_current)
            window += faint("…") if first + max_bits < size else ""
        pointer = POINTER if is_current else " "
        last_bit = marked("symbol.strong" if bit_range else "faint", path[-1:])
        return _PathNode(pointer, path, last_bit, size, bit_range, window)

    def _roomy_path(self, state: WaveletState, width: int, has_arrows: bool) -> MarkedLines:
        """Draw the path with two lines for each node, and optionally arrows between the nodes."""
        lines: MarkedLines = []
        for level in range(len(state.route) + 1):
            node = self._path_node(state, level, width - 8)
            is_leaf = self.bwt.leaf_at(node.path) is not None
            name, unit = ("the leaf", "occurrence") if is_leaf else (node_name(node.path), "bit")
            heading = f"{node.pointer} {strong(name)}  {faint(numbers.counted(node.size, unit))}"
            counts = ""
            if bits := node.examined:
                counts = marked("interval", numbers.counted(bits.stop - bits.start, unit))
                found = marked("result.strong", count_of_bits(bits.found, bits.bit or "0"))
                prefix = marked("interval", first_bits(bits.stop))
                counts = f"{found} in the {prefix}" if bits.bit else f"{counts} in the range"
            if level and has_arrows:
                lines.append(f"    {rule('↓')} {node.last_bit}")
            lines += [left_and_right(heading, counts, width), f"  {node.window}"]
        return lines

    def _compact_path(self, state: WaveletState, width: int, shown: range) -> MarkedLines:
        """Draw the `shown` levels of the path as a table, with one line for each node."""
        digits = max(len(str(len(self.bwt))), 5)
        has_sizes = width > 3 * digits + 36
        number_columns = 3 if has_sizes else 2
        gap = 2 if has_sizes else 1
        max_bits = max(width - number_columns * (digits + gap) - 2 * gap - 10, 4)
        rows = []
        for level in shown:
            node = self._path_node(state, level, max_bits)
            bits = node.examined
            examined = marked("interval", bits.stop - bits.start) if bits else ""
            found = marked("result.strong", bits.found) if bits and bits.bit else ""
            rows.append(
                [
                    node.pointer,
                    rule("└") + node.last_bit if node.path else "root",
                    *([faint(node.size)] if has_sizes else []),
                    fit(examined, digits, ">"),
                    fit(found, digits, ">"),
                    rule("│") + node.window,
                ]
            )
        headings = ("", "node", *(["size"] if has_sizes else []), "n", "count", "│  bits")
        return grid(rows, f"<>{'>' * number_columns}<", headings, gap=gap)

    def _path_lines(
        self, state: WaveletState, max_levels: int, pane_size: PaneSize
    ) -> PaneContent | MarkedLines:
        """Draw the path in the roomy form if `max_levels` nodes would fit, or else as a table."""
        levels, level = len(state.route) + 1, len(state.node)
        if 2 * max_levels <= pane_size.height and pane_size.width > _MIN_PATH_WIDTH + 20:
            has_arrows = 3 * max_levels - 1 <= pane_size.height
            spare_lines = (max_levels - levels) * (3 if has_arrows else 2)
            return self._roomy_path(state, pane_size.width, has_arrows) + [""] * spare_lines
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
        return grid(rows, "<><", ("symbol", "frequency", "code"), pane_size.width)

    return Pane("Symbol codes", source, priority=1, max_width=60, min_height=5, max_height=12)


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
    headings = ("n", "", "bit", "zeros", "ones", "BWT row", "symbol", "code")
    return grid(rows, "><<>>><<", headings)

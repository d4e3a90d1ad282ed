"""The wavelet tree: whole, as in the paper's Figure 2b, or only the nodes of one path."""

from functools import partial
from typing import NamedTuple

from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, flow, spread, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, rule, strong
from cstlm.draw.panes import POINTER, Pane, PaneSize, Sheet
from cstlm.explanations import numbers
from cstlm.explanations.index.wavelet_queries import NodeBits, WaveletState, node_name
from cstlm.explanations.token_format import Spell, TokenFormatter
from cstlm.explanations.trace import DRAWN_WHOLE
from cstlm.pages.panes.whole_wavelet_tree import aired, boxed, leaf, whole_tree
from cstlm.succinct._wavelet import WaveletTree

_WIDEST_WHOLE, _PATH_WIDTH = 76, 36


class _PathNode(NamedTuple):
    pointer: str
    path: str
    turn: str  # the bit that leads to it
    size: int
    looked_at: str
    window: str
    found: str


class WaveletPicture:
    def __init__(self, spell: Spell, bwt: WaveletTree, may_be_tight: bool = False) -> None:
        self.spell, self.bwt, self.is_small = spell, bwt, len(bwt) <= DRAWN_WHOLE
        self._sizes: dict[int, PaneSize] = {}  # of the whole tree, by the cells for a symbol
        if self.is_small:
            name = max(width_of(spell(each)) for each in range(bwt.symbols))
            for cell in range(1 if may_be_tight and name == 1 else name + 1, name + 4):
                whole = whole_tree(spell, bwt, WaveletState("", "", {}, ()), cell)
                self._sizes[cell] = PaneSize(whole.width, len(whole.lines))

    def pane(self, state: WaveletState, has_codes: bool, note: str = "") -> Pane:
        """The whole tree where that fits, and otherwise the nodes of one path."""

        def source(room: PaneSize) -> Sheet | MarkedLines:
            fitting = [
                cell
                for cell, size in self._sizes.items()
                if size.width <= room.width and size.height <= room.height
            ]
            return (
                self._whole(state, fitting[-1], room, has_codes)
                if fitting
                else self._path(state, room)
            )

        widths = [size.width for size in self._sizes.values() if size.width <= _WIDEST_WHOLE]
        narrowest, widest = (widths[0], widths[-1] + 4) if widths else (_PATH_WIDTH, 100)
        title = "Wavelet tree" if widths else "Wavelet tree: one path down"
        return Pane(title, source, faint(note) if note else "", narrowest=narrowest, widest=widest)

    def _whole(
        self, state: WaveletState, cell: int, room: PaneSize, has_codes: bool
    ) -> MarkedLines:
        drawn, width, _ = whole_tree(self.spell, self.bwt, state, cell)
        if 2 * len(drawn) < room.height - 4:
            drawn = aired(drawn)
        if len(drawn) < room.height:  # the last digit of each row, above the root
            digits = "".join(str(row % 10).ljust(cell) for row in range(len(self.bwt)))
            drawn = [" " * (len(drawn[0]) - len(drawn[0].lstrip(" "))) + faint(digits), *drawn]
        lines = [" " * ((room.width - width) // 2) + line for line in drawn]
        entries = (
            marked("symbol.strong" if each in state.symbols else "", f"{self.spell(each)}:{code}")
            for each, code in enumerate(map(self.bwt.code, range(self.bwt.symbols)))
        )
        codes = [fit(line, room.width, "^") for line in flow(entries, room.width)]
        return lines + codes if has_codes and len(lines) + len(codes) <= room.height else lines

    def _path_node(self, state: WaveletState, level: int, room: int) -> _PathNode:
        path = state.route[:level]
        stretch, size = state.stretches.get(path), self.bwt.rank_path(path, len(self.bwt))[-1]
        is_current = path == state.node
        looked_at = str(stretch.stop - stretch.start) if stretch else ""
        if (symbol := self.bwt.leaf_at(path)) is not None:
            window, found = " " + leaf(self.spell(symbol), stretch, is_current), looked_at
        else:
            first = max(min((stretch.stop if stretch else 0) - room * 3 // 4, size - room), 0)
            bits = self.bwt.node_bits(path, first, first + room)
            window = faint("…" if first else " ") + boxed(bits, first, stretch, is_current)
            window += faint("…") if first + room < size else ""
            found = str(stretch.found) if stretch and stretch.bit else ""
        pointer = POINTER if is_current else " "
        turn = marked("symbol.strong" if stretch else "faint", path[-1:])
        return _PathNode(pointer, path, turn, size, looked_at, window, found)

    def _roomy_path(self, state: WaveletState, width: int, has_arrows: bool) -> MarkedLines:
        lines: MarkedLines = []
        for level in range(len(state.route) + 1):
            node = self._path_node(state, level, width - 8)
            name = node_name(node.path) if self.bwt.leaf_at(node.path) is None else "the leaf"
            facts = f"{node.pointer} {strong(name)}  {faint(numbers.counted(node.size, 'symbol'))}"
            figures = f"n = {marked('interval', node.looked_at)}" if node.looked_at else ""
            figures += f", found {marked('result.strong', node.found)}" if node.found else ""
            lines += [f"    {rule('↓')} {node.turn}"] if level and has_arrows else []
            lines += [spread(facts, figures, width), f"  {node.window}"]
        return lines

    def _compact_path(self, state: WaveletState, width: int, shown: range) -> MarkedLines:
        digits = max(len(str(len(self.bwt))), 5)
        has_sizes = width > 3 * digits + 36
        room = max(width - (2 + has_sizes) * (digits + 1) - 12, 4)
        rows = [
            [
                node.pointer,
                rule("└") + node.turn if node.path else "root",
                *([faint(node.size)] if has_sizes else []),
                fit(marked("interval", node.looked_at), digits, ">"),
                fit(node.window, room + 4),
                fit(marked("result.strong", node.found), digits, ">"),
            ]
            for node in (self._path_node(state, level, room) for level in shown)
        ]
        headings = ("", "node", *(["size"] if has_sizes else []), "n", "  its bits", "found")
        return grid(rows, "<>>><>" if has_sizes else "<>><>", headings, gap=1)

    def _path(self, state: WaveletState, room: PaneSize) -> Sheet | MarkedLines:
        levels, level = len(state.route) + 1, len(state.node)
        if 2 * levels <= room.height and room.width > _PATH_WIDTH + 20:
            return self._roomy_path(state, room.width, 3 * levels - 1 <= room.height)
        return Sheet(
            levels, partial(self._compact_path, state, room.width), 1, range(level, level + 1)
        )


def code_pane(formatter: TokenFormatter, bwt: WaveletTree, state: WaveletState) -> Pane:
    """The symbols of this query, and then the most frequent ones."""

    def source(room: PaneSize) -> MarkedLines:
        fm, count = formatter.store.fm, room.height - 1
        symbols = [*state.symbols[-count:], *formatter.frequent_symbols]
        rows = [
            [
                marked("symbol.strong" if each in state.symbols else "", formatter.symbol(each)),
                f"{fm.first_row(each + 1) - fm.first_row(each):,}",
                bwt.code(each),
            ]
            for each in list(dict.fromkeys(symbols))[:count]
        ]
        return grid(rows, "<><", ("symbol", "occurs", "code"), room.width)

    return Pane("Each symbol's code", source, priority=1, widest=60, shortest=5, tallest=12)


def bits_table(
    formatter: TokenFormatter, bwt: WaveletTree, stretch: NodeBits, shown: range
) -> MarkedLines:
    """A line for each bit of a node: where it comes from, and the counts up to it."""
    bits = bwt.node_bits(stretch.path, shown.start, shown.stop)
    sources, symbols = (
        part.tolist() for part in bwt.node_symbols(stretch.path, shown.start, shown.stop)
    )
    ones = bwt.rank_path(stretch.path + "1", sources[0])[-1]
    rows = []
    for place, bit, row, symbol in zip(shown, bits, sources, symbols, strict=True):
        ones += bit == "1"
        is_inside = stretch.start <= place < stretch.stop
        code, depth = bwt.code(symbol), len(stretch.path)
        rows.append(
            [
                str(place + 1),
                marked("interval", "┃") if is_inside else " ",
                marked("symbol.box" if is_inside and bit == stretch.bit else "", f" {bit} "),
                str(place + 1 - ones),
                str(ones),
                str(row),
                formatter.symbol(symbol),
                faint(code[:depth]) + marked("symbol.strong", bit) + faint(code[depth + 1 :]),
            ]
        )
    return grid(rows, "><<>>><<", ("n", "", "bit", "0s", "1s", "row", "symbol", "its code"))

"""The wavelet tree: whole, as in the paper's Figure 2b, or only the nodes of one path."""

from typing import NamedTuple

from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, flow, spread, width_of
from cstlm.draw.marks import Block, faint, marked, plain, rule, strong
from cstlm.succinct._wavelet import WaveletTree
from cstlm.topics import numbers
from cstlm.topics.layout import BORDER_HEIGHT, BORDER_WIDTH, POINTER, around, beside, panel
from cstlm.topics.rank.steps import Stretch, WaveletState, code_bits, node_name
from cstlm.topics.spelling import Speller

_LONGEST_DRAWN = 64  # rows


def _boxed(bits: str, first: int, stretch: Stretch | None, is_current: bool, cell: int = 1) -> str:
    """Bits from position `first` on, in brackets where the stretch begins and ends."""
    if stretch is None or (stretch.start == stretch.stop and cell > 1):
        return " " + faint("".join(bit.ljust(cell) for bit in bits))
    start, stop = (min(max(end - first, 0), len(bits)) for end in (stretch.start, stretch.stop))
    counted = "symbol.box" if is_current else "symbol.strong"
    inside = "".join(
        marked(counted if bit == stretch.bit else "interval", bit) + " " * (cell - 1)
        for bit in bits[start:stop]
    ).rstrip(" ")
    before, after = (
        "".join(bit.ljust(cell) for bit in part) for part in (bits[:start], bits[stop:])
    )
    opening = marked("interval.strong", "[") if stretch.start >= first else " "
    closing = marked("interval.strong", "]")
    if cell == 1:
        return faint(before) + opening + inside + closing + faint(after)
    # The brackets take the place of spaces, so that each bit stays under its symbol.
    return faint(f" {before}"[:-1]) + opening + inside + closing + " " * (cell - 2) + faint(after)


class _Subtree(NamedTuple):
    lines: Block
    width: int
    centre: int


class _PathNode(NamedTuple):
    pointer: str
    path: str
    turn: str  # the bit that leads to it
    size: int
    looked_at: str
    window: str
    found: str


class WaveletPicture:
    def __init__(self, speller: Speller, bwt: WaveletTree) -> None:
        self.speller, self.bwt = speller, bwt
        self._sizes: dict[int, tuple[int, int]] = {}  # of the whole tree, by the cells for a symbol
        if len(bwt) <= _LONGEST_DRAWN:
            least = 1 + max(width_of(speller.symbol(each)) for each in range(bwt.symbols))
            for cell in range(least, least + 3):
                whole = self._subtree("", WaveletState("", "", {}, ()), cell)
                self._sizes[cell] = whole.width + BORDER_WIDTH, len(whole.lines) + BORDER_HEIGHT

    @property
    def least_width(self) -> int:
        return min((width for width, _ in self._sizes.values() if width <= 80), default=64)

    def panel(self, state: WaveletState, width: int, height: int, has_codes: bool) -> Block:
        fitting = [
            cell for cell, size in self._sizes.items() if size[0] <= width and size[1] <= height
        ]
        if not fitting:
            return self._path_panel(state, width, height)
        size = self._sizes[fitting[-1]]
        margin = " " * ((width - size[0]) // 2)
        drawn = self._subtree("", state, fitting[-1]).lines
        if 2 * len(drawn) < height - 6:
            drawn = [line for row, each in enumerate(drawn) for line in _aired(row, each)]
        if len(drawn) < height - BORDER_HEIGHT:  # the last digit of each row, above the root
            digits = "".join(str(row % 10).ljust(fitting[-1]) for row in range(len(self.bwt)))
            drawn = [" " * (len(drawn[0]) - len(drawn[0].lstrip(" "))) + faint(digits), *drawn]
        lines = [margin + line for line in drawn]
        codes = flow(self._code_entries(state) * has_codes, width - BORDER_WIDTH)
        if (spare := height - BORDER_HEIGHT - len(lines) - len(codes)) >= 0:
            gap = [""] * min(spare // 3, 2)
            lines = [*gap, *lines, *(gap or [""] * (spare > 0))]
            lines += [fit(line, width - BORDER_WIDTH, "^") for line in codes]
        return panel(
            "Wavelet tree",
            lines,
            width,
            height,
            faint(f"{code_bits(self.speller.store, self.bwt):,} bits"),
        )

    def _code_entries(self, state: WaveletState) -> list[str]:
        return [
            marked("symbol.strong" * (each in state.symbols), f"{self.speller.symbol(each)}:{code}")
            for each, code in enumerate(map(self.bwt.code, range(self.bwt.symbols)))
        ]

    def _leaf(self, symbol: int, stretch: Stretch | None, is_current: bool) -> str:
        name = self.speller.symbol(symbol)
        if stretch:
            return marked("result.box" if is_current else "result.strong", f"({plain(name)})")
        return faint("(") + name + faint(")")

    def _subtree(self, path: str, state: WaveletState, cell: int) -> _Subtree:
        stretch, is_current = state.stretches.get(path), path == state.node
        if (symbol := self.bwt.leaf_at(path)) is not None:
            count = marked("result", stretch.stop - stretch.start) if stretch else ""
            lines = [
                fit(line, cell + 1, "^")
                for line in (self._leaf(symbol, stretch, is_current), count)
            ]
            return _Subtree(lines, cell + 1, cell // 2)
        bits = self.bwt.node_bits(path, 0, len(self.bwt))
        symbols = self.bwt.node_symbols(path, 0, len(bits))[1].tolist()
        names = " " + "".join(fit(self.speller.symbol(each), cell) for each in symbols)
        own, own_width = [names, _boxed(bits, 0, stretch, is_current, cell)], cell * len(bits) + 1

        left, right = (self._subtree(path + bit, state, cell) for bit in "01")
        # Two leaves side by side need a gap, for the 0 and the 1 above them.
        gap = max(4 - (left.width - left.centre + right.centre), 2 * (cell > 2), 0)
        below = left.width + gap + right.width
        width = max(own_width, below)
        lead = (width - below) // 2
        first, last = lead + left.centre, lead + left.width + gap + right.centre
        centre = (first + last) // 2
        start = min(max(centre - own_width // 2, 0), width - own_width)
        arms = ("╭" + "─" * (centre - first - 2) + "0", "1" + "─" * (last - centre - 2) + "╮")
        left_arm, right_arm = (
            marked("symbol.strong" if _is_taken(state, path, bit) else "faint", arm)
            for arm, bit in zip(arms, "01", strict=True)
        )
        lines = [
            *(" " * start + line for line in own),
            " " * first + left_arm + faint("┴") + right_arm,
            *(" " * lead + line for line in beside(left.lines, left.width + gap, right.lines)),
        ]
        return _Subtree(lines, width, start + own_width // 2)

    def _path_node(self, state: WaveletState, level: int, room: int) -> _PathNode:
        path = state.route[:level]
        stretch, size = state.stretches.get(path), self.bwt.rank_path(path, len(self.bwt))[-1]
        is_current = path == state.node
        looked_at = str(stretch.stop - stretch.start) if stretch else ""
        if (symbol := self.bwt.leaf_at(path)) is not None:
            window, found = " " + self._leaf(symbol, stretch, is_current), looked_at
        else:
            first = max(min((stretch.stop if stretch else 0) - room * 3 // 4, size - room), 0)
            bits = self.bwt.node_bits(path, first, first + room)
            window = faint("…" if first else " ") + _boxed(bits, first, stretch, is_current)
            window += faint("…") * (first + room < size)
            found = str(stretch.found) if stretch and stretch.bit else ""
        pointer = POINTER if is_current else " "
        turn = marked("symbol.strong" if stretch else "faint", path[-1:])
        return _PathNode(pointer, path, turn, size, looked_at, window, found)

    def _roomy_path(self, state: WaveletState, width: int, spacing: int) -> Block:
        lines: Block = []
        for level in range(len(state.route) + 1):
            node = self._path_node(state, level, width - 8)
            name = node_name(node.path) if self.bwt.leaf_at(node.path) is None else "the leaf"
            facts = f"{node.pointer} {strong(name)}  {faint(numbers.counted(node.size, 'symbol'))}"
            figures = f"n = {marked('interval', node.looked_at)}" * bool(node.looked_at)
            figures += f", found {marked('result.strong', node.found)}" * bool(node.found)
            lines += [f"    {rule('↓')} {node.turn}"] * bool(level and spacing > 2)
            lines += [spread(facts, figures, width), f"  {node.window}"]
        return lines

    def _compact_path(self, state: WaveletState, shown: range, width: int) -> Block:
        digits = max(len(str(len(self.bwt))), 5)
        room = max(width - 3 * digits - 15, 4)
        rows = [
            [
                node.pointer,
                rule("└") + node.turn if node.path else "root",
                faint(node.size),
                fit(marked("interval", node.looked_at), digits, ">"),
                fit(node.window, room + 4),
                fit(marked("result.strong", node.found), digits, ">"),
            ]
            for node in (self._path_node(state, level, room) for level in shown)
        ]
        return grid(rows, "<>>><>", ("", "node", "size", "n", "  its bits", "found"), gap=1)

    def _path_panel(self, state: WaveletState, width: int, height: int) -> Block:
        inner, room, levels = width - BORDER_WIDTH, height - BORDER_HEIGHT, len(state.route) + 1
        if (spacing := (room + 1) // levels) > 2 or 2 * levels <= room:
            lines = self._roomy_path(state, inner, spacing)
        else:
            lines = self._compact_path(state, around(len(state.node), levels, room - 1), inner)
        note = faint(numbers.counted(len(state.route), "level"))
        return panel("Wavelet tree: one path", lines, width, height, note)

    def code_panel(self, state: WaveletState, width: int, height: int) -> Block:
        """The symbols of this query, and then the most frequent ones."""
        fm, room = self.speller.store.fm, height - BORDER_HEIGHT - 1
        symbols = [*state.symbols[-room:], *self.speller.frequent_symbols]
        rows = [
            [
                marked("symbol.strong" * (each in state.symbols), self.speller.symbol(each)),
                f"{fm.first_row(each + 1) - fm.first_row(each):,}",
                self.bwt.code(each),
            ]
            for each in list(dict.fromkeys(symbols))[:room]
        ]
        lines = grid(rows, "<><", ("symbol", "occurs", "code"), width - BORDER_WIDTH)
        return panel("Code table", lines, width)


def _aired(row: int, line: str) -> Block:
    """Every third line holds the forks. They get a stroke above, and one below each arm."""
    if row % 3 != 2:
        return [line]
    strokes = (
        "".join("│" if sign in ends else " " for sign in plain(line)) for ends in ("┴", "╭╮")
    )
    above, below = map(faint, strokes)
    return [above, line, below]


def _is_taken(state: WaveletState, path: str, bit: str) -> bool:
    stretch = state.stretches.get(path)
    return stretch is not None and (stretch.bit == bit or path + bit in state.stretches)


def bits_table(speller: Speller, bwt: WaveletTree, stretch: Stretch, shown: range) -> Block:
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
                marked("symbol.box" * (is_inside and bit == stretch.bit), f" {bit} "),
                str(place + 1 - ones),
                str(ones),
                str(row),
                speller.symbol(symbol),
                faint(code[:depth]) + marked("symbol.strong", bit) + faint(code[depth + 1 :]),
            ]
        )
    return grid(rows, "><<>>><<", ("n", "", "bit", "0s", "1s", "row", "symbol", "its code"))

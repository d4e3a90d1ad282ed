"""The wavelet tree: whole, as in the paper's Figure 2b, or only the nodes of one path."""

from typing import NamedTuple

from cstlm.render.grid import grid
from cstlm.render.layout import BORDER_HEIGHT, BORDER_WIDTH, Block, around, beside, panel, rule
from cstlm.render.lines import fit, flow, width_of
from cstlm.succinct._wavelet import WaveletTree
from cstlm.trace import numbers
from cstlm.trace.marks import faint, marked, plain
from cstlm.trace.spelling import Speller
from cstlm.trace.wavelet import Stretch, WaveletState

_LONGEST_DRAWN = 64  # rows


def _boxed(bits: str, first: int, stretch: Stretch | None, is_current: bool, cell: int = 1) -> str:
    """Bits from position `first` on, in brackets where the stretch begins and ends."""
    if stretch is None:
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
    lead = f" {before}"[:-1] if cell > 1 else before
    return faint(lead) + opening + inside + closing + " " * max(cell - 2, 0) + faint(after)


class _Subtree(NamedTuple):
    lines: Block
    width: int
    centre: int


class WaveletPicture:
    def __init__(self, speller: Speller, bwt: WaveletTree) -> None:
        self.speller, self.bwt = speller, bwt
        self._whole_size: tuple[int, int] | None = None
        if len(bwt) <= _LONGEST_DRAWN:
            self._cell = 1 + max(width_of(speller.symbol(each)) for each in range(bwt.symbols))
            whole = self._subtree("", WaveletState("", "", {}, ()))
            self._whole_size = whole.width + BORDER_WIDTH, len(whole.lines) + BORDER_HEIGHT

    @property
    def least_width(self) -> int:
        return self._whole_size[0] if self._whole_size and self._whole_size[0] <= 80 else 64

    def panel(self, state: WaveletState, width: int, height: int) -> Block:
        size = self._whole_size
        if not size or size[0] > width or size[1] > height:
            return self._path_panel(state, width, height)
        margin = " " * ((width - size[0]) // 2)
        lines = [margin + line for line in self._subtree("", state).lines]
        codes = flow(self._code_entries(state), width - BORDER_WIDTH)
        if (spare := height - size[1] - len(codes)) >= 0:
            gap = [""] * min(spare // 3, 2)
            lines = [*gap, *lines, *(gap or [""] * (spare > 0)), *codes]
        return panel("Wavelet tree", lines, width, height, faint(f"{self._code_bits():,} bits"))

    def _code_bits(self) -> int:
        frequencies = self.speller.store.fm.frequencies(0, self.bwt.symbols).tolist()
        return sum(count * len(self.bwt.code(each)) for each, count in enumerate(frequencies))

    def _code_entries(self, state: WaveletState) -> list[str]:
        return [
            marked("symbol.strong" * (each in state.symbols), f"{self.speller.symbol(each)}:{code}")
            for each, code in enumerate(map(self.bwt.code, range(self.bwt.symbols)))
        ]

    def _leaf(self, symbol: int, stretch: Stretch | None, is_current: bool) -> _Subtree:
        name = self.speller.symbol(symbol)
        count = str(stretch.stop - stretch.start) if stretch else ""
        if stretch:
            name = marked("result.box" if is_current else "result.strong", plain(name))
        width = self._cell + 1
        lines = [fit(name, width, "^"), fit(marked("result", count), width, "^")]
        return _Subtree(lines, width, (width - 1) // 2)

    def _subtree(self, path: str, state: WaveletState) -> _Subtree:
        stretch, is_current = state.stretches.get(path), path == state.node
        if (symbol := self.bwt.leaf_at(path)) is not None:
            return self._leaf(symbol, stretch, is_current)
        bits = self.bwt.node_bits(path, 0, len(self.bwt))
        symbols = self.bwt.node_symbols(path, 0, len(bits))[1].tolist()
        names = " " + "".join(fit(self.speller.symbol(each), self._cell) for each in symbols)
        own = [names, _boxed(bits, 0, stretch, is_current, self._cell)]
        own_width = self._cell * len(bits) + 1

        left, right = (self._subtree(path + bit, state) for bit in "01")
        width = max(own_width, left.width + right.width)
        lead = (width - left.width - right.width) // 2
        ends = lead + left.centre, lead + left.width + right.centre
        start = min(max(sum(ends) // 2 - own_width // 2, 0), width - own_width)
        centre = sum(ends) // 2
        arms = ("╭" + "─" * (centre - ends[0] - 2) + "0", "1" + "─" * (ends[1] - centre - 2) + "╮")
        taken = [path + bit in state.stretches or _follows(state, path, bit) for bit in "01"]
        left_arm, right_arm = (
            marked("symbol.strong" if is_taken else "faint", arm)
            for arm, is_taken in zip(arms, taken, strict=True)
        )
        if ends[1] - ends[0] < 4:
            left_arm, right_arm = left_arm.replace("0", ""), right_arm.replace("1", "")
        lines = [
            *(" " * start + line for line in own),
            " " * ends[0] + left_arm + faint("┴") + right_arm,
            *(" " * lead + line for line in beside(left.lines, left.width, right.lines)),
        ]
        return _Subtree(lines, width, start + own_width // 2)

    def _path_row(self, state: WaveletState, level: int, room: int) -> list[str]:
        path = state.route[:level]
        stretch, size = state.stretches.get(path), self.bwt.rank_path(path, len(self.bwt))[-1]
        is_current = path == state.node
        turn = rule("└") + marked("symbol.strong" if stretch else "faint", path[-1]) if path else ""
        if (symbol := self.bwt.leaf_at(path)) is not None:
            name = self.speller.symbol(symbol)
            window = " " + (marked("result.box", plain(name)) if is_current else name)
            found = stretch.stop - stretch.start if stretch else ""
        else:
            first = max(min((stretch.stop if stretch else 0) - room * 3 // 4, size - room), 0)
            bits = self.bwt.node_bits(path, first, first + room)
            window = faint("…" if first else " ") + _boxed(bits, first, stretch, is_current)
            window += faint("…") * (first + room < size)
            found = stretch.found if stretch and stretch.bit else ""
        looked_at = str(stretch.stop - stretch.start) if stretch else ""
        return [
            marked("symbol.strong", "▶") if is_current else " ",
            turn or "root",
            faint(size),
            marked("interval", looked_at),
            window,
            marked("result.strong", found),
        ]

    def _path_panel(self, state: WaveletState, width: int, height: int) -> Block:
        digits = max(len(str(len(self.bwt))), 5)
        room = max(width - BORDER_WIDTH - 3 * digits - 15, 4)
        shown = around(len(state.node), len(state.route) + 1, height - BORDER_HEIGHT - 1)
        rows = [self._path_row(state, level, room) for level in shown]
        for row in rows:
            row[3:] = fit(row[3], digits, ">"), fit(row[4], room + 4), fit(row[5], digits, ">")
        headings = ("", "node", "size", "n", "  its bits", "found")
        lines = grid(rows, "<>>><>", headings, gap=1)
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


def _follows(state: WaveletState, path: str, bit: str) -> bool:
    stretch = state.stretches.get(path)
    return stretch is not None and stretch.bit == bit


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

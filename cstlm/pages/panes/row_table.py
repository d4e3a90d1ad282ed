"""The table of the paper's Figure 2a: rows of the suffix array, and their place in the text."""

from functools import lru_cache, partial
from itertools import compress

from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import Pane, PaneSize, Sheet, listing
from cstlm.explanations import numbers
from cstlm.explanations.index.backward_search import SearchState
from cstlm.explanations.index.rows import RowReader
from cstlm.explanations.token_format import TokenFormatter, with_prefix_marked
from cstlm.explanations.trace import RowRange

_OLD, _NEW = marked("interval", "┃"), marked("result", "◁")
_WIDEST_SYMBOL = 10


def _holds(rows: RowRange | None, row: int) -> bool:
    return rows is not None and rows[0] <= row < rows[1]


@lru_cache(64)
def rows_near(anchors: tuple[int, ...], total: int, height: int) -> list[int | range]:
    """As many rows round the anchors as fit. A range stands for rows that are left out."""

    def with_gaps(rows: set[int]) -> list[int | range]:
        entries: list[int | range] = []
        for above, row in zip([-1, *sorted(rows)], sorted(rows), strict=False):
            if entries and row > above + 1:
                entries.append(range(above + 1, row) if row > above + 2 else above + 1)
            entries.append(row)
        return entries

    centres = [min(max(anchor, 0), total - 1) for anchor in anchors]
    shown = set(centres)
    for distance in range(1, height + 1):
        for row in (centre + side for centre in centres for side in (distance, -distance)):
            if len(shown) == total or (0 <= row < total and len(with_gaps(shown | {row})) > height):
                return with_gaps(shown)
            shown |= {row} if 0 <= row < total else set()
    return with_gaps(shown)


class RowTable:
    """Its columns have fixed widths, so that nothing shifts while the rows scroll."""

    def __init__(self, formatter: TokenFormatter) -> None:
        self.formatter, store = formatter, formatter.store
        self.total = len(store.fm)
        self.reader = RowReader(store, 90 if formatter.by_character else 24)
        self.digits = max(len(str(self.total - 1)), 3)
        self.symbol_width = _WIDEST_SYMBOL
        if len(store.words) < 300:
            widest = max(width_of(formatter.symbol(each)) for each in range(len(store.words)))
            self.symbol_width = min(widest, _WIDEST_SYMBOL)
        self.suffix = lru_cache(1024)(self._spell_suffix)

    def _widths(self, columns: int) -> tuple[int, int]:
        """The least and most for a pane in which the suffix follows this many cells."""
        is_short = self.formatter.by_character
        least, most = (min(self.total, 15), min(self.total + 6, 60)) if is_short else (22, 70)
        return columns + least, columns + most

    def _spell_suffix(self, row: int, prefix: int, idea: str, width: int) -> str:
        """Its first `prefix` symbols stand out."""
        spelled = [self.formatter.symbol(symbol) for symbol in self.reader.row(row).suffix]
        return clip(with_prefix_marked(spelled, prefix, idea, self.formatter.gap), width)

    def symbol(self, symbol: int) -> str:
        return clip(self.formatter.symbol(symbol), self.symbol_width)

    def search_pane(self, state: SearchState, names: tuple[str, str] = ("before", "found")) -> Pane:
        """`names` are those of the state's old and new rows."""
        counted = f"{marked('symbol', '( )')} counted"
        signs = (f"{_OLD} {names[0]}", f"{_NEW} {names[1]}", counted)
        legend = " ".join(compress(signs, (state.old, state.new, state.symbol is not None)))

        def source(room: PaneSize) -> Sheet:
            rows = rows_near(tuple(ends) or (0,), self.total, room.height - 1)
            return Sheet(
                len(rows),
                lambda shown: self._search_lines(state, rows[shown.start : shown.stop], room.width),
                1,
            )

        ends = [end for rows in (state.old, state.new) if rows for end in (rows[0], rows[1] - 1)]
        bwt = self.formatter.store.fm.bwt
        if state.symbol is not None and (count := bwt.rank(state.symbol, state.counted)):
            ends.append(bwt.select(state.symbol, count - 1))  # the last one that is counted
        narrowest, widest = self._widths(2 * self.digits + self.symbol_width + 8)
        return Pane("Suffix array", source, legend, narrowest=narrowest, widest=widest)

    def _search_lines(self, state: SearchState, rows: list[int | range], width: int) -> MarkedLines:
        digits, cell = self.digits, self.symbol_width + 2
        room = width - 2 * digits - cell - 6
        heading = f"{'row':>{digits}} {'SA':>{digits}} {'BWT':^{cell}}    suffix"
        lines = [marked("heading", heading)]
        for row in rows:
            first = row.start if isinstance(row, range) else row
            is_old, is_new = _holds(state.old, first), _holds(state.new, first)
            flags = (_OLD if is_old else " ") + (_NEW if is_new else " ")
            if isinstance(row, range):
                gap = faint(fit("┆", digits, ">") + " " * (digits + cell + 2))
                lines.append(f"{gap} {flags} {faint(numbers.counted(len(row), 'row'))}")
                continue
            facts = self.reader.row(row)
            before = f" {self.symbol(facts.before)} "
            if facts.before == state.symbol and row < state.counted:
                before = marked("symbol.box", f"({plain(self.symbol(facts.before))})")
            prefix, idea = (state.length - 1, "interval") if is_old else (0, "")
            if is_new:
                prefix, idea = state.length, "result"
            number = marked(idea, f"{row:>{digits}}")
            suffix = self.suffix(row, prefix, f"{idea}.strong", room)
            position = faint(f"{facts.position:>{digits}}")
            lines.append(f"{number} {position} {fit(before, cell, '>')} {flags} {suffix}")
        return lines

    def index_pane(self, chosen: int, target: int | None, rows: RowRange, length: int) -> Pane:
        """With an arrow from `chosen` to any `target`, and the rows of a pattern of some length."""
        table = listing(
            self.total, partial(self._index_lines, chosen, target, (rows, length)), chosen, 1
        )

        def source(room: PaneSize) -> Sheet:
            sheet = table(room)
            is_all_shown = chosen == rows[0] and 0 < rows[1] - rows[0] < room.height
            return sheet._replace(focus=range(*rows)) if is_all_shown else sheet

        note = faint(numbers.counted(self.total, "row"))
        if length:
            note = f"{marked('interval', '┃ ' + numbers.rows(rows))} {faint('of')} {note}"
        narrowest, widest = self._widths(2 * self.digits + 2 * max(self.symbol_width, 3) + 16)
        return Pane("Suffix array", source, note, narrowest=narrowest, widest=widest)

    def _index_lines(
        self, chosen: int, target: int | None, match: tuple[RowRange, int], shown: range, width: int
    ) -> MarkedLines:
        digits, cell = self.digits, max(self.symbol_width, 3)
        start = f"{'row':>{digits}} {'SA':>{digits}}  LCP  {'F':<{cell}} {'BWT':<{cell}}  "
        lines = [marked("heading", f"{'  ' if target is None else 'LF'} {start}suffix")]
        for row in shown:
            facts, is_match = self.reader.row(row), _holds(match[0], row)
            first, before = self.symbol(facts.suffix[0]), self.symbol(facts.before)
            if row == target:
                first = marked("symbol.box", plain(first))
            if row == chosen and target is not None:
                before = marked("symbol.box", plain(before))
            suffix = self.suffix(
                row, match[1] if is_match else 0, "interval.strong", width - len(start) - 3
            )
            line = (
                f"{_arrow(row, chosen, target)} {row:>{digits}} {facts.position:>{digits}} "
                f"{faint(f'{facts.lcp:>4}')}  {fit(first, cell)} {fit(before, cell)}"
                f"{_OLD if is_match else ' '} {suffix}"
            )
            lines.append(line)
        return lines


@lru_cache(2)
def row_table(formatter: TokenFormatter) -> RowTable:
    """Pages share it, and the rows that it has read."""
    return RowTable(formatter)


def _arrow(row: int, source: int, target: int | None) -> str:
    if target is None:
        return "  "
    if row == target:
        return marked("symbol", "╭▸" if target < source else "╰▸")
    if row == source:
        return marked("symbol", "╰─" if target < source else "╭─")
    return marked("symbol", "│ ") if min(source, target) < row < max(source, target) else "  "


def _place_in_text(formatter: TokenFormatter, position: int, width: int) -> MarkedLines:
    """The text round a position, and a line that points at it."""
    reach = width // 2 if formatter.by_character else width // 4
    start = max(position - reach, 0)
    spelled = [
        formatter.symbol(each) for each in formatter.store.fm.extract(start, position + reach)
    ]
    before, after = spelled[: position - start], spelled[position - start :]
    while width_of(formatter.gap.join(before)) > width // 3:
        before = before[1:]
    if before:
        before[-1] = marked("symbol.box", plain(before[-1]))
    left = ("…" if len(before) < position else "") + formatter.gap.join([*before, ""])
    text = left + marked("interval", formatter.gap.join(after))
    return [clip(text, width), " " * width_of(left) + marked("interval", f"↑ position {position}")]


def text_pane(formatter: TokenFormatter, position: int) -> Pane:
    return Pane(
        "In the text",
        lambda room: _place_in_text(formatter, position, room.width),
        narrowest=28,
        widest=60,
    )

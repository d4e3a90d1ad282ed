"""The table of the paper's Figure 2a: rows of the suffix array, and their place in the text."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import Block, faint, marked, plain
from cstlm.topics import numbers
from cstlm.topics.corpus.construction import ConstructionState, Phase
from cstlm.topics.layout import BORDER_HEIGHT, BORDER_WIDTH, around, choice, panel
from cstlm.topics.rows.steps import RowReader
from cstlm.topics.search.steps import SearchState
from cstlm.topics.spelling import Speller
from cstlm.topics.steps import Rows

_OLD, _NEW = marked("interval", "┃"), marked("result", "◁")
_WIDEST_SYMBOL = 10


def _holds(rows: Rows | None, row: int) -> bool:
    return rows is not None and rows[0] <= row < rows[1]


def rows_near(anchors: Iterable[int], total: int, height: int) -> list[int | range]:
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

    def __init__(self, speller: Speller) -> None:
        self.speller, store = speller, speller.store
        self.total = len(store.fm)
        self._reader = RowReader(store, 90 if speller.by_character else 24)
        self._digits = max(len(str(self.total - 1)), 3)
        self._symbol_width = _WIDEST_SYMBOL
        if len(store.words) < 300:
            widest = max(width_of(speller.symbol(each)) for each in range(len(store.words)))
            self._symbol_width = min(widest, _WIDEST_SYMBOL)
        self._suffix = lru_cache(1024)(self._spell_suffix)

    @property
    def search_width(self) -> int:
        """The least that `search_panel` needs."""
        suffix = min(self.total, 15) if self.speller.by_character else 24
        return BORDER_WIDTH + 2 * self._digits + self._symbol_width + suffix + 8

    @property
    def index_width(self) -> int:
        """The least that a panel of `index_lines` needs."""
        return self.search_width + max(self._symbol_width, 3) + 7 + 10 * (self.total > 15)

    def _spell_suffix(self, row: int, prefix: int, idea: str, width: int) -> str:
        """Its first `prefix` symbols stand out."""
        spelled = [self.speller.symbol(symbol) for symbol in self._reader.row(row).suffix]
        parts = [marked(idea, self.speller.gap.join(spelled[:prefix]))] if prefix else []
        return clip(self.speller.gap.join([*parts, *spelled[prefix:]]), width)

    def _symbol(self, symbol: int) -> str:
        return clip(self.speller.symbol(symbol), self._symbol_width)

    def search_panel(
        self,
        state: SearchState,
        width: int,
        height: int,
        names: tuple[str, str] = ("before", "found"),
    ) -> Block:
        """`names` are those of the state's old and new rows."""
        digits, cell = self._digits, self._symbol_width + 2
        room = width - BORDER_WIDTH - 2 * digits - cell - 6
        ends = [end for rows in (state.old, state.new) if rows for end in (rows[0], rows[1] - 1)]
        heading = f"{'row':>{digits}} {'SA':>{digits}} {'BWT':^{cell}}    suffix"
        lines = [marked("heading", heading)]
        for row in rows_near(ends or [0], self.total, height - BORDER_HEIGHT - 1):
            first = row.start if isinstance(row, range) else row
            is_old, is_new = _holds(state.old, first), _holds(state.new, first)
            flags = (_OLD if is_old else " ") + (_NEW if is_new else " ")
            if isinstance(row, range):
                gap = faint(fit("┆", digits, ">") + " " * (digits + cell + 2))
                lines.append(f"{gap} {flags} {faint(numbers.counted(len(row), 'row'))}")
                continue
            facts = self._reader.row(row)
            before = f" {self._symbol(facts.before)} "
            if facts.before == state.symbol and row < state.counted:
                before = marked("symbol.box", f"({plain(self._symbol(facts.before))})")
            prefix, idea = (state.length - 1, "interval") if is_old else (0, "")
            if is_new:
                prefix, idea = state.length, "result"
            number = marked(idea, f"{row:>{digits}}")
            suffix = self._suffix(row, prefix, f"{idea}.strong", room)
            position = faint(f"{facts.position:>{digits}}")
            lines.append(f"{number} {position} {fit(before, cell, '>')} {flags} {suffix}")
        legend = [f"{_OLD} {names[0]}"] * bool(state.old) + [f"{_NEW} {names[1]}"] * bool(state.new)
        legend += [f"{marked('symbol', '( )')} counted"] * (state.symbol is not None)
        return panel("Suffix array", lines, width, height, " ".join(legend))

    def index_lines(
        self, shown: range, chosen: int, target: int | None, match: tuple[Rows, int], width: int
    ) -> Block:
        """With an arrow from `chosen` to any `target`. `match` has a pattern's rows and length."""
        digits, cell = self._digits, max(self._symbol_width, 3)
        start = f"{'row':>{digits}} {'SA':>{digits}}  LCP  {'F':<{cell}} {'BWT':<{cell}}  "
        lines = [marked("heading", f"  {'  ' if target is None else 'LF'} {start}suffix")]
        for row in shown:
            facts, is_match = self._reader.row(row), _holds(match[0], row)
            first, before = self._symbol(facts.suffix[0]), self._symbol(facts.before)
            if row == target:
                first = marked("symbol.box", plain(first))
            if row == chosen and target is not None:
                before = marked("symbol.box", plain(before))
            suffix = self._suffix(
                row, match[1] * is_match, "interval.strong", width - len(start) - 5
            )
            line = (
                f"{_arrow(row, chosen, target)} {row:>{digits}} {facts.position:>{digits}} "
                f"{faint(f'{facts.lcp:>4}')}  {fit(first, cell)} {fit(before, cell)}"
                f"{_OLD if is_match else ' '} {suffix}"
            )
            lines.append(choice(line, row, chosen, width))
        return lines

    def construction_panel(
        self, state: ConstructionState, top: int, width: int, height: int
    ) -> Block:
        digits, cell, phase = self._digits, max(self._symbol_width, 3), state.phase
        is_sorted = phase >= Phase.BWT or (phase == Phase.SORT and state.rows == sorted(state.rows))
        heading = f"{'row':>{digits}} {'SA' if is_sorted else 'at':>{digits}}  "
        heading += f"{'BWT':<{cell}}  " * (phase >= Phase.BWT)
        heading += f"{'C':<{cell + digits + 2}}" * (phase == Phase.FIRST_ROWS)
        lines = [marked("heading", heading + ("symbol" if phase == Phase.TEXT else "suffix"))]
        size = height - BORDER_HEIGHT - 1
        shown = around(top + size // 2, self.total, size)
        for place in shown:
            row = state.rows[place]
            facts = self._reader.row(row)
            line = f"{faint(f'{place:>{digits}}')} {facts.position:>{digits}}  "
            if phase >= Phase.BWT:
                line += marked("symbol", fit(self._symbol(facts.before), cell)) + "  "
            if phase == Phase.FIRST_ROWS:
                entry = "" if facts.lcp else f"{self._symbol(facts.suffix[0])}:{row}"
                line += fit(marked("result.strong", entry), cell + digits + 2)
            if phase == Phase.TEXT:
                line += self.speller.symbol(facts.suffix[0])
            else:
                prefix = state.sorted_by * (phase == Phase.SORT)
                line += self._suffix(row, prefix, "interval.strong", width)
            lines.append(line)
        note = faint(f"{shown.start}–{shown.stop - 1} of {self.total:,}") * (
            len(shown) < self.total
        )
        return panel("The text" if phase == Phase.TEXT else "Suffixes", lines, width, height, note)


def _arrow(row: int, source: int, target: int | None) -> str:
    if target is None:
        return "  "
    if row == target:
        return marked("symbol", "╭▸" if target < source else "╰▸")
    if row == source:
        return marked("symbol", "╰─" if target < source else "╭─")
    return marked("symbol", "│ ") if min(source, target) < row < max(source, target) else "  "


def place_in_text(speller: Speller, position: int, width: int) -> Block:
    """The text round a position, and a line that points at it."""
    reach = width // 2 if speller.by_character else width // 4
    start = max(position - reach, 0)
    spelled = [speller.symbol(each) for each in speller.store.fm.extract(start, position + reach)]
    before, after = spelled[: position - start], spelled[position - start :]
    while width_of(speller.gap.join(before)) > width // 3:
        before = before[1:]
    if before:
        before[-1] = marked("symbol.box", plain(before[-1]))
    left = "…" * (len(before) < position) + speller.gap.join([*before, ""])
    text = left + marked("interval", speller.gap.join(after))
    return [clip(text, width), " " * width_of(left) + marked("interval", f"↑ position {position}")]


def first_rows_panel(
    speller: Speller, symbols: Sequence[int], current: int | None, width: int, height: int
) -> Block:
    """The array C, at these symbols."""
    fm, cell = speller.store.fm, max(width_of(speller.symbol(each)) for each in symbols)
    focus = symbols.index(current) if current in symbols else 0
    lines = []
    for symbol in (symbols[each] for each in around(focus, len(symbols), height - BORDER_HEIGHT)):
        rows = fm.first_row(symbol), fm.first_row(symbol + 1)
        name = marked("symbol.box" * (symbol == current), speller.symbol(symbol))
        entry = fit(f"C[{name}]", cell + 3) + f" = {rows[0]:>{len(str(len(fm)))}}"
        lines.append(f"{entry}   {faint(numbers.counted(rows[1] - rows[0], 'row'))}")
    return panel("C: where each symbol's rows begin", lines, width)

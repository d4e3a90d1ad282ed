"""Draws the suffix array as a table, like the paper's Figure 2a.

Each row shows a suffix, its position in the text (SA) and the symbol that precedes it (BWT). One
form of the table illustrates backward search, and the other the LF mapping. Rows are decoded from
the compressed index only when they are visible, so the table works for a corpus of any size.
"""

from functools import lru_cache, partial
from itertools import compress

from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import Pane, PaneContent, PaneSize, lazy_choice_list
from cstlm.explanations import numbers
from cstlm.explanations.index.backward_search import SearchState
from cstlm.explanations.index.rows import RowReader
from cstlm.explanations.token_format import TokenFormatter, with_prefix_marked
from cstlm.explanations.trace import RowRange

# These signs mark the rows that a backward step starts from, and the rows that it finds.
_OLD_ROW_SIGN = marked("interval", "┃")
_NEW_ROW_SIGN = marked("result", "◁")
_MAX_SYMBOL_WIDTH = 10
_SMALL_VOCABULARY = 300  # Below this size, it is cheap to measure the width of every symbol.


def _contains(rows: RowRange | None, row: int) -> bool:
    return rows is not None and rows[0] <= row < rows[1]


@lru_cache(64)
def _rows_near(anchors: tuple[int, ...], total: int, height: int) -> list[int | range]:
    """Choose the rows to show: the anchors, and as many neighbours as fit in `height` lines.

    A range in the result represents rows that are left out, and takes one line.
    """

    def with_gaps(rows: set[int]) -> list[int | range]:
        entries: list[int | range] = []
        for above, row in zip([-1, *sorted(rows)], sorted(rows), strict=False):
            if entries and row > above + 1:
                # A gap of one row would save no space, so that row is shown.
                entries.append(range(above + 1, row) if row > above + 2 else above + 1)
            entries.append(row)
        return entries

    centres = [min(max(anchor, 0), total - 1) for anchor in anchors]
    shown = set(centres)
    for distance in range(1, height + 1):
        for row in (centre + side for centre in centres for side in (distance, -distance)):
            if not 0 <= row < total:
                continue
            if len(shown) == total or len(with_gaps(shown | {row})) > height:
                return with_gaps(shown)
            shown.add(row)
    return with_gaps(shown)


class RowTable:
    """The suffix array table of one index. Use `row_table` to get a shared instance.

    The columns have fixed widths, so that nothing shifts while the rows scroll.
    """

    def __init__(self, formatter: TokenFormatter) -> None:
        store = formatter.store
        self.formatter = formatter
        self.total = len(store.fm)  # the number of rows
        self.reader = RowReader(store, 90 if formatter.by_character else 24)
        self.digits = max(len(str(self.total - 1)), 3)  # the width of a column of numbers
        self.symbol_width = _MAX_SYMBOL_WIDTH
        if len(store.words) < _SMALL_VOCABULARY:
            widest = max(width_of(formatter.symbol(each)) for each in range(len(store.words)))
            self.symbol_width = min(widest, _MAX_SYMBOL_WIDTH)
        self.suffix = lru_cache(1024)(self._format_suffix)

    def _width_limits(self, columns: int) -> tuple[int, int]:
        """Return a pane's minimum and maximum width, if its other columns take `columns` cells."""
        if self.formatter.by_character:
            return columns + min(self.total, 15), columns + min(self.total + 6, 60)
        return columns + 22, columns + 70

    def _format_suffix(self, row: int, prefix: int, style_name: str, width: int) -> str:
        """Format a row's suffix, with its first `prefix` symbols marked as `style_name`."""
        symbol_names = [self.formatter.symbol(symbol) for symbol in self.reader.row(row).suffix]
        return clip(with_prefix_marked(symbol_names, prefix, style_name, self.formatter.gap), width)

    def symbol(self, symbol: int) -> str:
        """Format a symbol, clipped to the width of its column."""
        return clip(self.formatter.symbol(symbol), self.symbol_width)

    def search_pane(self, state: SearchState, names: tuple[str, str]) -> Pane:
        """Return the table for one backward step, showing the rows near its intervals' ends.

        `names` are the legend's labels for the old and the new interval.
        """
        counted = f"{marked('symbol', '( )')} counted"
        signs = (f"{_OLD_ROW_SIGN} {names[0]}", f"{_NEW_ROW_SIGN} {names[1]}", counted)
        legend = "  ".join(compress(signs, (state.old, state.new, state.symbol is not None)))
        anchors = [end for rows in (state.old, state.new) if rows for end in (rows[0], rows[1] - 1)]
        bwt = self.formatter.store.fm.bwt
        if state.symbol is not None and (count := bwt.rank(state.symbol, state.counted)):
            # Also show the last occurrence of the symbol that the rank query counts.
            anchors.append(bwt.select(state.symbol, count - 1))

        def source(size: PaneSize) -> PaneContent:
            rows = _rows_near(tuple(anchors) or (0,), self.total, size.height - 1)
            return PaneContent(
                len(rows),
                lambda shown: self._search_lines(state, rows[shown.start : shown.stop], size.width),
                headings=1,
            )

        min_width, max_width = self._width_limits(2 * self.digits + self.symbol_width + 8)
        return Pane(
            "Suffix array",
            source,
            legend,
            min_width=min_width,
            max_width=max_width,
            reserved=self.total + 1,
        )

    def _search_lines(self, state: SearchState, rows: list[int | range], width: int) -> MarkedLines:
        digits, cell = self.digits, self.symbol_width + 2
        suffix_width = width - 2 * digits - cell - 6
        heading = (
            f"{'row':>{digits}} {'SA':>{digits}} {'BWT ' if cell > 3 else 'BWT':>{cell}}    suffix"
        )
        lines = [marked("heading", heading)]
        for row in rows:
            first = row.start if isinstance(row, range) else row
            is_old, is_new = _contains(state.old, first), _contains(state.new, first)
            flags = (_OLD_ROW_SIGN if is_old else " ") + (_NEW_ROW_SIGN if is_new else " ")
            if isinstance(row, range):
                gap = faint(fit("┆", digits, ">") + " " * (digits + cell + 2))
                lines.append(f"{gap} {flags} {faint(numbers.counted(len(row), 'row'))}")
                continue
            entry = self.reader.row(row)
            before = f" {self.symbol(entry.before)} "
            if entry.before == state.symbol and row < state.counted:
                before = marked("symbol.box", f"({plain(self.symbol(entry.before))})")
            if is_new:
                prefix, style_name = state.length, "result"
            elif is_old:
                prefix, style_name = state.length - 1, "interval"
            else:
                prefix, style_name = 0, ""
            number = marked(style_name, f"{row:>{digits}}")
            suffix = self.suffix(row, prefix, f"{style_name}.strong", suffix_width)
            position = faint(f"{entry.position:>{digits}}")
            lines.append(f"{number} {position} {fit(before, cell, '>')} {flags} {suffix}")
        return lines

    def index_pane(self, chosen: int, target: int | None, rows: RowRange, length: int) -> Pane:
        """Return the whole table as a scrolling list, with the cursor on the `chosen` row.

        If there is a `target` row, an arrow shows the LF mapping from `chosen` to it. `rows` is the
        interval of a pattern of `length` symbols, which is highlighted.
        """
        lines = partial(self._index_lines, chosen, target, rows, length)
        table = lazy_choice_list(self.total, lines, chosen, headings=1)

        def source(size: PaneSize) -> PaneContent:
            content = table(size)
            is_all_shown = chosen == rows[0] and 0 < rows[1] - rows[0] < size.height
            return content._replace(focus=range(*rows)) if is_all_shown else content

        note = faint(numbers.counted(self.total, "row"))
        if length:
            size = faint(f"{rows[1] - rows[0]:,} of")
            note = f"{marked('interval', f'┃ {numbers.rows(rows)}')}{faint(':')} {size} {note}"
        min_width, max_width = self._width_limits(
            2 * self.digits + 2 * max(self.symbol_width, 3) + 16
        )
        return Pane("Suffix array", source, note, min_width=min_width, max_width=max_width)

    def _index_lines(
        self, chosen: int, target: int | None, rows: RowRange, length: int, shown: range, width: int
    ) -> MarkedLines:
        digits, cell = self.digits, max(self.symbol_width, 3)
        start = f"{'row':>{digits}} {'SA':>{digits}}  LCP  {'F':<{cell}} {'BWT':<{cell}}  "
        lines = [marked("heading", f"{'  ' if target is None else 'LF'} {start}suffix")]
        for row in shown:
            entry = self.reader.row(row)
            is_match = _contains(rows, row)
            first, before = self.symbol(entry.suffix[0]), self.symbol(entry.before)
            if row == target:
                first = marked("symbol.box", plain(first))
            if row == chosen and target is not None:
                before = marked("symbol.box", plain(before))
            suffix = self.suffix(
                row, length if is_match else 0, "interval.strong", width - len(start) - 3
            )
            line = (
                f"{_arrow_segment(row, chosen, target)} {row:>{digits}} {entry.position:>{digits}} "
                f"{faint(f'{entry.lcp:>4}')}  {fit(first, cell)} {fit(before, cell)}"
                f"{_OLD_ROW_SIGN if is_match else ' '} {suffix}"
            )
            lines.append(line)
        return lines


@lru_cache(2)
def row_table(formatter: TokenFormatter) -> RowTable:
    """Return the index's table, which pages share so that they share its cache of decoded rows."""
    return RowTable(formatter)


def _arrow_segment(row: int, source: int, target: int | None) -> str:
    """Return this row's piece of an arrow that runs from row `source` to row `target`."""
    if target is None:
        return "  "
    if row == target:
        return marked("symbol", "╭▸" if target < source else "╰▸")
    if row == source:
        return marked("symbol", "╰─" if target < source else "╭─")
    return marked("symbol", "│ ") if min(source, target) < row < max(source, target) else "  "


def _text_around(formatter: TokenFormatter, position: int, width: int) -> MarkedLines:
    """Return a line of the text around a position, and a second line that points at it."""
    reach = width // 2 if formatter.by_character else width // 4
    start = max(position - reach, 0)
    symbol_names = [
        formatter.symbol(each) for each in formatter.store.fm.extract(start, position + reach)
    ]
    before, after = symbol_names[: position - start], symbol_names[position - start :]
    while width_of(formatter.gap.join(before)) > width // 3:
        before = before[1:]
    if before:
        before[-1] = marked("symbol.box", plain(before[-1]))
    left = ("…" if len(before) < position else "") + formatter.gap.join([*before, ""])
    text = left + marked("interval", formatter.gap.join(after))
    return [clip(text, width), " " * width_of(left) + marked("interval", f"↑ position {position}")]


def text_position_pane(formatter: TokenFormatter, position: int) -> Pane:
    """Return a pane that shows where a suffix starts in the text, and the symbol before it."""
    return Pane(
        "Position in the text",
        lambda size: _text_around(formatter, position, size.width),
        min_width=28,
        max_width=60,
    )

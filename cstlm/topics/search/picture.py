"""Draws the side panes of the Search page: the intervals found so far, and the array C."""

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, lazy_choice_list
from cstlm.explanations import numbers
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import RowRange
from cstlm.text.tokens.patterns import Pattern

_MAX_SYMBOLS_LISTED_IN_FULL = 8
_MAX_PANE_WIDTH = 60
_MAX_INTERVAL_LINES = 10


def intervals_pane(formatter: TokenFormatter, pattern: Pattern, intervals: list[RowRange]) -> Pane:
    """List the intervals of the pattern's last symbol, of its last two symbols, and so on."""

    def table(shown: range, width: int) -> MarkedLines:
        rows = []
        for number in shown:
            start, stop = intervals[number]
            suffix = formatter.tokens(pattern.tokens[-number - 1 :])
            size = faint(numbers.counted(stop - start, "row"))
            rows.append([suffix, marked("interval", numbers.rows((start, stop))), size])
        return grid(rows, "><>", width=width, optional=[2])

    source = lazy_choice_list(len(intervals), table, len(intervals) - 1, kind="")
    height = min(len(pattern.tokens), _MAX_INTERVAL_LINES)
    return Pane(
        "Intervals so far", source, max_width=_MAX_PANE_WIDTH, max_height=height, reserved=height
    )


def first_rows_pane(formatter: TokenFormatter, pattern: Pattern, current: int | None) -> Pane:
    """List C for the whole alphabet if it is small, or else for the pattern's symbols."""
    fm = formatter.store.fm
    alphabet = formatter.store.alphabet
    if len(alphabet) <= _MAX_SYMBOLS_LISTED_IN_FULL:
        symbols = list(alphabet)
    else:
        # An unknown word has no entry in C.
        symbols = sorted({symbol for symbol in pattern.symbols if symbol in alphabet})

    def table(shown: range, width: int) -> MarkedLines:
        rows = [
            [
                f"C[{formatter.symbol(symbol)}]",
                f"= {fm.first_row(symbol)}",
                faint(numbers.counted(fm.first_row(symbol + 1) - fm.first_row(symbol), "row")),
            ]
            for symbol in symbols[shown.start : shown.stop]
        ]
        return grid(rows, "<<>", width=width, gap=1)

    chosen = symbols.index(current) if current in symbols else None
    source = lazy_choice_list(len(symbols), table, chosen, kind="")
    return Pane("C: the first row of each symbol", source, priority=1, max_width=_MAX_PANE_WIDTH)

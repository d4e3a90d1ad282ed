"""What a backward search has found so far, and the array C that it reads."""

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, listing
from cstlm.explanations import numbers
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import RowRange
from cstlm.text.tokens.vocabulary import Pattern

_FEW_SYMBOLS = 8
_WIDEST = 60


def found_pane(formatter: TokenFormatter, pattern: Pattern, found: list[RowRange]) -> Pane:
    def table(shown: range, width: int) -> MarkedLines:
        rows = [
            [
                formatter.tokens(pattern.tokens[-number - 1 :]),
                marked("interval", numbers.rows(found[number])),
                faint(numbers.counted(found[number][1] - found[number][0], "row")),
            ]
            for number in shown
        ]
        return grid(rows, "><>", width=width, optional=[2])

    source = listing(len(found), table, len(found) - 1, kind="")
    return Pane("Found so far", source, widest=_WIDEST, reserved=min(len(pattern.tokens), 6))


def first_rows_pane(formatter: TokenFormatter, pattern: Pattern, current: int | None) -> Pane:
    """Of every symbol if there are few, and otherwise of the pattern's."""
    fm, every = formatter.store.fm, range(len(formatter.store.words))
    symbols = (
        [*every]
        if len(every) <= _FEW_SYMBOLS
        else sorted(filter(every.__contains__, {*pattern.symbols}))
    )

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
    source = listing(len(symbols), table, chosen, kind="")
    return Pane("C: where each symbol's rows begin", source, priority=1, widest=_WIDEST)

"""What a lesson can show of a short text's suffixes and rows."""

from collections.abc import Container, Sequence

from cstlm.draw.figures import Strip, Table
from cstlm.draw.lines import target
from cstlm.draw.marks import faint, marked, plain
from cstlm.errors import UsageError
from cstlm.explanations.token_format import with_prefix_marked
from cstlm.index.counts import rows_of
from cstlm.pages.fact_context import FactContext, Figures, parts
from cstlm.pages.index_figures import bwt_strip

_LONGEST_SUFFIX = 15
_COLUMNS = ("SA", "BWT", "suffix")


def text_strip(fact_context: FactContext, marked_places: Container[int] = ()) -> Strip:
    symbols = fact_context.store.fm.extract(0, fact_context.short_length)
    names = [
        marked("symbol.box", plain(name)) if place in marked_places else name
        for place, name in enumerate(map(fact_context.formatter.symbol, symbols))
    ]
    return Strip("The text", [("position", [*map(faint, range(len(names)))]), ("symbol", names)])


def suffix_at(
    fact_context: FactContext, position: int, prefix: int = 0, idea: str = "interval.strong"
) -> str:
    names = [
        *map(
            fact_context.formatter.symbol,
            fact_context.store.fm.extract(position, position + _LONGEST_SUFFIX),
        )
    ]
    return with_prefix_marked(names, prefix, idea, fact_context.formatter.gap)


def suffix_list(
    fact_context: FactContext, positions: Sequence[int], title: str = "The suffixes"
) -> Table:
    rows = [
        [target("pick", each, faint(each)), target("pick", each, suffix_at(fact_context, each))]
        for each in positions
    ]
    return Table(title, rows, "><", ("position", "suffix"))


def row_table(
    fact_context: FactContext,
    columns: Sequence[str],
    pattern: str = "",
    idea: str = "interval",
    symbol: int | None = None,
) -> Table:
    """The pattern's rows are marked, and the `symbol` in the BWT."""
    fm, length, (start, stop) = fact_context.store.fm, 0, (0, 0)
    for unknown in sorted(set(columns) - set(_COLUMNS))[:1]:
        raise UsageError(f"there is no column '{unknown}'; use {', '.join(_COLUMNS)}")
    if pattern:
        read = fact_context.formatter.read_pattern(pattern)
        length, (start, stop) = len(read.symbols), rows_of(fact_context.store, read)
    rows = []
    for row in range(fact_context.short_length):
        is_in, before = start <= row < stop, fact_context.formatter.symbol(fm.bwt[row])
        cells = {
            "SA": str(fm.locate(row)),
            "BWT": marked("symbol.box", plain(before)) if fm.bwt[row] == symbol else before,
            "suffix": suffix_at(
                fact_context, fm.locate(row), length if is_in else 0, f"{idea}.strong"
            ),
        }
        number = marked(f"{idea}.box", f"▸{row}") if is_in else faint(row)
        rows.append(
            [target("pick", row, each) for each in (number, *map(cells.get, columns)) if each]
        )
    aligns = ">" + "".join("<" if each == "suffix" else ">" for each in columns)
    return Table("The sorted suffixes", rows, aligns, ("row", *columns))


def first_rows(fact_context: FactContext) -> Strip:
    symbols = range(len(fact_context.store.words) if fact_context.short_length else 0)
    starts = [str(fact_context.store.fm.first_row(each)) for each in symbols]
    return Strip(
        "Where each symbol's rows begin",
        [("symbol", [*map(fact_context.formatter.symbol, symbols)]), ("C", starts)],
    )


def _rows(fact_context: FactContext, text: str) -> Table:
    columns, pattern, symbol = parts(text, 3)
    chosen = fact_context.formatter.read_symbol(symbol) if symbol else None
    return row_table(fact_context, columns.split() or _COLUMNS, pattern, symbol=chosen)


def _bwt(fact_context: FactContext, text: str) -> Strip:
    pattern, symbol = parts(text, 2)
    rows = range(*fact_context.occurring(pattern).rows) if pattern else range(0)
    return bwt_strip(
        fact_context, rows, fact_context.formatter.read_symbol(symbol) if symbol else None
    )


FIGURES: Figures = {
    "text": lambda fact_context, _: text_strip(fact_context),
    "suffixes": lambda fact_context, _: suffix_list(fact_context, range(fact_context.short_length)),
    "rows": _rows,
    "bwt": _bwt,
    "first-rows": lambda fact_context, _: first_rows(fact_context),
}

"""The pictures that lessons can show of a short text: its suffixes, SA, the BWT and C.

The practice problems draw them too. A "pick" target lets the student answer by clicking on a row.
"""

from collections.abc import Sequence

from cstlm.draw.figures import ArrayStrip, Table
from cstlm.draw.lines import clickable
from cstlm.draw.marks import faint, marked, plain
from cstlm.errors import UsageError
from cstlm.index.counts import rows_of
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.pages.index_figures import alphabet_strip, bwt_strip, format_suffix

_COLUMNS = ("SA", "BWT", "suffix")


def text_strip(fact_context: FactContext) -> ArrayStrip:
    """Draw the symbols of the text under their positions."""
    symbols = fact_context.store.fm.extract(0, fact_context.drawable_rows)
    names = [fact_context.formatter.symbol(symbol) for symbol in symbols]
    positions = [faint(position) for position in range(len(names))]
    return ArrayStrip("The text", [("position", positions), ("symbol", names)])


def suffix_list(
    fact_context: FactContext, positions: Sequence[int], title: str = "The suffixes"
) -> Table:
    """Tabulate the suffixes that start at these positions, in the order given."""
    rows = []
    for position in positions:
        cells = (faint(position), format_suffix(fact_context, position))
        rows.append([clickable("pick", position, cell) for cell in cells])
    return Table(title, rows, "><", ("position", "suffix"))


def suffix_array_table(
    fact_context: FactContext,
    columns: Sequence[str],
    pattern: str = "",
    style_name: str = "interval",
    symbol: int | None = None,
) -> Table:
    """Tabulate the rows of the suffix array, with any of the columns "SA", "BWT" and "suffix".

    The rows of `pattern` are highlighted in the given style, and `symbol` is boxed in the BWT.
    """
    fm = fact_context.store.fm
    if unknown := set(columns) - set(_COLUMNS):
        raise UsageError(f"there is no column '{min(unknown)}'; use {', '.join(_COLUMNS)}")
    pattern_length = 0
    matches = range(0)
    if pattern:
        parsed = fact_context.formatter.read_pattern(pattern)
        pattern_length = len(parsed.symbols)
        matches = range(*rows_of(fact_context.store, parsed))
    rows = []
    for row in range(fact_context.drawable_rows):
        position = fm.locate(row)
        preceding = fact_context.formatter.symbol(fm.bwt[row])
        highlighted = pattern_length if row in matches else 0
        cells = {
            "SA": str(position),
            "BWT": marked("symbol.box", plain(preceding)) if fm.bwt[row] == symbol else preceding,
            "suffix": format_suffix(fact_context, position, highlighted, f"{style_name}.strong"),
        }
        number = marked(f"{style_name}.box", f"▸{row}") if row in matches else faint(row)
        shown = [number, *(cells[column] for column in columns)]
        rows.append([clickable("pick", row, cell) for cell in shown if cell])
    aligns = ">" + "".join("<" if column == "suffix" else ">" for column in columns)
    return Table("The sorted suffixes", rows, aligns, ("row", *columns))


def first_rows_strip(fact_context: FactContext, with_counts: bool = False) -> ArrayStrip:
    """Draw the array C, which holds the first row of each symbol, and optionally their counts."""
    fm = fact_context.store.fm
    strip = alphabet_strip(fact_context, "The first row of each symbol", "C", fm.first_row)
    if not with_counts:
        return strip
    symbols, first_rows = strip.arrays
    counts = [str(fm.bwt.rank(symbol, len(fm))) for symbol in fact_context.store.alphabet]
    return ArrayStrip(strip.title, [symbols, ("count", counts), first_rows])


def _rows_figure(fact_context: FactContext, text: str) -> Table:
    """Draw the table of rows for "COLUMNS | PATTERN | SYMBOL". Each part is optional."""
    columns, pattern, symbol_text = split_arguments(text, 3)
    symbol = fact_context.formatter.read_symbol(symbol_text) if symbol_text else None
    return suffix_array_table(fact_context, columns.split() or _COLUMNS, pattern, symbol=symbol)


def _bwt_figure(fact_context: FactContext, text: str) -> ArrayStrip:
    """Draw the BWT for "PATTERN | SYMBOL", marking the pattern's rows and the symbol in them."""
    pattern, symbol_text = split_arguments(text, 2)
    rows = range(*fact_context.require_occurrence(pattern).rows) if pattern else range(0)
    symbol = fact_context.formatter.read_symbol(symbol_text) if symbol_text else None
    return bwt_strip(fact_context, rows, symbol)


FIGURES: Figures = {
    "text": lambda fact_context, _: text_strip(fact_context),
    "suffixes": lambda fact_context, _: suffix_list(
        fact_context, range(fact_context.drawable_rows)
    ),
    "rows": _rows_figure,
    "bwt": _bwt_figure,
    "first-rows": lambda fact_context, text: first_rows_strip(fact_context, text == "counts"),
}

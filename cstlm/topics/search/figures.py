"""The pictures that lessons can show of backward search, and of the LF mapping behind it."""

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint, marked
from cstlm.explanations.index.backward_search import suffix_intervals
from cstlm.pages.fact_context import FactContext, Figures
from cstlm.pages.index_figures import format_suffix


def _search_steps(fact_context: FactContext, text: str) -> Table:
    """Tabulate the arithmetic of each step of a search, up to the first empty interval."""
    formatter, store = fact_context.formatter, fact_context.store
    pattern = formatter.read_pattern(text)
    # A sentence marker is written as the BWT has it, not as <s> or </s>.
    names = [
        formatter.symbol(symbol) if symbol in store.alphabet else formatter.tokens([token])
        for symbol, token in zip(pattern.symbols, pattern.tokens, strict=True)
    ]
    rows = []
    for length, (start, stop) in enumerate(suffix_intervals(store, pattern.symbols), 1):
        symbol = pattern.symbols[-length]
        lb, rb = marked("result.strong", start), marked("result.strong", stop - 1)
        if symbol not in store.alphabet:
            lb, rb = faint("not in C"), ""
        elif length > 1:
            first = store.fm.first_row(symbol)
            lb, rb = f"{first}+{start - first} = {lb}", f"{first}+{stop - first}−1 = {rb}"
        name = marked("symbol", formatter.gap.join(names[-length:]))
        rows.append([name, lb, rb, str(stop - start)])
    return Table("The steps of the search", rows, ">>>>", ("pattern", "lb", "rb", "count"), 0)


def _lf_mapping(fact_context: FactContext, text: str) -> Table:
    """Tabulate the rows that have a symbol in the BWT, and the row to which each one maps."""
    fm, symbol = fact_context.store.fm, fact_context.formatter.read_symbol(text)
    rows = []
    for row in range(fact_context.drawable_rows):
        if fm.bwt[row] == symbol:
            target = fm.last_to_first(row)[1]
            suffix = format_suffix(fact_context, fm.locate(row))
            longer = format_suffix(fact_context, fm.locate(target), 1, "symbol.strong")
            rows.append([str(row), suffix, faint("→"), str(target), longer])
    title = f"Prepending {marked('symbol', fact_context.formatter.symbol(symbol))}"
    return Table(title, rows, "><<><", ("row", "suffix", "", "row", "suffix"))


FIGURES: Figures = {"search-steps": _search_steps, "lf": _lf_mapping}

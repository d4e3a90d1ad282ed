"""What a lesson can show of a short text's wavelet tree."""

from cstlm.draw.figures import Strip
from cstlm.draw.tree_figures import BitTree
from cstlm.errors import read_number
from cstlm.pages.fact_context import FactContext, Figures, parts
from cstlm.pages.index_figures import wavelet_tree


def codes(fact_context: FactContext) -> Strip:
    symbols = range(len(fact_context.store.words) if fact_context.short_length else 0)
    found = [*map(fact_context.store.fm.bwt.code, symbols)]
    return Strip(
        "The codes", [("symbol", [*map(fact_context.formatter.symbol, symbols)]), ("code", found)]
    )


def _wavelet(fact_context: FactContext, text: str) -> BitTree:
    query, levels = parts(text, 2)
    if query in ("", "shape", "symbols"):
        return wavelet_tree(fact_context, query or "bits")
    row, symbol = fact_context.number_and_symbol(query)
    shown = read_number(levels, "number of levels", 1, 99) if levels else 99
    return wavelet_tree(
        fact_context,
        "bits",
        fact_context.store.fm.bwt.code(symbol),
        fact_context.row(row) + 1,
        shown,
    )


FIGURES: Figures = {"wavelet": _wavelet, "codes": lambda fact_context, _: codes(fact_context)}

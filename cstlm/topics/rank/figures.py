"""The pictures that lessons can show of a short text's wavelet tree and its codes."""

from cstlm.draw.figures import Strip
from cstlm.draw.tree_figures import BitTree
from cstlm.errors import read_number
from cstlm.pages.fact_context import FactContext, Figures, parts
from cstlm.pages.index_figures import wavelet_tree

_ALL_LEVELS = 99  # more levels than the wavelet tree of a short text can have


def codes(fact_context: FactContext) -> Strip:
    """Draw each symbol above its code."""
    store = fact_context.store
    # Reading `short_length` raises an error if the text is too long to draw.
    symbols = range(len(store.words) if fact_context.short_length else 0)
    names = [fact_context.formatter.symbol(symbol) for symbol in symbols]
    paths = [store.fm.bwt.code(symbol) for symbol in symbols]
    return Strip("The codes", [("symbol", names), ("code", paths)])


def _wavelet_figure(fact_context: FactContext, text: str) -> BitTree:
    """Draw the wavelet tree in the way that the lesson's argument asks for.

    An empty argument shows the bits, "shape" leaves them out, and "symbols" adds their symbols.
    "ROW SYMBOL | LEVELS" highlights a RANK query on the first LEVELS levels, by default all.
    """
    query, levels = parts(text, 2)
    if query in ("", "shape", "symbols"):
        return wavelet_tree(fact_context, query or "bits")
    row, symbol = fact_context.number_and_symbol(query)
    level_count = read_number(levels, "number of levels", 1, _ALL_LEVELS) if levels else _ALL_LEVELS
    path = fact_context.store.fm.bwt.code(symbol)
    return wavelet_tree(fact_context, "bits", path, fact_context.row(row) + 1, level_count)


FIGURES: Figures = {
    "wavelet": _wavelet_figure,
    "codes": lambda fact_context, _: codes(fact_context),
}

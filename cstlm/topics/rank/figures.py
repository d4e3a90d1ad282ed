"""The pictures that lessons can show of a short text's wavelet tree and its codes."""

from cstlm.draw.figures import ArrayStrip
from cstlm.draw.tree_figures import BitTree
from cstlm.errors import parse_whole_number
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.pages.index_figures import ALL_LEVELS, alphabet_strip, wavelet_tree


def codes_strip(fact_context: FactContext) -> ArrayStrip:
    """Draw each symbol above its code."""
    return alphabet_strip(
        fact_context, "The code of each symbol", "code", fact_context.store.fm.bwt.code
    )


def _wavelet_figure(fact_context: FactContext, text: str) -> BitTree:
    """Draw the wavelet tree in the way that the lesson's argument asks for.

    An empty argument shows the bits, "shape" leaves them out, and "symbols" adds their symbols.
    "ROW SYMBOL | LEVELS" highlights a RANK query on the first LEVELS levels, by default all.
    """
    query, levels = split_arguments(text, 2)
    if query in ("", "shape", "symbols"):
        return wavelet_tree(fact_context, query or "bits")
    row, symbol = fact_context.number_and_symbol(query)
    level_count = (
        parse_whole_number(levels, "number of levels", 1, ALL_LEVELS) if levels else ALL_LEVELS
    )
    path = fact_context.store.fm.bwt.code(symbol)
    return wavelet_tree(fact_context, "bits", path, fact_context.row(row) + 1, level_count)


FIGURES: Figures = {
    "wavelet": _wavelet_figure,
    "codes": lambda fact_context, _: codes_strip(fact_context),
}

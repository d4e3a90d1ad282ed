"""Figures of the wavelet tree, the BWT, suffixes and the alphabet, which several topics use.

Unlike the panes in `panes/`, these figures can also be exported as vector drawings. They show every
row, so they need a very short text.
"""

from collections.abc import Callable

from cstlm.draw.figures import ArrayStrip
from cstlm.draw.lines import clickable
from cstlm.draw.marks import faint, marked, plain
from cstlm.draw.tree_figures import BitNode, BitTree
from cstlm.explanations.token_format import with_prefix_marked
from cstlm.pages.fact_context import FactContext

ALL_LEVELS = 99  # more levels than the wavelet tree of a short text can have
_MAX_SUFFIX_SYMBOLS = 15


def wavelet_tree(
    fact_context: FactContext, detail: str, path: str = "", rows: int = 0, levels: int = ALL_LEVELS
) -> BitTree:
    """Draw the wavelet tree of the BWT.

    `detail` says what an inner node shows: a dot ("shape"), its "bits", or its "symbols" above its
    bits. The first `levels` nodes on `path`, a string of 0s and 1s, are highlighted. So are the
    bits in those nodes that come from the first `rows` rows of the BWT.
    """
    bwt, length = fact_context.store.fm.bwt, fact_context.drawable_rows
    prefix_lengths = bwt.rank_path(path, rows) if rows else []

    def node(code: str) -> BitNode:
        is_on_path = bool(path) and path.startswith(code) and len(code) < levels
        if (symbol := bwt.leaf_at(code)) is not None:
            name = fact_context.formatter.symbol(symbol)
            return BitNode(
                [marked("symbol.box", plain(name)) if is_on_path else name], (), is_on_path
            )
        bits = bwt.node_bits(code, 0, length)
        counted = prefix_lengths[len(code)] if is_on_path and rows else 0
        shown = marked("interval.box", bits[:counted]) + bits[counted:] if counted else bits
        _, symbols = bwt.node_symbols(code, 0, length)
        names = "".join(map(fact_context.formatter.symbol, symbols.tolist()))
        lines = {"shape": [faint("●")], "bits": [shown], "symbols": [names, shown]}[detail]
        return BitNode(lines, [node(code + bit) for bit in "01"], is_on_path)

    return BitTree("The wavelet tree", node(""))


def format_suffix(
    fact_context: FactContext,
    position: int,
    highlighted: int = 0,
    style_name: str = "interval.strong",
) -> str:
    """Format the suffix at `position`, with its first `highlighted` symbols in the given style."""
    formatter = fact_context.formatter
    symbols = fact_context.store.fm.extract(position, position + _MAX_SUFFIX_SYMBOLS)
    names = [formatter.symbol(symbol) for symbol in symbols]
    if position + len(symbols) < len(fact_context.store.fm):
        names.append("…")
    return with_prefix_marked(names, highlighted, style_name, formatter.gap)


def bwt_strip(
    fact_context: FactContext, rows: range = range(0), symbol: int | None = None
) -> ArrayStrip:
    """Draw the BWT under its row numbers, highlighting `rows` and each `symbol` within them."""
    bwt = fact_context.store.fm.bwt
    numbers, names = [], []
    for row in range(fact_context.drawable_rows):
        number = marked("interval.box", row) if row in rows else faint(row)
        numbers.append(clickable("pick", row, number))
        name = fact_context.formatter.symbol(bwt[row])
        is_counted = row in rows and bwt[row] == symbol
        names.append(marked("symbol.box", plain(name)) if is_counted else name)
    return ArrayStrip("The BWT", [("row", numbers), ("BWT", names)])


def alphabet_strip(
    fact_context: FactContext, title: str, label: str, value_of: Callable[[int], object]
) -> ArrayStrip:
    """Draw each symbol of the alphabet above its value, in an array that is named `label`."""
    # Reading `drawable_rows` raises an error if the text is too long to draw.
    symbols = fact_context.store.alphabet if fact_context.drawable_rows else range(0)
    names = [fact_context.formatter.symbol(symbol) for symbol in symbols]
    values = [str(value_of(symbol)) for symbol in symbols]
    return ArrayStrip(title, [("symbol", names), (label, values)])

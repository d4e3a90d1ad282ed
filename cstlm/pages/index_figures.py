"""Figures of the index that several topics draw."""

from cstlm.draw.figures import Strip
from cstlm.draw.lines import target
from cstlm.draw.marks import faint, marked, plain
from cstlm.draw.tree_figures import BitNode, BitTree
from cstlm.pages.fact_context import FactContext


def wavelet_tree(
    fact_context: FactContext, detail: str, path: str = "", rows: int = 0, levels: int = 99
) -> BitTree:
    """`detail` is "shape", "bits" or "symbols". The first `rows` are followed down the `path`."""
    bwt, length = fact_context.store.fm.bwt, fact_context.short_length
    reaching = bwt.rank_path(path, rows) if rows else []

    def node(code: str) -> BitNode:
        is_taken = bool(path) and path.startswith(code) and len(code) < levels
        if (symbol := bwt.leaf_at(code)) is not None:
            name = fact_context.formatter.symbol(symbol)
            return BitNode([marked("symbol.box", plain(name)) if is_taken else name], (), is_taken)
        bits, counted = (
            bwt.node_bits(code, 0, length),
            reaching[len(code)] if is_taken and rows else 0,
        )
        shown = marked("interval.box", bits[:counted]) + bits[counted:] if counted else bits
        names = "".join(
            map(fact_context.formatter.symbol, bwt.node_symbols(code, 0, length)[1].tolist())
        )
        lines = {"shape": [faint("●")], "bits": [shown], "symbols": [names, shown]}[detail]
        return BitNode(lines, [node(code + bit) for bit in "01"], is_taken)

    return BitTree("The wavelet tree", node(""))


def bwt_strip(
    fact_context: FactContext, rows: range = range(0), symbol: int | None = None
) -> Strip:
    """The `rows` are marked, and in them the `symbol`."""
    every, bwt = range(fact_context.short_length), fact_context.store.fm.bwt
    numbers = [
        target("pick", row, marked("interval.box", row) if row in rows else faint(row))
        for row in every
    ]
    names = [
        marked("symbol.box", plain(name)) if row in rows and bwt[row] == symbol else name
        for row, name in ((row, fact_context.formatter.symbol(bwt[row])) for row in every)
    ]
    return Strip("The BWT", [("row", numbers), ("BWT", names)])

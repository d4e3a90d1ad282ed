"""The pictures that lessons can show of a short text's wavelet tree, and of the queries on it."""

from cstlm.draw.figures import ArrayStrip, Table
from cstlm.draw.marks import faint, marked
from cstlm.draw.tree_figures import BitTree
from cstlm.errors import parse_whole_number
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.pages.index_figures import ALL_LEVELS, alphabet_strip, bwt_strip, wavelet_tree
from cstlm.topics.rank.ranges import parse_rows, range_steps, range_tree

_BLOCK_BITS = 4  # Real blocks are far longer, but several of these fit in a picture.


def codes_strip(fact_context: FactContext) -> ArrayStrip:
    """Draw each symbol above its code."""
    return alphabet_strip(
        fact_context, "The code of each symbol", "code", fact_context.store.fm.bwt.code
    )


def _codes_figure(fact_context: FactContext, text: str) -> ArrayStrip | Table:
    """Tabulate the frequencies and codes of the given words, or else draw every symbol's code."""
    if not text:
        return codes_strip(fact_context)
    formatter, bwt = fact_context.formatter, fact_context.store.fm.bwt
    cells = [
        [formatter.symbol(symbol), f"{bwt.rank(symbol, len(bwt)):,}", bwt.code(symbol)]
        for symbol in map(formatter.read_symbol, text.split())
    ]
    return Table("Frequencies and codes", cells, "<><", (formatter.noun, "count", "code"))


def rank_steps(fact_context: FactContext, row: int, symbol: int, levels: int = ALL_LEVELS) -> Table:
    """Tabulate the bits that RANK(BWT, row, symbol) counts in its first `levels` nodes."""
    bwt = fact_context.store.fm.bwt
    code = bwt.code(symbol)
    counts = bwt.rank_path(code, min(row + 1, fact_context.drawable_rows))
    cells = [
        [
            code[:level] or "root",
            marked("interval.box", bwt.node_bits(code[:level], 0, counts[level]) or "none"),
            f"{marked('symbol', bit)}s:",
            marked("result.strong", counts[level + 1]),
        ]
        for level, bit in enumerate(code[:levels])
    ]
    return Table("The count in each node", cells, "<<>>", ("node", "first bits", "count", ""))


def _parse_levels(text: str) -> int:
    """Parse a number of levels. An empty text means all of them."""
    return parse_whole_number(text, "number of levels", 1, ALL_LEVELS) if text else ALL_LEVELS


def _parse_rank(fact_context: FactContext, text: str) -> tuple[int, int, int]:
    """Parse "ROW SYMBOL | LEVELS"."""
    query, levels = split_arguments(text, 2)
    row, symbol = fact_context.number_and_symbol(query)
    return fact_context.row(row), symbol, _parse_levels(levels)


def _parse_range(fact_context: FactContext, text: str) -> tuple[range, int]:
    """Parse "FIRST LAST | LEVELS"."""
    rows, levels = split_arguments(text, 2)
    return parse_rows(fact_context, rows), _parse_levels(levels)


def _wavelet_figure(fact_context: FactContext, text: str) -> BitTree:
    """Draw the wavelet tree in the way that the lesson's argument asks for.

    An empty argument shows the bits, "shape" leaves them out, and "symbols" adds their symbols.
    "ROW SYMBOL | LEVELS" highlights a RANK query on the first LEVELS levels, by default all.
    """
    detail, _ = split_arguments(text, 2)
    if detail in ("", "shape", "symbols"):
        return wavelet_tree(fact_context, detail or "bits")
    row, symbol, levels = _parse_rank(fact_context, text)
    path = fact_context.store.fm.bwt.code(symbol)
    return wavelet_tree(fact_context, "bits", path, row + 1, levels)


def _rank_by_scanning(fact_context: FactContext, text: str) -> ArrayStrip:
    """Draw the BWT for "ROW SYMBOL", with the symbol's running total up to that row."""
    last, symbol, _ = _parse_rank(fact_context, text)
    strip, bwt = bwt_strip(fact_context, range(last + 1), symbol), fact_context.store.fm.bwt
    totals = [str(bwt.rank(symbol, row + 1)) if row <= last else "" for row in range(len(bwt))]
    return ArrayStrip(strip.title, [*strip.arrays, ("RANK", totals)])


def _bit_blocks(fact_context: FactContext, text: str) -> Table:
    """Draw the root's bits in blocks with stored totals, marking what a count up to a row reads."""
    bwt, length = fact_context.store.fm.bwt, fact_context.drawable_rows
    last = fact_context.row(text)
    cells = []
    for start in range(0, length, _BLOCK_BITS):
        bits = bwt.node_bits("", start, start + _BLOCK_BITS)
        total = str(bwt.rank_path("1", start)[-1])
        positions = faint(f"{start} to {start + len(bits) - 1}")
        if 0 < (scanned := last + 1 - start) <= _BLOCK_BITS:
            total = marked("interval.box", total)
            bits = f"[{marked('interval.box', bits[:scanned])}]{bits[scanned:]}"
        cells.append([positions, total, bits])
    return Table("A bit vector in blocks", cells, "<><", ("positions", "1s before", "bits"))


FIGURES: Figures = {
    "wavelet": _wavelet_figure,
    "codes": _codes_figure,
    "rank": _rank_by_scanning,
    "bit-blocks": _bit_blocks,
    "rank-steps": lambda fact_context, text: rank_steps(
        fact_context, *_parse_rank(fact_context, text)
    ),
    "range": lambda fact_context, text: range_tree(fact_context, *_parse_range(fact_context, text)),
    "range-steps": lambda fact_context, text: range_steps(
        fact_context, *_parse_range(fact_context, text)
    ),
}

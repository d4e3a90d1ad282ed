"""The numbers that lessons can quote about the wavelet tree and the queries on it.

Rows count from 0 and occurrences from 1. A range of rows includes its last row, as in the paper.
"""

from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations.index.wavelet_queries import code_bits, huffman_alternative
from cstlm.pages.fact_context import FactContext, Facts, split_arguments
from cstlm.topics.rank.ranges import NodeRange, node_range, parse_rows


def _huffman_bits(fact_context: FactContext, _: str) -> int:
    """Return the size of the BWT in bits under a Huffman code."""
    store = fact_context.store
    return code_bits(store, huffman_alternative(store) or store.fm.bwt)


def _code(fact_context: FactContext, symbol: str) -> str:
    """Return the symbol's path from the root, as a string of 0s and 1s."""
    return fact_context.store.fm.bwt.code(fact_context.formatter.read_symbol(symbol))


def _rank(fact_context: FactContext, text: str) -> int:
    """Read "ROW SYMBOL", and return how often the symbol occurs in rows 0 to ROW of the BWT."""
    row, symbol = fact_context.number_and_symbol(text)
    return fact_context.store.fm.bwt.rank(symbol, fact_context.row(row) + 1)


def _select(fact_context: FactContext, text: str) -> int:
    """Read "N SYMBOL", and return the row of the symbol's Nth occurrence in the BWT."""
    number, symbol = fact_context.number_and_symbol(text)
    bwt = fact_context.store.fm.bwt
    occurrence = parse_whole_number(number, "occurrence", 1, bwt.rank(symbol, len(bwt)))
    return bwt.select(symbol, occurrence - 1)


def _rows_reaching_level(fact_context: FactContext, text: str) -> int:
    """Read "ROW LEVEL SYMBOL", and return the running count of a RANK at that level.

    This is the number of rows from 0 to ROW whose code starts with the symbol's first LEVEL bits.
    """
    row, _, rest = text.partition(" ")
    level, symbol = fact_context.number_and_symbol(rest)
    bwt = fact_context.store.fm.bwt
    path = bwt.code(symbol)
    counts = bwt.rank_path(path, fact_context.row(row) + 1)
    return counts[parse_whole_number(level, "level", 0, len(path))]


def _distinct(fact_context: FactContext, text: str) -> int:
    """Read "FIRST LAST", and return the number of distinct symbols in those rows of the BWT."""
    rows = parse_rows(fact_context, text)
    return fact_context.store.fm.bwt.count_distinct(rows.start, rows.stop)


def _node_range(fact_context: FactContext, text: str) -> NodeRange:
    """Read "FIRST LAST | PATH", and return the part of that node which those rows occupy."""
    rows, path = split_arguments(text, 2)
    bwt = fact_context.store.fm.bwt
    if not any(bwt.code(bwt[row]).startswith(path) for row in range(fact_context.drawable_rows)):
        raise UsageError(f"the wavelet tree has no node '{path}'; give a path such as 0 or 01")
    return node_range(fact_context, parse_rows(fact_context, rows), path)


FACTS: Facts = {
    "code-bits": lambda fact_context, _: code_bits(fact_context.store, fact_context.store.fm.bwt),
    "huffman-bits": _huffman_bits,
    "code": _code,
    "rank": _rank,
    "select": _select,
    "reaching": _rows_reaching_level,
    "distinct": _distinct,
    "skip": lambda fact_context, text: _node_range(fact_context, text).skip,
    "take": lambda fact_context, text: _node_range(fact_context, text).take,
}

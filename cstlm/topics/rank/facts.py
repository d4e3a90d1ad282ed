"""What a lesson can say of the wavelet tree."""

from cstlm.errors import read_number
from cstlm.explanations.index.wavelet_queries import code_bits, huffman_twin
from cstlm.pages.fact_context import FactContext, Facts


def _rank(fact_context: FactContext, text: str) -> int:
    row, symbol = fact_context.number_and_symbol(text)
    return fact_context.store.fm.bwt.rank(symbol, fact_context.row(row) + 1)


def _select(fact_context: FactContext, text: str) -> int:
    number, symbol = fact_context.number_and_symbol(text)
    bwt = fact_context.store.fm.bwt
    return bwt.select(symbol, read_number(number, "occurrence", 1, bwt.rank(symbol, len(bwt))) - 1)


def _reaching(fact_context: FactContext, text: str) -> int:
    """How many of the rows 0 to i go down the first bits of a symbol's code."""
    row, _, rest = text.partition(" ")
    levels, symbol = fact_context.number_and_symbol(rest)
    bwt = fact_context.store.fm.bwt
    path = bwt.code(symbol)
    return bwt.rank_path(path, fact_context.row(row) + 1)[
        read_number(levels, "level", 0, len(path))
    ]


def _distinct(fact_context: FactContext, text: str) -> int:
    first, _, last = text.partition(" ")
    start, end = sorted((fact_context.row(first), fact_context.row(last)))
    return fact_context.store.fm.bwt.count_distinct(start, end + 1)


FACTS: Facts = {
    "code-bits": lambda fact_context, _: code_bits(fact_context.store, fact_context.store.fm.bwt),
    "huffman-bits": lambda fact_context, _: code_bits(
        fact_context.store, huffman_twin(fact_context.store) or fact_context.store.fm.bwt
    ),
    "code": lambda fact_context, text: fact_context.store.fm.bwt.code(
        fact_context.formatter.read_symbol(text)
    ),
    "rank": _rank,
    "select": _select,
    "reaching": _reaching,
    "distinct": _distinct,
}

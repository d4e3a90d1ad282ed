"""The values that lessons can quote about one row of the suffix array or one text position."""

from cstlm.draw.marks import plain
from cstlm.pages.fact_context import FactContext, Facts


def _bwt_symbol(fact_context: FactContext, row: str) -> str:
    symbol = fact_context.store.fm.bwt[fact_context.row(row)]
    return plain(fact_context.formatter.symbol(symbol))


def _row_of_position(fact_context: FactContext, position: str) -> int:
    # Positions have the same range as rows, so they are parsed in the same way.
    return fact_context.store.fm.row_of(fact_context.row(position))


FACTS: Facts = {
    "sa": lambda fact_context, row: fact_context.store.fm.locate(fact_context.row(row)),
    "lcp": lambda fact_context, row: fact_context.store.tree.lcp(fact_context.row(row)),
    "bwt": _bwt_symbol,
    "lf": lambda fact_context, row: fact_context.store.fm.last_to_first(fact_context.row(row))[1],
    "row-of": _row_of_position,
}

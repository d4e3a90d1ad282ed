"""What a lesson can say of a row or a position."""

from cstlm.draw.marks import plain
from cstlm.pages.fact_context import FactContext, Facts


def _spelled(fact_context: FactContext, symbol: int) -> str:
    return plain(fact_context.formatter.symbol(symbol))


FACTS: Facts = {
    "sa": lambda fact_context, row: fact_context.store.fm.locate(fact_context.row(row)),
    "lcp": lambda fact_context, row: fact_context.store.tree.lcp(fact_context.row(row)),
    "bwt": lambda fact_context, row: _spelled(
        fact_context, fact_context.store.fm.bwt[fact_context.row(row)]
    ),
    "lf": lambda fact_context, row: fact_context.store.fm.last_to_first(fact_context.row(row))[1],
    "row-of": lambda fact_context, position: fact_context.store.fm.row_of(
        fact_context.row(position)
    ),
}

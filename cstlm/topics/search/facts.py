"""The numbers that lessons can quote about backward search.

"first-row" is C[c] for a symbol c. The other facts take a pattern, whose suffix array interval is
[lb, rb], with both ends included as in the paper.
"""

from cstlm.explanations import numbers
from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "first-row": lambda fact_context, text: fact_context.store.fm.first_row(
        fact_context.formatter.read_symbol(text)
    ),
    "interval": lambda fact_context, text: numbers.interval(fact_context.counts(text).interval),
    "lb": lambda fact_context, text: fact_context.require_occurrence(text).rows[0],
    "rb": lambda fact_context, text: fact_context.require_occurrence(text).rows[1] - 1,
}

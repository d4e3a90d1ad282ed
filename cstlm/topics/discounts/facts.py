"""The numbers that lessons can quote about one level's discounts.

Each fact's argument names the level, in the form that `FactContext.discounts` reads.
"""

from collections.abc import Callable

from cstlm.explanations import numbers
from cstlm.pages.fact_context import FactContext, Facts


def _count_of_counts(count: int) -> Callable[[FactContext, str], int]:
    """Return the fact that says how many n-grams of a level have exactly this count."""
    return lambda fact_context, text: fact_context.discounts(text).counts[count - 1]


FACTS: Facts = {
    **{f"n{count}": _count_of_counts(count) for count in (1, 2, 3, 4)},
    "discounts": lambda fact_context, text: ", ".join(
        map(numbers.trimmed, fact_context.discounts(text).values)
    ),
    "fallback": lambda fact_context, text: fact_context.discounts(text).fallback_reason or "none",
}

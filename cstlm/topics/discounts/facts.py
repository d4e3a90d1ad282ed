"""What a lesson can say of a level's discounts."""

from collections.abc import Callable

from cstlm.explanations import numbers
from cstlm.pages.fact_context import FactContext, Facts


def _tally(column: int) -> Callable[[FactContext, str], int]:
    return lambda fact_context, text: fact_context.discounts(text).counts[column]


FACTS: Facts = {
    **{f"n{column + 1}": _tally(column) for column in range(4)},
    "discounts": lambda fact_context, text: ", ".join(
        map(numbers.short, fact_context.discounts(text).values)
    ),
    "fallback": lambda fact_context, text: fact_context.discounts(text).fallback_reason or "none",
}

"""The numbers that lessons can quote about discounts.

A level is named in the form that `FactContext.discounts` reads. Other facts quote the experiments
on held-out text that motivate the discounts.
"""

from collections.abc import Callable

from cstlm.explanations import numbers
from cstlm.pages.fact_context import FactContext, Facts
from cstlm.topics.discounts.estimates import (
    good_turing,
    held_out_row,
    perplexity_with_discount,
)


def _count_of_counts(count: int) -> Callable[[FactContext, str], int]:
    """Return the fact that says how many n-grams of a level have exactly this count."""
    return lambda fact_context, text: fact_context.discounts(text).counts[count - 1]


def _single_discount(fact_context: FactContext, level: str) -> str:
    """Return plain Kneser-Ney's one discount for a level, which is also the formulas' Y."""
    return numbers.trimmed(fact_context.with_model(None, "kn").discounts(level).values[0])


def _held_out_drop(fact_context: FactContext, count: str) -> str:
    row = held_out_row(fact_context, count)
    return numbers.signed(row.times - round(row.mean, 2), 2)


FACTS: Facts = {
    **{f"n{count}": _count_of_counts(count) for count in (1, 2, 3, 4)},
    "discounts": lambda fact_context, text: ", ".join(
        map(numbers.trimmed, fact_context.discounts(text).values)
    ),
    "fallback": lambda fact_context, text: fact_context.discounts(text).fallback_reason or "none",
    "single-discount": _single_discount,
    "held-out-mean": lambda fact_context, text: f"{held_out_row(fact_context, text).mean:.2f}",
    "held-out-drop": _held_out_drop,
    "good-turing": lambda fact_context, text: f"{good_turing(fact_context, text).value:.3f}",
    "perplexity-with-discount": lambda fact_context, text: numbers.perplexity(
        perplexity_with_discount(fact_context, text), decimals=1
    ),
}

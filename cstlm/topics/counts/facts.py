"""What a lesson can say of a pattern's counts."""

from cstlm.explanations import numbers
from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "count": lambda fact_context, text: fact_context.counts(text).frequency,
    "left": lambda fact_context, text: fact_context.counts(text).left,
    "right": lambda fact_context, text: fact_context.counts(text).right,
    "surrounding": lambda fact_context, text: fact_context.counts(text).surrounding,
    "n123": lambda fact_context, text: numbers.triple(fact_context.counts(text).n123),
    "n123-prime": lambda fact_context, text: numbers.triple(fact_context.counts(text).n123_prime),
}

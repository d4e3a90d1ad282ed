"""The counts of a pattern that lessons can quote. Each fact's argument is the pattern α.

"left", "right" and "surrounding" are N1+(•α), N1+(α•) and N1+(•α•). "n123" and "n123-prime" are
the triples N{1,2,3+}(α•) and N′{1,2,3+}(α•).
"""

from cstlm.explanations import numbers
from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "count": lambda fact_context, text: fact_context.counts(text).frequency,
    "left": lambda fact_context, text: fact_context.counts(text).left,
    "right": lambda fact_context, text: fact_context.counts(text).right,
    "surrounding": lambda fact_context, text: fact_context.counts(text).surrounding,
    "n123": lambda fact_context, text: numbers.comma_list(fact_context.counts(text).n123),
    "n123-prime": lambda fact_context, text: numbers.comma_list(
        fact_context.counts(text).n123_prime
    ),
}

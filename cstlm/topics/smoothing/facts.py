"""What a lesson can say of a word's followers, and of the corpus's two halves."""

import numpy as np

from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.pages.fact_context import FactContext, Facts


def _spared(fact_context: FactContext, context: str) -> str:
    """The probability of all the words that never followed it."""
    seen = np.flatnonzero(
        fact_context.under(fact_context.index_scorer.order, "mle").distribution(context).every()
    )
    distribution = fact_context.distribution(context)
    return numbers.chance(max(distribution.total() - float(distribution.of(seen).sum()), 0))


def _zero_share(fact_context: FactContext, _: str) -> str:
    tally = experiments_on(fact_context.store).tally(fact_context.index_scorer.order, "mle")
    return numbers.percent(tally.zeros / tally.totals.tokens)


FACTS: Facts = {
    "times": lambda fact_context, text: numbers.times(fact_context.counts(text).frequency),
    "commonest": lambda fact_context, context: fact_context.followers(context)[0][0],
    "chance": lambda fact_context, text: numbers.decimal(fact_context.chance(text)),
    "product": lambda fact_context, text: numbers.decimal(10 ** fact_context.sentence(text).log10),
    "spared": _spared,
    "pairs": lambda fact_context, _: f"{fact_context.different_pairs:,}",
    "zero-share": _zero_share,
}

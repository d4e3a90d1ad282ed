"""The numbers that a lesson can quote about counts, probabilities and unseen n-grams."""

import numpy as np

from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.pages.fact_context import FactContext, Facts


def _commonest_follower(fact_context: FactContext, context: str) -> str:
    token, _ = fact_context.followers(context)[0]
    return token


def _unseen_mass(fact_context: FactContext, context: str) -> str:
    """Return the total probability of the words that never follow `context` in the corpus."""
    unsmoothed = fact_context.with_model(fact_context.index_scorer.order, "mle").distribution(
        context
    )
    seen = np.flatnonzero(unsmoothed.all_probabilities())
    smoothed = fact_context.distribution(context)
    return numbers.fine_percent(max(smoothed.total() - float(smoothed.of(seen).sum()), 0))


def _zero_share(fact_context: FactContext, _: str) -> str:
    """Return the share of the held-out half's tokens that get probability 0 without smoothing."""
    tally = experiments_on(fact_context.store).tally(fact_context.index_scorer.order, "mle")
    return numbers.percent(tally.zeros / tally.totals.tokens)


FACTS: Facts = {
    "times": lambda fact_context, text: numbers.times(fact_context.counts(text).frequency),
    "commonest": _commonest_follower,
    "chance": lambda fact_context, text: numbers.decimal(fact_context.probability(text)),
    "product": lambda fact_context, text: numbers.decimal(10 ** fact_context.sentence(text).log10),
    "spared": _unseen_mass,
    "pairs": lambda fact_context, _: f"{fact_context.distinct_bigrams:,}",
    "zero-share": _zero_share,
}

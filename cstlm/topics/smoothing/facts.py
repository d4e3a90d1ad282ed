"""The numbers that a lesson can quote about counts, probabilities and unseen n-grams."""

import numpy as np

from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.pages.fact_context import FactContext, Facts
from cstlm.topics.smoothing.working import add_one_working, mixture, product_of_fractions

_SPECIAL_OUTCOMES = 2  # </s> and <unk>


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


def _unseen_count(fact_context: FactContext, context: str) -> str:
    """Return how many of the σ possible tokens never follow `context` in the corpus."""
    return f"{fact_context.store.outcomes - fact_context.counts(context).right:,}"


def _perplexity_working(fact_context: FactContext, text: str) -> str:
    """Return the equation that turns a sentence's add-one log10 sum into its perplexity."""
    working = add_one_working(fact_context, text)
    return f"{working.power} = {numbers.decimal(working.sentence.perplexity)}"


FACTS: Facts = {
    "times": lambda fact_context, text: numbers.times(fact_context.counts(text).frequency),
    "commonest": _commonest_follower,
    "chance": lambda fact_context, text: numbers.decimal(fact_context.probability(text)),
    "product": lambda fact_context, text: numbers.decimal(10 ** fact_context.sentence(text).log10),
    "spared": _unseen_mass,
    "pairs": lambda fact_context, _: f"{fact_context.distinct_bigrams:,}",
    "zero-share": _zero_share,
    "distinct-words": lambda fact_context, _: (
        f"{fact_context.store.outcomes - _SPECIAL_OUTCOMES:,}"
    ),
    "unseen-count": _unseen_count,
    "fractions": product_of_fractions,
    "add-one-sum": lambda fact_context, text: add_one_working(fact_context, text).total,
    "add-one-perplexity": _perplexity_working,
    "mixture": lambda fact_context, text: mixture(fact_context, text).formula,
}

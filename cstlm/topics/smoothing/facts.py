"""What a lesson can say of a word's followers, and of the corpus's two halves."""

import numpy as np

from cstlm.explain import numbers
from cstlm.explain.experiments import experiments_on
from cstlm.pages.fact_context import Facts, Scene


def _spared(scene: Scene, context: str) -> str:
    """The probability of all the words that never followed it."""
    seen = np.flatnonzero(scene.under(scene.engine.order, "mle").distribution(context).every())
    distribution = scene.distribution(context)
    return numbers.chance(max(distribution.total() - float(distribution.of(seen).sum()), 0))


def _zero_share(scene: Scene, _: str) -> str:
    tally = experiments_on(scene.store).tally(scene.engine.order, "mle")
    return numbers.percent(tally.zeros / tally.totals.tokens)


FACTS: Facts = {
    "times": lambda scene, text: numbers.times(scene.counts(text).frequency),
    "commonest": lambda scene, context: scene.followers(context)[0][0],
    "chance": lambda scene, text: numbers.decimal(scene.chance(text)),
    "product": lambda scene, text: numbers.decimal(10 ** scene.sentence(text).log10),
    "spared": _spared,
    "pairs": lambda scene, _: f"{scene.different_pairs:,}",
    "zero-share": _zero_share,
}

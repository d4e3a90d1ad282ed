"""Suggests what to look at when no convention is shown to explain another program's numbers.

Each function returns a hint of a sentence or two, or "" if its hint does not apply. `diagnosis.py`
adds them to its verdict.
"""

import numpy as np

from cstlm.explanations.check.rescoring import Floats, Rescorer
from cstlm.explanations.check.scales import LOG10_OF_ZERO, SCALES, Scale, Targets
from cstlm.explanations.check.search import why_lowercase_is_skipped
from cstlm.model.scorer import Scorer

_TINY_DIFFERENCE = 1e-4  # in log10
_TINY_CORPUS = 10_000  # tokens


def zero_probability(rescorer: Rescorer, scale: Scale) -> str:
    """Say what an infinite number or a probability of 0 means, if we have none ourselves."""
    given = (number for sentence in rescorer.sentences for number in sentence.numbers)
    exact = [number for number in given if not number.margin]
    zeros = np.flatnonzero(scale.to_log10(np.array([each.value for each in exact])) < LOG10_OF_ZERO)
    if not len(zeros) or np.isinf(rescorer.token_log10(rescorer.ours)).any():
        return ""
    noun = rescorer.corpus.scorer.text.noun
    return (
        f"Your {exact[zeros[0]].text} means that some {noun} has probability 0. That happens to an "
        f"unseen n-gram without smoothing, and to an unknown {noun} without a uniform level."
    )


def cross_entropy(rescorer: Rescorer) -> str:
    """Say so if the numbers are our own logarithms, divided by the number of tokens."""
    if not (grouping := rescorer.grouping(rescorer.ours)):
        return ""
    means = grouping.sums(rescorer.token_log10(rescorer.ours)) / grouping.sizes
    for scale in (each for each in SCALES if each.base):
        if not Targets(scale, rescorer.sentences).distances(means).any():
            return (
                f"However, the mean of our {scale.plural} per token would match. If you "
                "computed such a cross-entropy, give the sum or the perplexity instead."
            )
    return ""


def infinite_order(rescorer: Rescorer) -> str:
    """Point out an infinite order, which is our default and which few other programs have."""
    if rescorer.ours.order or not rescorer.ours.method:
        return ""
    return "Our order is ∞, so first choose the order and smoothing method that your program uses."


def rounding(distances: Floats) -> str:
    """Suggest rounding if the numbers are all very near ours."""
    if not len(distances) or not 0 < distances.max() < _TINY_DIFFERENCE:
        return ""
    return (
        f"No difference is larger than {_TINY_DIFFERENCE} in log10, so the cause may only be "
        "rounding in the middle of a calculation."
    )


def kenlm_discounts(scorer: Scorer, program: str) -> str:
    """Warn that KenLM itself differs from us on a tiny corpus."""
    if program == "KenLM" and scorer.store and scorer.store.tokens < _TINY_CORPUS:
        return "On a very small corpus, KenLM estimates slightly different discounts."
    return ""


def untried_conventions(scorer: Scorer) -> str:
    """Name the conventions that could not be tried with this model."""
    if not scorer.store:
        return "This model has no counts of its own, so we could only try leaving out tokens."
    if reason := why_lowercase_is_skipped(scorer):
        return (
            f"We did not try lowercasing, because {reason}. To try it, index the corpus with "
            "--lowercase."
        )
    return ""

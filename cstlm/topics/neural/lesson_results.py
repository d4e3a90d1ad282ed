"""Runs the computations of `steps.py` on a lesson's models, for `facts.py` and `figures.py`.

The results are cached, because the network is slow and several facts often need the same result.
"""

from functools import lru_cache

from cstlm.errors import UsageError
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.pages.fact_context import FactContext
from cstlm.topics.neural.steps import MixingGains, PairedSentence, gains_on_halves, mix_pair


def _require_network(fact_context: FactContext) -> NeuralScorer:
    if fact_context.network is None:
        raise UsageError("this lesson needs a neural model; add 'network: hf:NAME' under its title")
    return fact_context.network


@lru_cache(16)
def _cached_sentence(index_scorer: IndexScorer, network: NeuralScorer, text: str) -> PairedSentence:
    return PairedSentence(mix_pair(index_scorer, network), text, progress=lambda _: None)


def paired_sentence(fact_context: FactContext, text: str) -> PairedSentence:
    """Score a sentence with the lesson's index and its network."""
    return _cached_sentence(fact_context.index_scorer, _require_network(fact_context), text)


@lru_cache(2)
def _cached_gains(index_scorer: IndexScorer, network: NeuralScorer) -> MixingGains:
    return gains_on_halves(mix_pair(index_scorer, network), progress=lambda _: None)


def mixing_gains(fact_context: FactContext) -> MixingGains:
    """Measure the gain from mixing, on a held-out half of the lesson's corpus."""
    return _cached_gains(fact_context.index_scorer, _require_network(fact_context))

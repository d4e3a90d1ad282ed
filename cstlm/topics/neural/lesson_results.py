"""What a lesson's page holds of its network, for `facts.py` and `figures.py`."""

from functools import lru_cache

from cstlm.errors import UsageError
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.pages.fact_context import FactContext
from cstlm.topics.neural.steps import Duel, Gains, gains_on_halves, paired


def _network(fact_context: FactContext) -> NeuralScorer:
    if fact_context.network is None:
        raise UsageError("this needs a neural model; add 'network: hf:NAME' under the title")
    return fact_context.network


@lru_cache(16)
def _duel(index_scorer: IndexScorer, network: NeuralScorer, text: str) -> Duel:
    return Duel(paired(index_scorer, network), text, lambda done: None)


def duel_of(fact_context: FactContext, text: str) -> Duel:
    return _duel(fact_context.index_scorer, _network(fact_context), text)


@lru_cache(2)
def _gains(index_scorer: IndexScorer, network: NeuralScorer) -> Gains:
    return gains_on_halves(paired(index_scorer, network), lambda done: None)


def gains_of(fact_context: FactContext) -> Gains:
    return _gains(fact_context.index_scorer, _network(fact_context))

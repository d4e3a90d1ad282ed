"""What a lesson's page holds of its network, for `facts.py` and `figures.py`."""

from functools import lru_cache

from cstlm.errors import UsageError
from cstlm.model.index_scorer import Engine
from cstlm.model.neural.scorer import NeuralModel
from cstlm.pages.fact_context import Scene
from cstlm.topics.neural.steps import Duel, Gains, gains_on_halves, paired


def _network(scene: Scene) -> NeuralModel:
    if scene.network is None:
        raise UsageError("this needs a neural model; add 'network: hf:NAME' under the title")
    return scene.network


@lru_cache(16)
def _duel(engine: Engine, network: NeuralModel, text: str) -> Duel:
    return Duel(paired(engine, network), text, lambda done: None)


def duel_of(scene: Scene, text: str) -> Duel:
    return _duel(scene.engine, _network(scene), text)


@lru_cache(2)
def _gains(engine: Engine, network: NeuralModel) -> Gains:
    return gains_on_halves(paired(engine, network), lambda done: None)


def gains_of(scene: Scene) -> Gains:
    return _gains(scene.engine, _network(scene))

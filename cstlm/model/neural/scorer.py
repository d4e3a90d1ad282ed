"""A neural language model, as a Scorer. It reads its start token, and then the sentence."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cstlm.errors import UsageError
from cstlm.index.options import BuildOptions, require_same_options
from cstlm.model.neural.network import Ids, Network, load_network
from cstlm.model.scorer import Origin, RawScores, SavedContext, Scorer, Symbols
from cstlm.model.scores import log10_of
from cstlm.model.smoothing.distribution import DenseDistribution, Distribution
from cstlm.text.files.hub import lasting
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.tokens._vocabulary import BOUNDARY, END
from cstlm.text.tokens.settings import TextSettings


class NeuralScorer(Scorer):
    """It matches no n-gram, so each matched length is 1."""

    has_orders = False

    def __init__(self, network: Network, text: TextSettings, origin: Origin) -> None:
        super().__init__(network.tokenizer.table, text, None, origin)
        self.network, self.parameter_count = network, network.parameters

    def varied(self, **changes: Any) -> "NeuralScorer":
        if "method" in changes or changes.get("order"):
            raise UsageError(
                f"{self.origin.name} is a neural model, which has no order and no smoothing; "
                "leave them out"
            )
        return self

    @property
    def label(self) -> str:
        return "neural"

    @property
    def finite_order(self) -> int:
        return self.network.window + 1

    def _ids(self, sentence: Symbols) -> Ids:
        return np.append(self.network.start, self.network.tokenizer.ids.take(sentence))

    def score_symbols(self, symbols: Symbols, opened: bool) -> RawScores:
        scored = symbols[int(opened) :]
        sentences = np.split(scored, np.flatnonzero(scored == BOUNDARY) + 1)
        found = self.network.score([*map(self._ids, sentences)])
        return np.concatenate(found), np.ones(len(scored), np.uint32)

    def distribution(self, context: Symbols) -> Distribution:
        start = np.flatnonzero(context == BOUNDARY).max(initial=-1) + 1
        values = self.network.after(self._ids(context[start:])).take(self.network.tokenizer.ids)
        values[END] = 0
        return DenseDistribution(values)

    def start(self, opens_sentence: bool) -> SavedContext:
        return b"", 0, None

    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        before = np.frombuffer(context[0], np.uint32)
        log10 = log10_of(self.distribution(before).probability(symbol))
        after = context[0] + np.uint32(symbol).tobytes(), context[1] + 1, None
        return log10, 1, self.start(True) if symbol == BOUNDARY else after


def open_neural(
    source: str, options: BuildOptions, progress: Callable[[float | None], None]
) -> NeuralScorer:
    """`source` is hf:NAME."""
    if not (name := source.removeprefix(NEURAL_PREFIX).strip()):
        raise UsageError(f"{source} names no model; give one such as hf:distilbert/distilgpt2")
    network = load_network(name, progress)
    text = TextSettings(
        lowercase=bool(options.lowercase), prose=bool(options.prose), tokenizer=network.tokenizer
    )
    require_same_options(source, options, text, "unit", "min_count")
    return NeuralScorer(network, text, Origin(source, NEURAL_PREFIX + lasting(name), options))

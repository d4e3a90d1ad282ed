"""The Scorer for a neural model. It translates symbols to the token ids that `network.py` takes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cstlm.errors import UsageError
from cstlm.index.options import BuildOptions, require_same_options
from cstlm.model.neural.loading import load_network
from cstlm.model.neural.network import Network, TokenIds
from cstlm.model.scorer import Origin, RawScores, SavedContext, Scorer, Symbols
from cstlm.model.scores import log10_of
from cstlm.model.smoothing.distribution import DenseDistribution, Distribution
from cstlm.text.files.hugging_face import absolute_model_name
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.tokens._vocabulary import BOUNDARY, END
from cstlm.text.tokens.settings import TextSettings


class NeuralScorer(Scorer):
    """A causal language model, which always reads its start token and then one sentence.

    It matches no n-grams, so every matched length is 1.
    """

    has_orders = False

    def __init__(self, network: Network, text: TextSettings, origin: Origin) -> None:
        super().__init__(network.tokenizer.table, text, None, origin)
        self.network, self.parameter_count = network, network.parameters
        # The id that the network uses for </s> swaps places with the id that an index names </s>.
        ids, end = network.tokenizer.ids, network.line_ends.end
        self._id_of_symbol = np.select(
            [ids == ids[BOUNDARY], ids == end], [end, ids[BOUNDARY]], ids
        )

    def with_settings(self, **changes: Any) -> "NeuralScorer":
        if "method" in changes or changes.get("order"):
            raise UsageError(
                f"{self.origin.name} is a neural model, which has no order or smoothing method; "
                "omit those options"
            )
        return self

    @property
    def label(self) -> str:
        return "neural"

    @property
    def finite_order(self) -> int:
        return self.network.window + 1

    def _ids(self, sentence: Symbols) -> TokenIds:
        """Return the start token's id, followed by the id of each symbol."""
        return np.append(self.network.start, self._id_of_symbol.take(sentence))

    def score_symbols(self, symbols: Symbols, has_bos: bool) -> RawScores:
        scored = symbols[int(has_bos) :]
        sentences = np.split(scored, np.flatnonzero(scored == BOUNDARY) + 1)
        scores = self.network.score([*map(self._ids, sentences)])
        return np.concatenate(scores), np.ones(len(scored), np.uint32)

    def distribution(self, context: Symbols) -> Distribution:
        # Only the current sentence is context.
        start = np.flatnonzero(context == BOUNDARY).max(initial=-1) + 1
        by_id = self.network.probabilities_after(self._ids(context[start:]))
        values = by_id.take(self._id_of_symbol)
        values[END] = 0
        return DenseDistribution(values)

    def start(self, opens_sentence: bool) -> SavedContext:
        return b"", 0, None

    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        key, length, _ = context  # The key holds the symbols of the sentence so far.
        log10 = log10_of(self.distribution(np.frombuffer(key, np.uint32)).probability(symbol))
        extended = key + np.uint32(symbol).tobytes(), length + 1, None
        return log10, 1, self.start(opens_sentence=True) if symbol == BOUNDARY else extended


def open_neural(
    source: str, options: BuildOptions, progress: Callable[[float | None], None]
) -> NeuralScorer:
    """Open a source of the form hf:NAME, downloading the model if necessary."""
    if not (name := source.removeprefix(NEURAL_PREFIX).strip()):
        raise UsageError(
            f"{source} does not name a model; add a name, as in hf:distilbert/distilgpt2"
        )
    network = load_network(name, progress)
    text = TextSettings(
        lowercase=bool(options.lowercase), prose=bool(options.prose), tokenizer=network.tokenizer
    )
    require_same_options(source, options, text, "unit", "min_count")
    return NeuralScorer(
        network, text, Origin(source, NEURAL_PREFIX + absolute_model_name(name), options)
    )

"""Runs a newly loaded network on a few tokens, to find out what its configuration does not say.

The transformers library has hundreds of architectures, and they differ in ways that would silently
change a score. Testing the model itself covers all of them, including those that come later.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cstlm.model.neural.network import Network, TokenIds

_PROBE_LENGTH = 8
_TOLERANCE = 1e-3  # Rounding changes a probability by a smaller fraction than this.
_PLAIN_SENTENCES = ("It was late when they came home.", "Most of the work is done by hand.")


def choose_start(network: Network, candidates: Sequence[int]) -> int:
    """Return the candidate id after which the network finds plain sentences the most probable.

    A configuration's own start token can be a poor choice. In a chat model it may open a message,
    so that the network expects the name of a speaker next.
    """
    if len(candidates) == 1:
        return candidates[0]
    sentences = [
        [*network.tokenizer.encode(each), network.line_ends.end] for each in _PLAIN_SENTENCES
    ]
    scores = network.score([np.array([start, *ids]) for start in candidates for ids in sentences])
    totals = np.concatenate(scores).reshape(len(candidates), -1).sum(axis=1)
    return candidates[int(totals.argmax())]


def _uncached_predictions(network: Network, ids: TokenIds) -> NDArray[np.float64]:
    """Return a row of probabilities for the token after each of the ids."""
    predictions: NDArray[np.float64] = network.logits(ids[None])[0].double().softmax(1).numpy()
    return predictions[:, : network.size]


def _agree(probabilities: NDArray[np.float64], expected: NDArray[np.float64]) -> bool:
    """Return whether two predictions are equal, apart from rounding."""
    return np.allclose(probabilities, expected, rtol=_TOLERANCE, atol=1e-12)


def _cache_agrees(
    network: Network, ids: TokenIds, expected: NDArray[np.float64], lengths: Sequence[int]
) -> bool:
    """Return whether a context that grows to each of the lengths gets the expected predictions."""
    try:
        return all(
            _agree(network.predict(ids[:n])[: network.size], expected[n - 1]) for n in lengths
        )
    except MemoryError:
        raise
    except Exception:  # An architecture can fail in any way on a step that it does not support.
        return False


def run_self_test(network: Network) -> None:
    """Raise ValueError unless the network is causal, and let it use its cache only where it can.

    In a causal model, the prediction at a position does not depend on later tokens. With a correct
    cache, a context gets the same prediction whether it is read at once or in steps.
    """
    arbitrary_ids = np.linspace(network.size // 4, network.size // 2, _PROBE_LENGTH - 1)
    ids = np.array([network.start, *arbitrary_ids], np.intp)[: network.window]
    expected = _uncached_predictions(network, ids)
    if np.isnan(expected).any():
        raise ValueError("its predictions are NaN, so its weights may be damaged")
    half = len(ids) // 2
    if not _agree(_uncached_predictions(network, ids[:half]), expected[:half]):
        raise ValueError("it is not a causal model, because its predictions depend on later tokens")

    # Try steps of any size first. Some recurrent models can only add one token at a time.
    for step, lengths in (
        (network.window, (half, len(ids) - 1, len(ids))),
        (1, range(half, len(ids) + 1)),
    ):
        network.max_cached_step = step
        if _cache_agrees(network, ids, expected, lengths):
            return
    network.max_cached_step = 0

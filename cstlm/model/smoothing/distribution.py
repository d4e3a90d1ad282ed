"""The probability of every word after one context: for predictions, ranks and sampling.

Every kind of scorer returns a `Distribution`. Most use the dense one here; an index usually uses
the sparse one in `fast/next_words.py`.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.text.tokens._vocabulary import BOUNDARY


def largest_first(values: NDArray[np.float64], count: int | None) -> NDArray[np.intp]:
    """Return the indices of the `count` largest values, or of all. Ties are in index order."""
    if not count or count >= len(values):
        return np.argsort(-values, kind="stable")[:count]
    threshold = np.sort(values)[-count]  # np.partition is slow if most values are equal.
    tied = np.flatnonzero(values == threshold)[:count]
    candidates = np.concatenate([np.flatnonzero(values > threshold), tied])
    return candidates[np.argsort(-values[candidates], kind="stable")[:count]]


def index_at(weights: NDArray[np.float64], point: float) -> int:
    """Return the index at which the running sum of `weights` passes `point` times their total."""
    cumulative = np.cumsum(weights)
    if not cumulative[-1] > 0:
        raise UsageError(
            "this context does not occur in the corpus, so every probability is 0; "
            "try another context, a lower order or another smoothing method"
        )
    return min(int(np.searchsorted(cumulative, point * cumulative[-1], "right")), len(weights) - 1)


class Distribution(ABC):
    """The probabilities of the next word after one context. Words are given as symbols."""

    @abstractmethod
    def all_probabilities(self) -> NDArray[np.float64]:
        """Return every probability, indexed by symbol.

        $ has 0, and <unk> comes last if the vocabulary does not have it.
        """

    @abstractmethod
    def of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]:
        """Return the probability of each of these symbols."""

    @abstractmethod
    def top(self, count: int | None) -> list[tuple[int, float]]:
        """Return (symbol, probability) for the `count` likeliest words, or for all if it is None.

        The likeliest comes first, and ties are in symbol order.
        """

    @abstractmethod
    def total(self) -> float:
        """Return the sum of the probabilities of all outcomes."""

    def top_among(self, symbols: range, count: int) -> list[tuple[int, float]]:
        """Return what `top` would if only this range of symbols existed."""
        probabilities = self.of(np.arange(symbols.start, symbols.stop))
        best = np.argsort(-probabilities, kind="stable")[:count]
        return list(zip((best + symbols.start).tolist(), probabilities[best].tolist(), strict=True))

    def probability(self, symbol: int) -> float:
        return float(self.of(np.array([symbol]))[0])

    def proportions(self) -> NDArray[np.float64]:
        """Return `all_probabilities` times some positive factor, which may prevent underflow."""
        return self.all_probabilities()

    def proportions_of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]:
        """Return these symbols' entries of `proportions`."""
        return self.of(symbols)

    def rank(self, symbol: int) -> int:
        """Return 1 plus the number of words that are likelier than `symbol`."""
        proportions = self.proportions()
        return 1 + int(np.count_nonzero(proportions > proportions[symbol]))

    def symbol_at(self, point: float) -> int:
        """Return the symbol at which the cumulative probability passes `point`, from 0 to 1."""
        return index_at(self.proportions(), point)


class DenseDistribution(Distribution):
    """A distribution that stores one value for each symbol.

    A probability is `scale` times its value. The two are kept apart because the product may be too
    small for a double.
    """

    def __init__(self, values: NDArray[np.float64], scale: float = 1.0) -> None:
        self._values, self._scale = values, scale

    def all_probabilities(self) -> NDArray[np.float64]:
        return self._scale * self._values

    def proportions(self) -> NDArray[np.float64]:
        return self._values

    def proportions_of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]:
        return self._values[symbols]

    def of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]:
        return self._scale * self._values[symbols]

    def top(self, count: int | None) -> list[tuple[int, float]]:
        best = BOUNDARY + largest_first(self._values[BOUNDARY:], count)
        return list(zip(best.tolist(), self.of(best).tolist(), strict=True))

    def total(self) -> float:
        return self._scale * float(self._values.sum())

"""An index's distribution of the next word, kept sparse: followers, and unigrams for the rest."""

import numpy as np
from numpy.typing import NDArray

from cstlm.model.fast._next_words import higher_levels, missing_weight, unigram_probabilities
from cstlm.model.smoothing._smoother import Smoother
from cstlm.model.smoothing.distribution import DenseDistribution, Distribution
from cstlm.text.tokens._vocabulary import BOUNDARY


class Unigrams:
    """Level 1 of a model. It is the same after every context."""

    def __init__(self, smoother: Smoother, outcomes: int) -> None:
        self.smoother, found = smoother, unigram_probabilities(smoother)
        # With a tokenizer, the last is the probability of each piece that the corpus lacks.
        self.probabilities = found.take(np.arange(BOUNDARY + outcomes), mode="clip")
        self.likeliest_first = np.argsort(-self.probabilities, kind="stable")[:-1]  # $ is last
        self.rising = self.probabilities[self.likeliest_first[::-1]]
        self.total = float(self.probabilities.sum())


class SparseDistribution(Distribution):
    """For a method that interpolates down to the unigrams."""

    def __init__(
        self, unigrams: Unigrams, context: NDArray[np.uint32], match: tuple[int, int]
    ) -> None:
        self._unigrams = unigrams
        self._followers, mass, self._weight, self.levels_visited = higher_levels(
            unigrams.smoother, context, *match
        )
        self._their_unigrams = unigrams.probabilities[self._followers]
        self._theirs = mass + self._weight * self._their_unigrams

    def of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]:
        found = self._weight * self._unigrams.probabilities[symbols]
        places = np.searchsorted(self._followers, symbols.astype(np.uint32))
        follows = places < len(self._followers)
        follows[follows] = self._followers[places[follows]] == symbols[follows]
        found[follows] = self._theirs[places[follows]]
        return found

    def top(self, count: int | None) -> list[tuple[int, float]]:
        candidates = self._unigrams.likeliest_first[:count]
        if count is not None and 0 < count <= len(candidates) and len(self._followers):
            # Any other word is less likely than all of these unigrams, or all of these followers.
            least = np.partition(self._theirs, max(len(self._theirs) - count, 0))[-count:].min()
            candidates = np.union1d(candidates, self._followers[self._theirs >= least])
        found = self.of(candidates)
        best = np.lexsort((candidates, -found))[:count]
        return list(zip(candidates[best].tolist(), found[best].tolist(), strict=True))

    def rank(self, symbol: int) -> int:
        own, rising = self.probability(symbol), self._unigrams.rising
        bar = self._unigrams.probabilities[symbol]
        if own > self._weight * bar:
            bar = own / self._weight if own < self._weight else np.inf
        others = len(rising) - np.searchsorted(rising, bar, side="right")
        others -= np.count_nonzero(self._their_unigrams > bar)
        return int(1 + others + np.count_nonzero(self._theirs > own))

    def total(self) -> float:
        rest = self._unigrams.total - self._their_unigrams.sum()
        return float(self._theirs.sum() + self._weight * rest)

    def every(self) -> NDArray[np.float64]:
        found = self._weight * self._unigrams.probabilities
        found[self._followers] = self._theirs
        return found


def distribution_after(
    unigrams: Unigrams, context: NDArray[np.uint32], match: tuple[int, int]
) -> Distribution:
    """`match` is the (length, end) of the longest context that occurs."""
    smoother, method = unigrams.smoother, unigrams.smoother.method
    if not (method.uses_one_level or method.backs_off):
        return SparseDistribution(unigrams, context, match)
    missing, scale = missing_weight(smoother, context, match[0])
    below = unigrams.probabilities
    if method.uses_one_level and (missing or match[0]):
        below = np.zeros(len(below))
        below[BOUNDARY:] = 1 / (len(below) - BOUNDARY)
    if method.uses_one_level and missing:
        return DenseDistribution(scale * below)
    followers, mass, weight, _ = higher_levels(smoother, context, *match)
    values = weight * below
    values[followers] = mass + (0 if method.backs_off else values[followers])
    return DenseDistribution(values, scale)

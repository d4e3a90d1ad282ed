"""An index's distribution of the next word, built from the results of `_next_words.pyx`.

It is usually sparse: the context's followers are listed, and every other word has its unigram
probability times one weight. So the likeliest words are found without visiting the vocabulary.
"""

import numpy as np
from numpy.typing import NDArray

from cstlm.model.fast._next_words import higher_levels, unigram_probabilities, weigh_missing_levels
from cstlm.model.smoothing._smoother import Smoother
from cstlm.model.smoothing.distribution import DenseDistribution, Distribution
from cstlm.text.tokens._vocabulary import BOUNDARY


class Unigrams:
    """The probabilities after level 1, which are the same for every context."""

    def __init__(self, smoother: Smoother, outcomes: int) -> None:
        self.smoother = smoother
        probabilities = unigram_probabilities(smoother)
        # With a tokenizer, "clip" repeats the last value for each piece that the corpus lacks.
        self.probabilities = probabilities.take(np.arange(BOUNDARY + outcomes), mode="clip")
        self.likeliest_first = np.argsort(-self.probabilities, kind="stable")[:-1]  # All but $.
        self.ascending = self.probabilities[self.likeliest_first[::-1]]
        self.total = float(self.probabilities.sum())


class SparseDistribution(Distribution):
    """The distribution of a method that interpolates all the way down to the unigrams."""

    def __init__(
        self, unigrams: Unigrams, context: NDArray[np.uint32], match: tuple[int, int]
    ) -> None:
        self._unigrams = unigrams
        self._followers, mass, self._weight, self.levels_visited = higher_levels(
            unigrams.smoother, context, *match
        )
        self._follower_unigrams = unigrams.probabilities[self._followers]
        self._follower_probabilities = mass + self._weight * self._follower_unigrams

    def of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]:
        probabilities = self._weight * self._unigrams.probabilities[symbols]
        places = np.searchsorted(self._followers, symbols.astype(np.uint32))
        is_follower = places < len(self._followers)
        is_follower[is_follower] = self._followers[places[is_follower]] == symbols[is_follower]
        probabilities[is_follower] = self._follower_probabilities[places[is_follower]]
        return probabilities

    def top(self, count: int | None) -> list[tuple[int, float]]:
        candidates = self._unigrams.likeliest_first[:count]
        if count is not None and 0 < count <= len(candidates) and len(self._followers):
            # Any other word is less likely than all of these unigrams, or all of these followers.
            values = self._follower_probabilities
            threshold = np.partition(values, max(len(values) - count, 0))[-count:].min()
            candidates = np.union1d(candidates, self._followers[values >= threshold])
        probabilities = self.of(candidates)
        best = np.lexsort((candidates, -probabilities))[:count]
        return list(zip(candidates[best].tolist(), probabilities[best].tolist(), strict=True))

    def rank(self, symbol: int) -> int:
        probability = self.probability(symbol)
        ascending = self._unigrams.ascending
        # A word that is not a follower is likelier if its unigram probability is above `threshold`.
        threshold = self._unigrams.probabilities[symbol]
        if probability > self._weight * threshold:
            threshold = probability / self._weight if probability < self._weight else np.inf
        likelier_others = len(ascending) - np.searchsorted(ascending, threshold, side="right")
        likelier_others -= np.count_nonzero(self._follower_unigrams > threshold)
        likelier_followers = np.count_nonzero(self._follower_probabilities > probability)
        return int(1 + likelier_others + likelier_followers)

    def total(self) -> float:
        rest = self._unigrams.total - self._follower_unigrams.sum()
        return float(self._follower_probabilities.sum() + self._weight * rest)

    def all_probabilities(self) -> NDArray[np.float64]:
        probabilities = self._weight * self._unigrams.probabilities
        probabilities[self._followers] = self._follower_probabilities
        return probabilities


def distribution_after(
    unigrams: Unigrams, context: NDArray[np.uint32], match: tuple[int, int]
) -> Distribution:
    """Return the distribution of the word after `context`.

    `match` is the (length, end) of the context's longest suffix that occurs; see `longest_context`.
    """
    smoother, method = unigrams.smoother, unigrams.smoother.method
    if not (method.uses_one_level or method.backs_off):
        return SparseDistribution(unigrams, context, match)
    missing, scale = weigh_missing_levels(smoother, context, match[0])
    lower_level = unigrams.probabilities
    if method.uses_one_level and (missing or match[0]):
        lower_level = np.zeros(len(lower_level))
        lower_level[BOUNDARY:] = 1 / (len(lower_level) - BOUNDARY)
    if method.uses_one_level and missing:
        return DenseDistribution(scale * lower_level)
    followers, mass, weight, _ = higher_levels(smoother, context, *match)
    values = weight * lower_level
    values[followers] = mass + (0 if method.backs_off else values[followers])
    return DenseDistribution(values, scale)

"""The exact distribution of the next word, kept sparse: followers, and unigrams for the rest."""

from collections.abc import Iterator
from random import Random

import numpy as np
from numpy.typing import NDArray

from cstlm.model._match import longest_context, next_context
from cstlm.model._next_words import higher_levels, unigram_probabilities
from cstlm.model._smoothing import Smoother
from cstlm.text._vocabulary import BOUNDARY


class Unigrams:
    """Level 1 of a model. It is the same after every context."""

    def __init__(self, smoother: Smoother) -> None:
        self.smoother = smoother
        self.probabilities = unigram_probabilities(smoother)
        self.likeliest_first = np.argsort(-self.probabilities, kind="stable")[:-1]  # $ is last
        self.rising = self.probabilities[self.likeliest_first[::-1]]
        self.total = float(self.probabilities.sum())


class Distribution:
    """`match` is what `longest_context` would give, for a caller that has it already."""

    def __init__(
        self, unigrams: Unigrams, context: NDArray[np.uint32], match: tuple[int, int] | None = None
    ) -> None:
        self._unigrams, context = unigrams, np.ascontiguousarray(context)
        self._followers, mass, self._weight, self.levels_visited = higher_levels(
            unigrams.smoother, context, *(match or longest_context(unigrams.smoother, context))
        )
        self._their_unigrams = unigrams.probabilities[self._followers]
        self._theirs = mass + self._weight * self._their_unigrams

    def _of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]:
        found = self._weight * self._unigrams.probabilities[symbols]
        places = np.searchsorted(self._followers, symbols.astype(np.uint32))
        follows = places < len(self._followers)
        follows[follows] = self._followers[places[follows]] == symbols[follows]
        found[follows] = self._theirs[places[follows]]
        return found

    def top(self, count: int | None) -> list[tuple[int, float]]:
        """(symbol, probability), the likeliest first; equals are in the order of their symbols."""
        candidates = self._unigrams.likeliest_first[:count]
        if count is not None and 0 < count <= len(candidates) and len(self._followers):
            # Any other word is less likely than all of these unigrams, or all of these followers.
            least = np.partition(self._theirs, max(len(self._theirs) - count, 0))[-count:].min()
            candidates = np.union1d(candidates, self._followers[self._theirs >= least])
        found = self._of(candidates)
        best = np.lexsort((candidates, -found))[:count]
        return list(zip(candidates[best].tolist(), found[best].tolist(), strict=True))

    def top_among(self, symbols: range, count: int) -> list[tuple[int, float]]:
        found = self._of(np.arange(symbols.start, symbols.stop))
        best = np.argsort(-found, kind="stable")[:count]
        return list(zip((best + symbols.start).tolist(), found[best].tolist(), strict=True))

    def probability(self, symbol: int) -> float:
        return float(self._of(np.array([symbol]))[0])

    def rank(self, symbol: int) -> int:
        """1, plus the words that are likelier."""
        own, rising = self.probability(symbol), self._unigrams.rising
        bar = self._unigrams.probabilities[symbol]
        if own > self._weight * bar:
            bar = own / self._weight if own < self._weight else np.inf
        others = len(rising) - np.searchsorted(rising, bar, side="right")
        others -= np.count_nonzero(self._their_unigrams > bar)
        return int(1 + others + np.count_nonzero(self._theirs > own))

    def total(self) -> float:
        """The sum over every outcome."""
        rest = self._unigrams.total - self._their_unigrams.sum()
        return float(self._theirs.sum() + self._weight * rest)

    def sample(self, random: Random) -> int:
        every = self._weight * self._unigrams.probabilities
        every[self._followers] = self._theirs
        ends = np.cumsum(every)
        return min(int(np.searchsorted(ends, random.random() * ends[-1], "right")), len(ends) - 1)


def generate(unigrams: Unigrams, context: NDArray[np.uint32], random: Random) -> Iterator[int]:
    """Symbols up to, and without, the end of the sentence."""
    text, length = np.array(context), len(context)
    match = longest_context(unigrams.smoother, text)
    while (symbol := Distribution(unigrams, text[:length], match).sample(random)) != BOUNDARY:
        yield symbol
        if length == len(text):
            text = np.resize(text, 2 * length + 1)
        text[length] = symbol
        length += 1
        match = next_context(unigrams.smoother, text[:length], *match)

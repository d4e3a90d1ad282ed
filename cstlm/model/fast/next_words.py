"""An index's distribution of the next word, as a weighted sum of follower lists.

`_next_words.pyx` finds the weights and the lists. The long lists, which belong to frequent
contexts, are kept for later calls. Sampling a word and finding the likeliest words then visit
neither the vocabulary nor all the followers.
"""

import threading
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.model.fast._follower_list import FollowerList, sample_symbol
from cstlm.model.fast._next_words import ContextLevels, unigram_probabilities, weigh_missing_levels
from cstlm.model.smoothing._smoother import Smoother
from cstlm.model.smoothing.distribution import DenseDistribution, Distribution, largest_first
from cstlm.text.tokens._vocabulary import BOUNDARY

# A model's kept lists may take a few bytes for each row of its index, within these limits. With
# less room, generating text would keep rebuilding the lists of the commonest words.
_KEPT_BYTES_PER_ROW = 4
_KEPT_BYTES_LIMITS = (64_000_000, 400_000_000)


class _BaseLevel:
    """Probabilities that are the same after every context: the unigram ones, or uniform ones."""

    def __init__(self, probabilities: NDArray[np.float64]) -> None:
        self.probabilities = probabilities
        self.running_sums = np.cumsum(probabilities)
        self._leaders = np.empty(0, np.intp)

    def leaders(self, count: int) -> NDArray[np.intp]:
        """Return the `count` likeliest symbols, or all except $ if there are fewer."""
        leaders = self._leaders
        if len(leaders) < min(count, len(self.probabilities) - BOUNDARY):
            leaders = self._leaders = BOUNDARY + largest_first(self.probabilities[BOUNDARY:], count)
        return leaders[:count]


class SparseDistribution(Distribution):
    """A base level times its weight, plus `terms`: follower lists, each with its weight."""

    def __init__(
        self, base: _BaseLevel, base_weight: float, terms: list[tuple[float, FollowerList]]
    ) -> None:
        self._base, self._base_weight, self._terms = base, base_weight, terms

    def of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]:
        symbols = np.ascontiguousarray(symbols, np.intp)
        probabilities = self._base_weight * self._base.probabilities[symbols]
        for weight, followers in self._terms:
            probabilities += weight * followers.shares_of(symbols)
        return probabilities

    def all_probabilities(self) -> NDArray[np.float64]:
        probabilities = self._base_weight * self._base.probabilities
        for weight, followers in self._terms:
            probabilities[followers.symbols] += weight * followers.shares
        return probabilities

    def _leaders(self, depth: int) -> tuple[NDArray[np.intp], float | None]:
        """Return the `depth` largest of every list, and a bound on any other word's probability.

        If all the followers are included, no other word can beat them, and the bound is None.
        """
        leaders: list[NDArray[Any]] = [self._base.leaders(depth)]
        bound = self._base_weight * self._base.probabilities[leaders[0][-1]]
        has_all_followers = True
        for weight, followers in self._terms:
            symbols, shares = followers.leaders(depth)
            leaders.append(symbols)
            if len(followers) > depth:
                bound += weight * shares[-1]
                has_all_followers = False
        # np.unique would do the same, but its first call imports much of numpy.
        candidates = np.array(sorted({*np.concatenate(leaders).tolist()}), np.intp)
        return candidates, None if has_all_followers else bound

    def top(self, count: int | None) -> list[tuple[int, float]]:
        """Look deeper into the lists until the result is certain (Fagin's threshold algorithm)."""
        if not count or count >= len(self._base.probabilities) - BOUNDARY:
            return DenseDistribution(self.all_probabilities()).top(count)
        depth = 2 * count
        while True:
            candidates, bound = self._leaders(depth)
            probabilities = self.of(candidates)
            best = np.argsort(-probabilities, kind="stable")[:count]
            if bound is None or probabilities[best[-1]] > bound:
                pairs = zip(candidates[best].tolist(), probabilities[best].tolist(), strict=True)
                return list(pairs)
            depth *= 4

    def total(self) -> float:
        from_terms = sum(weight * followers.total for weight, followers in self._terms)
        return float(self._base_weight * self._base.probabilities.sum() + from_terms)

    def symbol_at(self, point: float) -> int:
        return sample_symbol(point, self._base.running_sums, self._base_weight, self._terms)


class NextWordPredictor:
    """Finds one model's distributions, and keeps what they have in common. Threads may share it."""

    def __init__(self, smoother: Smoother, outcomes: int) -> None:
        self._smoother, self._outcomes = smoother, outcomes
        self._kept_lists: dict[tuple[int, int], FollowerList] = {}  # the least recently used first
        self.kept_bytes = 0  # the size of those lists
        at_least, at_most = _KEPT_BYTES_LIMITS
        share = _KEPT_BYTES_PER_ROW * len(smoother.tree.fm)
        self._max_kept_bytes = min(max(share, at_least), at_most)
        self._lock = threading.Lock()

    @cached_property
    def _unigrams(self) -> _BaseLevel:
        size = BOUNDARY + self._outcomes
        probabilities = unigram_probabilities(self._smoother)[:size]
        if len(probabilities) < size:  # These are the tokenizer's pieces that the corpus lacks.
            probabilities = np.pad(probabilities, (0, size - len(probabilities)), "edge")
        return _BaseLevel(probabilities)

    @cached_property
    def _uniform(self) -> _BaseLevel:
        probabilities = np.zeros(BOUNDARY + self._outcomes)
        probabilities[BOUNDARY:] = 1 / self._outcomes
        return _BaseLevel(probabilities)

    def _keep(self, key: tuple[int, int], followers: FollowerList) -> None:
        """Keep a list as the most recently used, and forget the oldest if there are too many."""
        with self._lock:
            if (earlier := self._kept_lists.pop(key, None)) is not None:
                self.kept_bytes -= earlier.max_bytes
            self._kept_lists[key] = followers
            self.kept_bytes += followers.max_bytes
            while self.kept_bytes > self._max_kept_bytes:
                self.kept_bytes -= self._kept_lists.pop(next(iter(self._kept_lists))).max_bytes

    def _terms(self, levels: ContextLevels) -> list[tuple[float, FollowerList]]:
        """Return a weighted list for each broad level, and one for all the levels above those."""
        terms: list[tuple[float, FollowerList]] = []
        for index, (k, first_row, weight) in enumerate(levels.broad_levels()):
            key = k, first_row  # These identify the level's context.
            followers = self._kept_lists.get(key) or levels.followers_at(index)
            self._keep(key, followers)
            terms.append((weight, followers))
        if len(terms) < len(levels):
            terms.append((1.0, levels.followers_above(len(terms))))
        return terms

    def distribution_after(
        self, context: NDArray[np.uint32], match: tuple[int, int]
    ) -> Distribution:
        """Return the distribution of the word after `context`.

        `match` is the result of `longest_context`: the context's longest suffix that occurs.
        """
        method = self._smoother.method
        missing, scale = weigh_missing_levels(self._smoother, context, match[0])
        if method.uses_one_level and missing:
            return DenseDistribution(scale * self._uniform.probabilities)
        levels = ContextLevels(self._smoother, context, *match)
        base = self._uniform if method.uses_one_level and match[0] else self._unigrams
        if not method.backs_off:
            return SparseDistribution(base, levels.base_weight, self._terms(levels))
        # Backing off is not a sum: a word's highest level replaces all that are below it.
        values = levels.base_weight * base.probabilities
        for weight, followers in self._terms(levels):
            values[followers.symbols] = weight * followers.shares
        return DenseDistribution(values, scale)

"""Derives the counts of a padded corpus from those of our own, so that no second index is needed.

A padded sentence has m − 1 <s> before it and m − 1 </s> after it, and these count as ordinary
words. An n-gram with a real word in it keeps its frequency however many pads it has. So only the
n-grams that consist of pads alone are new, and their counts follow from the number of sentences.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cstlm.explanations.check.level_counts import LevelCounts, TokenCounts
from cstlm.index.counts import counts_of
from cstlm.index.discounts import CountsOfCounts, DiscountTable
from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.smoothing._methods import Method
from cstlm.text.tokens._vocabulary import BOUNDARY, END
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.tokens.vocabulary import CLOSE_MARKER

_TOP, _LOWER = 0, 1  # the two sets of discounts of a level


def _only_follower(count: int, occurrences: int) -> LevelCounts:
    return LevelCounts(count, 0, 0, 0, 0, occurrences).with_follower(count)


def _tally(*counts: int | NDArray[np.int64]) -> NDArray[np.int64]:
    """Return how many of the counts are 1, 2, 3 and 4."""
    classes = len(CountsOfCounts._fields)
    capped = np.minimum(np.hstack(counts), classes + 1)
    return np.bincount(capped, minlength=classes + 1)[1 : classes + 1]


class PaddedCorpus:
    """The corpus of an index, as a program of this order sees it after padding each sentence."""

    def __init__(self, store: Store, order: int) -> None:
        self._store, self._order = store, order
        self._pads = order - 1  # at each end of a sentence
        self._sentences = store.sentences
        self._last_words = counts_of(store, Pattern((CLOSE_MARKER,), (BOUNDARY,))).left

    def levels(self, token: TokenCounts, method: Method) -> list[list[LevelCounts]]:
        """Return the token's padded levels, and after </s>, those of each further </s>."""
        by_frequency = levels = self._token_levels(token, None)
        if method.uses_continuation_counts and self._pads:
            levels = self._token_levels(token, method)
        further_ends = range(2, self._pads + 1) if token.is_end else ()
        return [
            levels,
            *(self._further_end(number, by_frequency, levels) for number in further_ends),
        ]

    def _run_frequency(self, length: int) -> int:
        """Return the frequency of a run of <s>, which is also that of a run of </s>."""
        return self._sentences * (self._pads - length + 1)

    def _unigram_by_frequency(self, token: TokenCounts) -> LevelCounts:
        level, pad_count = token.by_frequency[0], self._run_frequency(1)
        level = level.with_follower(self._sentences, -1).with_follower(pad_count, 2)
        return level._replace(
            count=pad_count if token.is_end else level.count, occurrences=level.total
        )

    def _unigram_by_continuation(self, token: TokenCounts) -> LevelCounts:
        level = token.by_continuation[0]
        if self._pads < 2:
            return level
        # Now </s> also follows </s>, and <s> follows <s>.
        end_count = self._last_words + 1
        level = level.with_follower(self._last_words, -1).with_follower(end_count).with_follower(1)
        return level._replace(count=end_count if token.is_end else level.count)

    def _token_levels(self, token: TokenCounts, kneser_ney: Method | None) -> list[LevelCounts]:
        """Return a token's levels by frequency, or as the method `kneser_ney` counts them."""
        if kneser_ney:
            levels = [self._unigram_by_continuation(token), *token.by_continuation[1:]]
        else:
            levels = [self._unigram_by_frequency(token), *token.by_frequency[1:]]
        if len(levels) <= token.history:  # No context reaches back to <s>.
            return levels
        from_start = levels.pop()
        for k in range(token.history + 1, self._order + 1):
            level, method = from_start, kneser_ney if k < self._order else None
            if method:  # Exactly one word precedes each of these n-grams: another <s>.
                followers = level.distinct
                level = LevelCounts(min(level.count, 1), followers, followers, 0, 0, level.total)
            if token.history == 1 and k <= self._pads:
                level = self._with_start_as_follower(level, k, method)
            levels.append(level)
        return levels

    def _with_start_as_follower(
        self, level: LevelCounts, k: int, kneser_ney: Method | None
    ) -> LevelCounts:
        """Add <s> to the followers of a context of k − 1 <s>."""
        if not kneser_ney:
            return level.with_follower(self._run_frequency(k))
        if k < self._pads:
            return level.with_follower(1)
        # Nothing precedes the whole run of <s>, so its continuation count is 0. NLTK, which has one
        # fixed discount, still counts it among the distinct followers.
        return level if kneser_ney.discounts_per_level else level._replace(more=level.more + 1)

    def _further_end(
        self, number: int, by_frequency: list[LevelCounts], first_end: list[LevelCounts]
    ) -> list[LevelCounts]:
        """Return the levels of a sentence's second or later </s>, from those of its first.

        Only </s> can follow </s>. Each n-gram has the count of its part up to the first </s>.
        """
        levels = first_end[:1]
        for k in range(2, self._order + 1):
            source = by_frequency if k == self._order else first_end
            up_to_first_end = k - number + 1  # the length of that part
            if up_to_first_end > len(source):
                break
            if up_to_first_end > 1:
                count = source[up_to_first_end - 1].count
                frequency = by_frequency[up_to_first_end - 1].count
            else:  # The n-gram is a run of </s>.
                count = frequency = self._run_frequency(k)
                if source is not by_frequency:
                    count = self._last_words + (1 if k < self._pads else 0)
            if not count:
                break
            levels.append(_only_follower(count, frequency))
        return levels

    def _first_word_counts(self) -> NDArray[np.int64]:
        """Return how many sentences start with each word that starts any."""
        shares = IndexScorer(self._store, 2, "mle").distribution(np.array([BOUNDARY], np.uint32))
        counts = np.rint(shares.all_probabilities() * self._sentences).astype(np.int64)
        return counts[counts > 0]

    def _last_word_counts(self) -> NDArray[np.int64]:
        """Return how many sentences end with each word that ends any."""
        fm = self._store.fm
        symbols, _, counts = fm.bwt.interval_symbols(*fm.search([BOUNDARY])).T
        return np.asarray(counts[symbols != END], np.int64)

    @cached_property
    def discounts(self) -> DiscountTable:
        """The counts of counts of the padded corpus. They are right only up to order 3."""
        ours = self._store.discounts
        levels = range(1, max(ours.depth, self._order) + 1)
        tallies = np.array(
            [[ours.at(k, is_top, 1).counts for is_top in (True, False)] for k in levels], np.int64
        )
        if self._order == 1:
            tallies[0, _TOP] -= _tally(self._sentences)
        elif self._order == 3:
            first_words, last_words = self._first_word_counts(), self._last_words
            tallies[0, _LOWER] += _tally(last_words + 1, 1) - _tally(last_words)
            tallies[1, _LOWER] += _tally(np.ones_like(first_words), last_words)
            tallies[1, _LOWER] -= _tally(first_words)
            tallies[2, _TOP] += _tally(first_words, self._last_word_counts())
        return DiscountTable(tallies[: ours.depth].astype(np.uint64).ravel(), ours.depth)

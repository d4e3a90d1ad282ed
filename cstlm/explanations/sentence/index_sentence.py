"""Explains a sentence that was scored by an index, with what Algorithm 3 found at each level.

Level k combines the count of the k-gram that ends at a word with the probability from level k − 1.
Level 0 is the uniform distribution. At infinite order a word can have thousands of levels, so runs
of similar levels are grouped, and a word that still has too many is abridged. The base classes are
in `base.py`, and `reasons.py` and `quantities.py` put these numbers into words.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby
from math import inf, log10
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.reasons import index_reason, locate_match
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import RowRange
from cstlm.index.counts import CountSource
from cstlm.index.discounts import DiscountSet
from cstlm.index.occurrences import example_sentence
from cstlm.model.fast._level_summary import summarise_levels
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.scorer import RawScores
from cstlm.model.smoothing.distribution import Distribution
from cstlm.text.tokens._vocabulary import BOUNDARY, UNKNOWN_WORD
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.tokens.vocabulary import OPEN_MARKER

_MIN_GROUP_LEVELS = 4  # A shorter run of similar levels is shown level by level.
_MAX_UNGROUPED_LEVELS = 8  # A word with at most this many levels shows them all.
_MAX_GROUPS = 64  # A word with more groups of levels is abridged.
# Levels beyond a word's first _USUAL_LEVELS are extra. If a sentence has more extra levels in all
# than _MAX_EXTRA_LEVELS, visiting each is too slow, so the words that have any are abridged.
_USUAL_LEVELS = 32
_MAX_EXTRA_LEVELS = 40_000


class WorkDone(NamedTuple):
    """The engine's work counters."""

    steps: int = 0  # backward steps
    ranks: int = 0
    cache_hits: int = 0
    computed: int = 0  # counts computed on the fly

    def plus(self, other: Sequence[int]) -> "WorkDone":
        return WorkDone(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class LevelDetails(NamedTuple):
    """What the engine found at one level of one word, in the order that `_level.pxd` reports it."""

    k: int
    context: RowRange  # the rows of the k-gram's first k − 1 symbols
    ngram_rows: RowRange  # the rows of the whole k-gram, empty if it does not occur
    by_frequency: bool  # whether the level uses frequencies instead of continuation counts
    adjusted: int  # the k-gram's count of that kind, which is the paper's c
    count_source: CountSource
    followers: tuple[int, int, int, int]  # the total d, and the context's N1, N2 and N3+
    followers_source: CountSource
    discount: float  # the amount subtracted from c
    gamma: float  # the discounted mass γ
    denominator: float  # the total, plus whatever the smoothing method adds to it
    log10: float  # the word's log10 probability after this level
    after_search: tuple[int, ...]  # the word's `WorkDone` once this level has found its rows
    after_counts: tuple[int, ...]  # the word's `WorkDone` once this level has its counts too
    share: float  # the share of the word's final probability that comes from this level's count

    @property
    def total(self) -> int:
        return self.followers[0]

    @property
    def n123(self) -> tuple[int, int, int]:
        """The number of the context's followers with a count of 1, of 2, and of 3 or more."""
        return self.followers[1:]

    @property
    def frequency(self) -> int:
        return self.ngram_rows[1] - self.ngram_rows[0]


class LevelGroup(NamedTuple):
    """One level, or a run of levels with the same counts. The uniform level is always alone."""

    levels: range
    share: float  # the share of the word's probability that comes from these levels
    is_mixed: bool = False  # True for levels that an outline skips, whose counts may differ


class _TokenView(Sequence[str]):
    """A view of some of a sentence's tokens, whose first token is replaced by <s> if `opens`.

    It copies nothing, because most of a long n-gram is never shown.
    """

    def __init__(self, tokens: list[str], places: range, opens: bool) -> None:
        self._tokens = tokens
        self._places = places
        self._opens = opens

    def __len__(self) -> int:
        return len(self._places)

    def _at(self, place: int) -> str:
        return OPEN_MARKER if self._opens and place == self._places.start else self._tokens[place]

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self._at(place) for place in self._places[index]]
        return self._at(self._places[index])


@dataclass(frozen=True)
class IndexWord(ScoredToken):
    """A token scored by an index, with the details of each level.

    `levels`, `shares` and `level_groups` cover every level, so their cost grows with `top`. Code
    that visits all the words of a sentence should use only `outline`, the top level of each group,
    and `log10_after` and `log10_below`, which are cheap at any level.
    """

    sentence: "IndexSentence"

    @property
    def top(self) -> int:
        """The highest level whose context occurs in the corpus."""
        context_length, _ = self.sentence.match_before(self.number)
        return context_length + 1

    @property
    def missing_levels(self) -> int:
        """The number of levels above `top`, whose contexts never occur.

        It is 0 unless the smoothing method goes on to the full context, as MLE does.
        """
        return self.sentence.missing_levels_at(self.number)

    @property
    def reason(self) -> str:
        return index_reason(self)

    @property
    def source_sentence(self) -> int | None:
        """The number of a corpus sentence that contains the word's longest match.

        It is None for an unknown word, and for a </s> that matched without any context.
        """
        is_lone_end = self.matched == 1 and self.sentence.symbols[self.number] == BOUNDARY
        if self.is_unknown or is_lone_end:
            return None
        return example_sentence(self.sentence.scorer.store, *self.level(self.matched).ngram_rows)

    @property
    def source_note(self) -> str:
        return locate_match(self)

    def uses(self, k: int) -> bool:
        """Return whether the smoothing method uses level k. Some methods use only one level."""
        if k == 0 or not self.sentence.scorer.method.uses_one_level:
            return True
        return k == self.top and not self.missing_levels

    def level_up_to(self, k: int | None) -> int:
        """Return the word's highest level that is at most k. None means no limit."""
        return self.top if k is None else min(k, self.top)

    @cached_property
    def _every_level(self) -> tuple[float, list[LevelDetails]]:
        """The uniform level's share of the probability, and the details of all the other levels."""
        scorer = self.sentence.scorer.word_scorer(self.sentence.context_of(self.number + 1))
        uniform_share, facts = scorer.levels(self.number + 1)
        return uniform_share, [LevelDetails(*each) for each in facts]

    @property
    def levels(self) -> list[LevelDetails]:
        """The details of levels 1 to `top`, as Algorithm 3 finds them, indexed by k − 1."""
        return self._every_level[1]

    def level(self, k: int) -> LevelDetails:
        """Return the details of level k. Unlike in `levels`, the work counters may be left at 0."""
        if self._is_too_deep:
            _, outlined_levels = self._abridged
            if k in outlined_levels:
                return outlined_levels[k]
        return self.levels[k - 1]

    def log10_after(self, k: int) -> float:
        """Return the word's log10 probability after level k, which may be the uniform level."""
        if not k:
            return -log10(self.sentence.scorer.store.outcomes)
        if self._is_too_deep and k not in self._abridged[1]:
            # Level k does not depend on the levels above it, so summarise only the levels up to k.
            _, levels = self._summarise(k, missing_levels=0)
            return levels[k].log10
        return self.level(k).log10

    def log10_below(self, k: int) -> float:
        """Return the log10 probability that level k takes from the level that it backs off to."""
        return self.log10_after(0 if self.sentence.scorer.method.uses_one_level else k - 1)

    def ngram(self, k: int) -> Pattern:
        """Return the k-gram that ends at this word."""
        return self.sentence.pattern(self.number + 1 - k, self.number + 1, predicts=True)

    def context(self, k: int) -> Pattern:
        """Return the context of level k, which is the first k − 1 tokens of its k-gram."""
        return self.sentence.pattern(self.number + 1 - k, self.number, predicts=False)

    def ngram_tokens(self, k: int) -> Sequence[str]:
        return self.sentence.pattern_tokens(self.number + 1 - k, self.number + 1, predicts=True)

    def context_tokens(self, k: int) -> Sequence[str]:
        return self.sentence.pattern_tokens(self.number + 1 - k, self.number, predicts=False)

    def context_frequency(self, k: int) -> int:
        start, stop = self.level(k).context
        if k == 2 and self.context(k).symbols == (BOUNDARY,):
            return self.sentence.scorer.store.sentences  # The last # opens no sentence.
        return stop - start

    @property
    def unigram_frequency(self) -> int:
        """The number of times that the word occurs in the corpus."""
        if self.sentence.symbols[self.number] == BOUNDARY:
            return self.sentence.scorer.store.sentences  # The first # closes no sentence.
        return self.level(1).frequency

    def discounts(self, k: int) -> DiscountSet | None:
        """Return the discount set of level k, or None if the method estimates no discounts."""
        scorer = self.sentence.scorer
        level = min(k, scorer.store.discounts.depth)
        is_top = k == scorer.order
        return self.sentence.discount_sets_by_level.get((level, is_top))

    def fallback_reason(self, k: int) -> str | None:
        """Return why level k uses the fallback discounts, or None if it does not."""
        return discounts.fallback_reason if (discounts := self.discounts(k)) else None

    @cached_property
    def shares(self) -> list[float]:
        """The share of the word's probability that comes from each level's count, from k = 0 up."""
        uniform_share, levels = self._every_level
        return [uniform_share if self.log10 > -inf else 0.0, *(level.share for level in levels)]

    @cached_property
    def level_groups(self) -> list[LevelGroup]:
        """All the levels from k = 0 up, with each long run of similar levels as one group."""

        def likeness(level: LevelDetails) -> tuple[object, ...]:
            return (
                self.uses(level.k),
                level.by_frequency,
                level.adjusted,
                level.followers,
                level.frequency,
            )

        runs = [range(1)]
        for _, group in groupby(self.levels, likeness):
            run = range(runs[-1].stop, runs[-1].stop + len(list(group)))
            if len(run) >= _MIN_GROUP_LEVELS and len(self.levels) > _MAX_UNGROUPED_LEVELS:
                runs.append(run)
            else:
                runs += [range(k, k + 1) for k in run]
        return [LevelGroup(run, sum(self.shares[run.start : run.stop])) for run in runs]

    @property
    def _is_too_deep(self) -> bool:
        """Whether to avoid computing all of this word's levels, because it would be too slow."""
        return self.sentence.has_too_many_levels and self.top > _USUAL_LEVELS

    @cached_property
    def is_abridged(self) -> bool:
        """Whether `outline` skips some levels."""
        if self._is_too_deep:
            return True
        # Testing `top` first avoids computing the groups. The uniform level's group is not counted.
        return self.top > _MAX_GROUPS and len(self.level_groups) - 1 > _MAX_GROUPS

    @cached_property
    def _abridged(self) -> tuple[list[LevelGroup], dict[int, LevelDetails]]:
        """The groups of an abridged outline, and the details of each group's top level, by k."""
        return self._summarise(self.top, self.missing_levels)

    def _summarise(
        self, top: int, missing_levels: int
    ) -> tuple[list[LevelGroup], dict[int, LevelDetails]]:
        """Return what `_abridged` would be if the word's context had only `top` − 1 tokens."""
        scorer = self.sentence.scorer
        symbols = self.sentence.context_of(self.number + 1)
        _, end = self.sentence.match_before(self.number)  # A suffix of the match ends there too.
        uniform_share, parts = summarise_levels(
            scorer.smoother, symbols, top - 1, end, missing_levels, scorer.cache
        )
        groups = [LevelGroup(range(1), uniform_share if self.log10 > -inf else 0.0)]
        levels = {}
        for first, share, is_mixed, facts in parts:
            level = LevelDetails(*facts)
            groups.append(LevelGroup(range(first, level.k + 1), share, is_mixed))
            levels[level.k] = level
        return groups, levels

    @property
    def outline(self) -> list[LevelGroup]:
        """The groups of levels to show, from k = 0 up.

        An abridged word has a few groups around its longest match, and mixed groups for the rest.
        """
        return self._abridged[0] if self.is_abridged else self.level_groups


class IndexSentence(ScoredSentence):
    """A sentence scored by an index, with the work that the engine did for each word."""

    formatter: TokenFormatter
    scorer: IndexScorer
    word: Callable[[int], IndexWord]

    def _score(self) -> RawScores:
        scorer = self.scorer.word_scorer(self._symbols)
        scores, matched, self._work = scorer.score(1, len(self._symbols))
        # Each word has a row: its longest context's length and end, and its missing levels.
        self._matches = scorer.contexts
        extra_levels = np.maximum(self._matches[:, 0] + 1, _USUAL_LEVELS) - _USUAL_LEVELS
        self.has_too_many_levels = int(extra_levels.sum()) > _MAX_EXTRA_LEVELS
        if extra_levels.any() and not self.has_too_many_levels:
            # The engine takes shortcuts through long matches. Score again without them, so that
            # the work counters are those of the paper's algorithm.
            scores, matched, self._work = scorer.score(1, len(self._symbols), every_level=True)
        self.steps_with_reuse = cache(self._steps_with_reuse)
        return scores, matched

    def _word(self, number: int) -> IndexWord:
        return IndexWord(self, number)

    def _steps_with_reuse(self, reuse: bool) -> list[int]:
        """Return how many backward steps each word takes with node reuse on or off."""
        work = self._work
        if reuse != self.scorer.reuse:
            other = self.scorer.with_settings(reuse=reuse, cache=True)
            *_, work = other.word_scorer(self._symbols).score(
                1, len(self._symbols), every_level=not self.has_too_many_levels
            )
        steps: list[int] = work[:, 0].tolist()
        return steps

    def flow(self, number: int, symbol: int) -> NDArray[np.float64]:
        """Return how probability flows through the levels if `symbol` replaces a word.

        `WordScorer.flow` describes the result.
        """
        symbols = np.append(self.context_of(number), np.uint32(symbol))
        return self.scorer.word_scorer(symbols).flow(number + 1)

    def match_before(self, number: int) -> tuple[int, int]:
        """Return the length of a word's longest context that occurs, and where it ends.

        The engine records the end, a position in the corpus, only for a long match.
        """
        length, end = self._matches[number, :2].tolist()
        return length, end

    def missing_levels_at(self, number: int) -> int:
        return int(self._matches[number, 2])

    def _distribution_at(self, number: int) -> Distribution:
        return self.scorer.distribution(self.context_of(number), self.match_before(number))

    @cached_property
    def is_in_corpus(self) -> bool:
        """Whether the corpus contains this whole sentence, from <s> to </s>."""
        start, stop = self.scorer.store.fm.search(self._symbols.tolist())
        return start < stop

    @cached_property
    def discount_sets_by_level(self) -> dict[tuple[int, bool], DiscountSet]:
        """The discount sets that the model uses, keyed by (level, whether it is the top level)."""
        sets = self.scorer.method.discount_sets(self.scorer.store.discounts, self.scorer.order)
        return {(each.level, each.is_top): each for each in sets}

    def work_before(self, number: int) -> WorkDone:
        """Return the total work for the words before this one."""
        return WorkDone(*self._work[:number].sum(axis=0).tolist())

    @cached_property
    def _model_tokens(self) -> list[str]:
        """The tokens, with unknown words replaced by <unk> if the corpus has counts for <unk>."""
        words = self.scorer.store.words
        # A model with a tokenizer knows even the tokens that the corpus lacks.
        if words.unknown == len(words) or self.scorer.text.tokenizer:
            return self.tokens
        pairs = zip(self.unknown, self.tokens, strict=True)
        return [UNKNOWN_WORD if is_unknown else token for is_unknown, token in pairs]

    def pattern_tokens(self, start: int, stop: int, predicts: bool) -> Sequence[str]:
        """Return the tokens from `start` up to `stop`, where position −1 is <s>.

        `predicts` says that the last token is being predicted, and so is not context. A boundary at
        the start is <s>, unless it is that predicted token, which makes it </s>.
        """
        starts_with_context = start < (stop - 1 if predicts else stop)
        opens = start < 0 or (starts_with_context and self.symbols[start] == BOUNDARY)
        return _TokenView(self._model_tokens, range(start, stop), opens)

    def pattern(self, start: int, stop: int, predicts: bool) -> Pattern:
        """Return the tokens of `pattern_tokens` together with their symbols."""
        tokens = self.pattern_tokens(start, stop, predicts)[:]
        return Pattern(tuple(tokens), tuple(self._symbols[start + 1 : stop + 1].tolist()))

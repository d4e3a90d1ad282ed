"""A scored sentence: each word, and what Algorithm 3 found at each of its levels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby
from math import inf, log10
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import RowRange
from cstlm.index.counts import CountSource
from cstlm.index.discounts import DiscountSet
from cstlm.model.fast._level_summary import outline
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.scorer import RawScores
from cstlm.model.smoothing.distribution import Distribution
from cstlm.text.tokens._vocabulary import BOUNDARY, UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import OPEN_MARKER, Pattern

_SHORTEST_FOLD = 4
_UNFOLDED_LEVELS = 8  # a word with no more levels than this shows them all
_MOST_BANDS = 64  # a word with more is abridged
# A sentence whose words have this many levels beyond the usual has too many to go through.
_USUAL_LEVELS, _MOST_EXTRA_LEVELS = 32, 40_000


class WorkDone(NamedTuple):
    steps: int = 0  # of backward search
    ranks: int = 0
    cache_hits: int = 0
    computed: int = 0  # counts worked out on the fly

    def plus(self, other: Sequence[int]) -> "WorkDone":
        return WorkDone(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class LevelDetails(NamedTuple):
    """What the engine noted at one level: see `_level.pxd`."""

    k: int
    context: RowRange
    full: RowRange
    by_frequency: bool
    adjusted: int  # the paper's c
    count_source: CountSource
    followers: tuple[int, int, int, int]  # d, N1, N2, N3+
    followers_source: CountSource
    discount: float
    gamma: float
    denominator: float  # d, and whatever the method adds to it
    log10: float
    after_search: tuple[int, ...]  # the Work for this word so far
    after_counts: tuple[int, ...]
    share: float  # of the word's probability, that this level's own count gave

    @property
    def total(self) -> int:
        return self.followers[0]

    @property
    def frequency(self) -> int:
        return self.full[1] - self.full[0]


class LevelGroup(NamedTuple):
    """One level, or a run of like ones. The band of k = 0 is the uniform level."""

    levels: range
    share: float  # of the word's probability
    is_mixed: bool = False  # in an outline: levels that are left out, and need not be alike


class _Tokens(Sequence[str]):
    """A range of a sentence's tokens, which is not copied: most of a long one is never shown."""

    def __init__(self, tokens: list[str], places: range, opens: bool) -> None:
        self._tokens, self._places, self._opens = tokens, places, opens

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
    """`levels`, `shares` and `bands` are complete, so their cost grows with `top`.

    What goes through all the words of a sentence keeps to `outline`, and to the top level of each
    of its bands.
    """

    sentence: "IndexSentence"

    @property
    def top(self) -> int:
        """Its highest level."""
        return self.sentence.match_before(self.number)[0] + 1

    @property
    def missing(self) -> int:
        """The levels above it whose contexts never occur, if the method minds those."""
        return self.sentence.missing_at(self.number)

    def uses(self, k: int) -> bool:
        is_only = k == self.top and not self.missing
        return not k or is_only or not self.sentence.index_scorer.method.uses_one_level

    def level_up_to(self, k: int | None) -> int:
        return self.top if k is None else min(k, self.top)

    @cached_property
    def _every_level(self) -> tuple[float, list[LevelDetails]]:
        scorer = self.sentence.index_scorer.word_scorer(self.sentence.context_of(self.number + 1))
        uniform_share, facts = scorer.levels(self.number + 1)
        return uniform_share, [LevelDetails(*each) for each in facts]

    @property
    def levels(self) -> list[LevelDetails]:
        """[k − 1], as Algorithm 3 finds them."""
        return self._every_level[1]

    def level(self, k: int) -> LevelDetails:
        """Unlike `levels`, this may leave the work that was done at 0."""
        return (self._is_too_deep and self._abridged[1].get(k)) or self.levels[k - 1]

    def log10_after(self, k: int) -> float:
        return self.level(k).log10 if k else -log10(self.sentence.index_scorer.store.outcomes)

    def ngram(self, k: int) -> Pattern:
        return self.sentence.pattern(self.number + 1 - k, self.number + 1, predicts=True)

    def context(self, k: int) -> Pattern:
        """The first k − 1 tokens of the k-gram."""
        return self.sentence.pattern(self.number + 1 - k, self.number, predicts=False)

    def ngram_tokens(self, k: int) -> Sequence[str]:
        return self.sentence.pattern_tokens(self.number + 1 - k, self.number + 1, predicts=True)

    def context_tokens(self, k: int) -> Sequence[str]:
        return self.sentence.pattern_tokens(self.number + 1 - k, self.number, predicts=False)

    def context_frequency(self, k: int) -> int:
        start, stop = self.level(k).context
        return stop - start - (k == 2 and self.context(k).symbols == (BOUNDARY,))

    def discounts(self, k: int) -> DiscountSet | None:
        """The estimate that the level uses, if it uses one."""
        return self.sentence.estimates.get(
            (
                min(k, self.sentence.index_scorer.store.discounts.depth),
                k == self.sentence.index_scorer.order,
            )
        )

    def fallback_reason(self, k: int) -> str | None:
        return discounts.fallback_reason if (discounts := self.discounts(k)) else None

    @cached_property
    def shares(self) -> list[float]:
        """[k]: the part of the probability that level k's own count gave."""
        return [
            self._every_level[0] if self.log10 > -inf else 0.0,
            *(level.share for level in self.levels),
        ]

    @cached_property
    def bands(self) -> list[LevelGroup]:
        """From k = 0 up."""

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
            is_folded = len(run) >= _SHORTEST_FOLD and len(self.levels) > _UNFOLDED_LEVELS
            runs += [run] if is_folded else [range(k, k + 1) for k in run]
        return [LevelGroup(run, sum(self.shares[run.start : run.stop])) for run in runs]

    @property
    def _is_too_deep(self) -> bool:
        return self.sentence.has_too_many_levels and self.top > _USUAL_LEVELS

    @cached_property
    def is_abridged(self) -> bool:
        return self._is_too_deep or (self.top > _MOST_BANDS and len(self.bands) > _MOST_BANDS + 1)

    @cached_property
    def _abridged(self) -> tuple[list[LevelGroup], dict[int, LevelDetails]]:
        sentence, index_scorer = self.sentence, self.sentence.index_scorer
        symbols, match = sentence.context_of(self.number + 1), sentence.match_before(self.number)
        uniform_share, parts = outline(
            index_scorer.smoother, symbols, *match, self.missing, index_scorer.cache
        )
        bands, levels = [LevelGroup(range(1), uniform_share if self.log10 > -inf else 0.0)], {}
        for first, share, is_mixed, facts in parts:
            level = LevelDetails(*facts)
            bands.append(LevelGroup(range(first, level.k + 1), share, is_mixed))
            levels[level.k] = level
        return bands, levels

    @property
    def outline(self) -> list[LevelGroup]:
        """The bands; or, if it is abridged, a few around the longest match and the rest mixed."""
        return self._abridged[0] if self.is_abridged else self.bands


class IndexSentence(ScoredSentence):
    formatter: TokenFormatter
    scorer: IndexScorer
    word: Callable[[int], IndexWord]

    @property
    def index_scorer(self) -> IndexScorer:
        return self.scorer

    def _score(self) -> RawScores:
        scorer = self.index_scorer.word_scorer(self._symbols)
        scores, matched, self._work = scorer.score(1, len(self._symbols))
        self._matches = scorer.contexts
        extra_levels = np.maximum(self._matches[:, 0] + 1, _USUAL_LEVELS) - _USUAL_LEVELS
        self.has_too_many_levels = int(extra_levels.sum()) > _MOST_EXTRA_LEVELS
        if extra_levels.any() and not self.has_too_many_levels:  # show the paper's own work
            scores, matched, self._work = scorer.score(1, len(self._symbols), every_level=True)
        self.steps_with_reuse = cache(self._steps_with_reuse)
        return scores, matched

    def _word(self, number: int) -> IndexWord:
        return IndexWord(self, number)

    def _steps_with_reuse(self, reuse: bool) -> list[int]:
        """The backward steps of each word, whether or not this sentence's engine reuses nodes."""
        index_scorer, work = self.index_scorer, self._work
        if reuse != index_scorer.reuse:
            other = index_scorer.varied(reuse=reuse, cache=True)
            *_, work = other.word_scorer(self._symbols).score(
                1, len(self._symbols), every_level=not self.has_too_many_levels
            )
        steps: list[int] = work[:, 0].tolist()
        return steps

    def flow(self, number: int, symbol: int) -> NDArray[np.float64]:
        """WordScorer.flow, with any symbol in a word's place."""
        symbols = np.append(self.context_of(number), np.uint32(symbol))
        return self.index_scorer.word_scorer(symbols).flow(number + 1)

    def match_before(self, number: int) -> tuple[int, int]:
        """The length of a word's longest context, and the engine's note of where that occurs."""
        length, end = self._matches[number, :2].tolist()
        return length, end

    def missing_at(self, number: int) -> int:
        return int(self._matches[number, 2])

    def _distribution_at(self, number: int) -> Distribution:
        return self.index_scorer.distribution(self.context_of(number), self.match_before(number))

    @cached_property
    def is_in_corpus(self) -> bool:
        start, stop = self.index_scorer.store.fm.search(self._symbols.tolist())
        return start < stop

    @cached_property
    def estimates(self) -> dict[tuple[int, bool], DiscountSet]:
        """By level, and whether that is the top."""
        sets = self.index_scorer.method.discount_sets(
            self.index_scorer.store.discounts, self.index_scorer.order
        )
        return {(each.level, each.is_top): each for each in sets}

    def work_before(self, number: int) -> WorkDone:
        return WorkDone(*self._work[:number].sum(axis=0).tolist())

    @cached_property
    def _counted_as(self) -> list[str]:
        """The tokens, but unknown words are <unk> where they take its counts."""
        words = self.index_scorer.store.words
        if words.unknown == len(words):
            return self.tokens
        pairs = zip(self.unknown, self.tokens, strict=True)
        is_named = self.scorer.text.tokenizer  # the model knows even those that the corpus lacks
        return [
            UNKNOWN_WORD if is_unknown and not is_named else token for is_unknown, token in pairs
        ]

    def pattern_tokens(self, start: int, stop: int, predicts: bool) -> Sequence[str]:
        """The tokens in a range, where −1 is <s>. If it `predicts`, the last one is scored."""
        is_scored = predicts and stop - start == 1
        opens = start < 0 or (start < stop and self.symbols[start] == BOUNDARY and not is_scored)
        return _Tokens(self._counted_as, range(start, stop), opens)

    def pattern(self, start: int, stop: int, predicts: bool) -> Pattern:
        """Those tokens, with their symbols."""
        tokens = self.pattern_tokens(start, stop, predicts)[:]
        return Pattern(tuple(tokens), tuple(self._symbols[start + 1 : stop + 1].tolist()))

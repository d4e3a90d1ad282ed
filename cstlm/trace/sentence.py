"""A scored sentence: each word, and what Algorithm 3 found at each of its levels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import groupby
from math import log10
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.index.counts import Source
from cstlm.index.discounts import DiscountSet
from cstlm.model.engine import Engine, perplexity_of
from cstlm.text._query_encoder import split_sentences
from cstlm.text._vocabulary import BOUNDARY, UNKNOWN_WORD
from cstlm.text.vocabulary import CLOSE_MARKER, OPEN_MARKER, Pattern
from cstlm.trace.spelling import Speller, require_traceable
from cstlm.trace.steps import Rows
from cstlm.trace.unknown_words import suggestions

_SHORTEST_FOLD = 4
_UNFOLDED_LEVELS = 8  # a word with no more levels than this shows them all


class Work(NamedTuple):
    steps: int = 0  # of backward search
    ranks: int = 0
    cache_hits: int = 0
    computed: int = 0  # counts worked out on the fly

    def plus(self, other: Sequence[int]) -> "Work":
        return Work(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class Level(NamedTuple):
    """The fields from `context` on are those of the engine's Level, in `_algorithm3.pyx`."""

    k: int
    context: Rows
    full: Rows
    by_frequency: bool
    adjusted: int  # the paper's c
    count_source: Source
    followers: tuple[int, int, int, int]  # d, N1, N2, N3+
    followers_source: Source
    discount: float
    gamma: float
    log10: float
    after_search: tuple[int, ...]  # the Work for this word so far
    after_counts: tuple[int, ...]

    @property
    def total(self) -> int:
        return self.followers[0]

    @property
    def frequency(self) -> int:
        return self.full[1] - self.full[0]


class Band(NamedTuple):
    """One level, or a run of like ones. The band of k = 0 is the uniform level."""

    levels: range
    share: float  # of the word's probability


@dataclass(frozen=True)
class Word:
    sentence: "Sentence"
    number: int  # among the scored tokens, from 0
    levels: list[Level]  # [k − 1]

    @property
    def token(self) -> str:
        return self.sentence.tokens[self.number]

    @property
    def is_unknown(self) -> bool:
        return self.sentence.unknown[self.number]

    def level(self, k: int) -> Level:
        return self.levels[k - 1]

    def log10_after(self, k: int) -> float:
        return self.level(k).log10 if k else -log10(self.sentence.engine.store.outcomes)

    def ngram(self, k: int) -> Pattern:
        return self.sentence.pattern(self.number + 1 - k, self.number + 1, predicts=True)

    def context(self, k: int) -> Pattern:
        """The first k − 1 tokens of the k-gram."""
        return self.sentence.pattern(self.number + 1 - k, self.number, predicts=False)

    def context_frequency(self, k: int) -> int:
        start, stop = self.level(k).context
        return stop - start - (self.context(k).symbols == (BOUNDARY,))

    def discounts(self, k: int) -> DiscountSet:
        engine = self.sentence.engine
        return engine.store.discounts.at(k, k == engine.order, engine.smoothing)

    @cached_property
    def suggestions(self) -> list[str]:
        """Of what an unknown word may have been meant to be."""
        return suggestions(self.sentence.engine.store, self.token) if self.is_unknown else []

    @cached_property
    def shares(self) -> list[float]:
        """[k]: the part of the probability that level k's own count gave."""
        shares, left = [], 1.0
        for level in reversed(self.levels):
            own = (level.adjusted - level.discount) / level.total
            shares.append(left * own / 10**level.log10 if own else 0.0)
            left -= shares[-1]
        return [max(left, 0.0), *reversed(shares)]

    @cached_property
    def bands(self) -> list[Band]:
        """From k = 0 up."""

        def likeness(level: Level) -> tuple[object, ...]:
            return level.by_frequency, level.adjusted, level.followers, level.frequency

        runs = [range(1)]
        for _, group in groupby(self.levels, likeness):
            run = range(runs[-1].stop, runs[-1].stop + len(list(group)))
            is_folded = len(run) >= _SHORTEST_FOLD and len(self.levels) > _UNFOLDED_LEVELS
            runs += [run] if is_folded else [range(k, k + 1) for k in run]
        return [Band(run, sum(self.shares[run.start : run.stop])) for run in runs]


class Sentence:
    """Its lists have an entry for each scored token: </s> is one, and <s> is not."""

    def __init__(self, speller: Speller, engine: Engine, text: str) -> None:
        self.speller, self.engine, self.text = speller, engine, text
        self._symbols, _ = engine.encode_sentence(text)
        require_traceable("sentence", len(self._symbols) - 2)
        self.symbols: list[int] = self._symbols[1:].tolist()
        normal = engine.store.settings.text.normalize_sentence(text)
        parts = split_sentences(normal, speller.by_character, False)
        written = (token for _, tokens in parts for token in tokens)
        self.tokens = [CLOSE_MARKER if each == BOUNDARY else next(written) for each in self.symbols]
        self.unknown: list[bool] = [symbol == engine.store.words.unknown for symbol in self.symbols]
        scores, matched, self._work = engine.word_scorer(self._symbols).score(1, len(self._symbols))
        self.scores: list[float] = scores.tolist()
        self.matched: list[int] = matched.tolist()
        self.log10 = sum(self.scores)
        self.perplexity = perplexity_of(self.log10, len(self))
        self.word = lru_cache(32)(self._word)
        self.steps_with_reuse = cache(self._steps_with_reuse)

    def __len__(self) -> int:
        return len(self.symbols)

    def _word(self, number: int) -> Word:
        facts = self.engine.word_scorer(self._symbols).levels(number + 1)
        return Word(self, number, [Level(k, *each) for k, each in enumerate(facts, 1)])

    def _steps_with_reuse(self, reuse: bool) -> list[int]:
        """The backward steps of each word, whether or not this sentence's engine reuses nodes."""
        engine, work = self.engine, self._work
        if reuse != engine.reuse:
            other = Engine(engine.store, engine.order, engine.smoothing, reuse)
            *_, work = other.word_scorer(self._symbols).score(1, len(self._symbols))
        steps: list[int] = work[:, 0].tolist()
        return steps

    def context_of(self, number: int) -> NDArray[np.uint32]:
        return self._symbols[: number + 1]

    def work_before(self, number: int) -> Work:
        return Work(*self._work[:number].sum(axis=0).tolist())

    def pattern(self, start: int, stop: int, predicts: bool) -> Pattern:
        """The tokens in a range, where −1 is <s>. If it `predicts`, the last one is scored."""
        symbols = self._symbols[start + 1 : stop + 1].tolist()
        tokens = [OPEN_MARKER] * (start < 0) + self.tokens[max(start, 0) : stop]
        unknown = self.engine.store.words.unknown
        if unknown < len(self.engine.store.words):  # unknown words take the counts of <unk>
            pairs = zip(symbols, tokens, strict=True)
            tokens = [UNKNOWN_WORD if symbol == unknown else token for symbol, token in pairs]
        if symbols[:1] == [BOUNDARY] and not (predicts and len(symbols) == 1):
            tokens[0] = OPEN_MARKER
        return Pattern(tuple(tokens), tuple(symbols))

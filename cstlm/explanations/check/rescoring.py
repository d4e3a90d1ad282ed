"""Scores the reported sentences as a program with other conventions would.

A `CountedCorpus` holds an index and what has been read from it. A `Rescorer` applies conventions to
some of the sentences, and adds up the tokens' scores in the way that the reported numbers do.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cstlm.explanations.check.conventions import Conventions
from cstlm.explanations.check.level_counts import CountGatherer, LevelCounts, TokenCounts
from cstlm.explanations.check.padding import PaddedCorpus
from cstlm.explanations.check.reported import ReportedSentence
from cstlm.explanations.sentence.base import encode_with_tokens
from cstlm.index.rebuild import lowercased
from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Scores
from cstlm.model.smoothing._given_counts import score_given_counts
from cstlm.model.smoothing._methods import Method
from cstlm.model.smoothing._smoother import Smoother
from cstlm.text.tokens.vocabulary import CLOSE_MARKER

Floats: TypeAlias = NDArray[np.float64]
TokenPlace: TypeAlias = tuple[int, int, int]


class TextToken(NamedTuple):
    """A token that a program may score."""

    sentence: int  # an index into the rescorer's sentences
    number: int  # the index among the sentence's tokens
    spelling: str
    is_unknown: bool
    repeat: int = 0  # 1 for the second </s> of a padded sentence, and so on

    @property
    def place(self) -> TokenPlace:
        """What identifies the token under any conventions, which may change its spelling."""
        return self.sentence, self.number, self.repeat

    def is_scored(self, conventions: Conventions) -> bool:
        if self.spelling == CLOSE_MARKER:  # At order 1, padding adds no </s> at all.
            has_no_end = conventions.padding and conventions.order == 1
            return not (conventions.end_not_scored or has_no_end)
        return not (self.is_unknown and conventions.unknown_skipped)


class CountTable(NamedTuple):
    """The counts of a text, as `score_given_counts` takes them."""

    levels: NDArray[np.uint64]
    tokens: NDArray[np.uint64]


class Grouping(NamedTuple):
    """Which tokens make up each reported number."""

    is_scored: NDArray[np.bool_]  # for each token
    starts: NDArray[np.intp]  # for each number, its first token
    sizes: NDArray[np.intp]  # for each number, how many tokens it scores

    def sums(self, token_log10: Floats) -> Floats:
        """Return each number's log10 probability, from those of the tokens in the last axis."""
        return np.add.reduceat(np.where(self.is_scored, token_log10, 0), self.starts, axis=-1)


class CountedCorpus:
    """A model, and the counts that have been read from its index so far, if it has one."""

    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer
        self.encoded = cache(lambda text: encode_with_tokens(scorer, text))
        self.scores: Callable[[str], Scores] = cache(scorer.score_sentence)
        self.smoother = lru_cache(256)(self._smoother)
        self._gatherer = cache(lambda order: CountGatherer(self._store, order))
        self._padded = cache(lambda order: PaddedCorpus(self._store, order))
        self._counts = cache(self._gather)

    @cached_property
    def in_lowercase(self) -> "CountedCorpus":
        return CountedCorpus(IndexScorer(lowercased(self._store)))

    @property
    def _store(self) -> Store:
        assert self.scorer.store
        return self.scorer.store

    def _gather(self, text: str, order: int | None) -> list[TokenCounts]:
        return self._gatherer(order).sentence(self.encoded(text).symbols)

    def _smoother(self, order: int | None, method: Method, padding: bool) -> Smoother:
        smoother = Smoother(self._store, order, method)
        if padding and method.discounts_per_level:
            smoother.discounts[:] = method.discount_array(self._padded(order).discounts)
        return smoother

    def levels(self, text: str, conventions: Conventions) -> list[tuple[list[LevelCounts], int]]:
        """Return the levels of each token of a sentence, and how many more are missing."""
        order, method = conventions.order, conventions.method
        assert method
        tokens = self._counts(text, order)
        if conventions.padding and order:
            padded = (
                each for token in tokens for each in self._padded(order).levels(token, method)
            )
            return [(levels, order - len(levels)) for levels in padded]
        return [
            (
                token.by_continuation if method.uses_continuation_counts else token.by_frequency,
                min(token.history + 1, order or token.history + 1) - len(token.by_frequency),
            )
            for token in tokens
        ]


class Rescorer:
    """Scores some reported sentences under any conventions, and remembers what it can reuse."""

    def __init__(self, corpus: CountedCorpus, sentences: Sequence[ReportedSentence]) -> None:
        self.corpus, self.sentences = corpus, sentences
        self.ours = Conventions.of(corpus.scorer)
        self._tokens = cache(self._list_tokens)
        self._groupings: dict[object, Grouping | None] = {}
        self._tables: dict[object, CountTable] = {}

    def corpus_for(self, conventions: Conventions) -> CountedCorpus:
        return self.corpus.in_lowercase if conventions.lowercase else self.corpus

    def vocabulary_size(self, conventions: Conventions) -> float:
        return conventions.vocabulary_size or self.corpus_for(conventions).scorer.outcomes

    def _list_tokens(self, corpus: CountedCorpus, ends: int) -> list[TextToken]:
        tokens = []
        for index, sentence in enumerate(self.sentences):
            unknown = corpus.scores(sentence.text).oov.tolist()
            for number, spelling in enumerate(corpus.encoded(sentence.text).tokens):
                for repeat in range(ends if spelling == CLOSE_MARKER else 1):
                    tokens.append(TextToken(index, number, spelling, unknown[number], repeat))
        return tokens

    def tokens(self, conventions: Conventions) -> list[TextToken]:
        """Return the tokens that `token_log10` scores, even those that the program leaves out."""
        ends = max(conventions.order - 1, 1) if conventions.padding and conventions.order else 1
        return self._tokens(self.corpus_for(conventions), ends)

    def _group(self, conventions: Conventions) -> Grouping | None:
        tokens = self.tokens(conventions)
        is_scored = np.array([token.is_scored(conventions) for token in tokens])
        firsts = np.searchsorted(
            [token.sentence for token in tokens], range(len(self.sentences) + 1)
        )
        starts: list[int] = []
        for sentence, first, stop in zip(self.sentences, firsts, firsts[1:], strict=False):
            scored = first + np.flatnonzero(is_scored[first:stop])
            if len(sentence.numbers) == 1:
                starts.append(first)
            elif len(sentence.numbers) == len(scored):
                starts += scored.tolist()
            else:
                return None
        return Grouping(is_scored, np.array(starts), np.add.reduceat(is_scored, starts, dtype=int))

    def grouping(self, conventions: Conventions) -> Grouping | None:
        """Match the tokens to the numbers, or return None if a line has too many or too few."""
        key = (
            conventions.lowercase,
            conventions.padding and conventions.order,
            conventions.end_not_scored,
            conventions.unknown_skipped,
        )
        if key not in self._groupings:
            self._groupings[key] = self._group(conventions)
        return self._groupings[key]

    def _table(self, conventions: Conventions) -> CountTable:
        order, method, lowercase, padding = conventions[:4]
        assert method
        has_estimates = padding and bool(method.discounts_per_level)
        key = (order, lowercase, padding, method.uses_continuation_counts, has_estimates)
        if key not in self._tables:
            corpus = self.corpus_for(conventions)
            rows: list[LevelCounts] = []
            tokens = []
            for sentence in self.sentences:
                for levels, missing in corpus.levels(sentence.text, conventions):
                    tokens.append((len(rows), len(levels), missing))
                    rows += levels
            self._tables[key] = CountTable(np.array(rows, np.uint64), np.array(tokens, np.uint64))
        return self._tables[key]

    def token_log10(self, conventions: Conventions) -> Floats:
        """Return the log10 probability of each of the `tokens`."""
        if conventions.scoring_every_token() == self.ours:
            return np.concatenate([self.corpus.scores(each.text).log10 for each in self.sentences])
        assert conventions.method
        parameters, sizes = (conventions.method.parameter,), (self.vocabulary_size(conventions),)
        scores: Floats = self.token_log10_grid(conventions, parameters, sizes)[0, 0]
        return scores

    def token_log10_grid(
        self, conventions: Conventions, parameters: Sequence[float], sizes: Sequence[float]
    ) -> Floats:
        """Score the tokens with each of several parameters, and each of several σ.

        The axes of the result are [parameter, σ, token].
        """
        assert conventions.method
        kind = type(conventions.method)
        methods = [kind(value) for value in parameters] if kind.symbol else [conventions.method]
        corpus, table = self.corpus_for(conventions), self._table(conventions)
        size_array = np.array(sizes, float)
        return np.array(
            [
                score_given_counts(
                    corpus.smoother(conventions.order, method, conventions.padding),
                    *table,
                    size_array,
                    not conventions.no_uniform_level,
                )
                for method in methods
            ]
        )

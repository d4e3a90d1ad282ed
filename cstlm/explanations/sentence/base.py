"""A sentence as any kind of model scored it. Each kind adds how it came by its scores."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from cstlm.explanations.sentence.unknown_words import suggestions
from cstlm.explanations.token_format import BasicTokenFormatter, require_traceable
from cstlm.model.scorer import RawScores, Scorer, Symbols
from cstlm.model.smoothing.distribution import Distribution
from cstlm.model.tasks.evaluate import zeros_note
from cstlm.text.tokens._query_encoder import split_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.vocabulary import CLOSE_MARKER


class Encoded(NamedTuple):
    symbols: Symbols  # from <s> on
    tokens: list[str]  # as they are written, without <s>


def _encoded(scorer: Scorer, text: str) -> Encoded:
    symbols, _ = scorer.encode_sentence(text)
    require_traceable("sentence", len(symbols) - 2)
    parts = split_sentences(scorer.text.normalize_sentence(text), scorer.text.scanner_mode, False)
    written = (token for _, tokens in parts for token in tokens)
    scored = symbols[1:].tolist()
    return Encoded(
        symbols, [CLOSE_MARKER if each == BOUNDARY else next(written) for each in scored]
    )


@dataclass(frozen=True)
class ScoredToken:
    sentence: "ScoredSentence"
    number: int  # among the scored tokens, from 0

    @property
    def token(self) -> str:
        return self.sentence.tokens[self.number]

    @property
    def log10(self) -> float:
        return self.sentence.scores[self.number]

    @property
    def is_unknown(self) -> bool:
        return self.sentence.unknown[self.number]

    @cached_property
    def suggestions(self) -> list[str]:
        """Of what an unknown word may have been meant to be."""
        formatter = self.sentence.formatter
        return (
            suggestions(formatter, self.token)
            if self.is_unknown and not formatter.settings.tokenizer
            else []
        )

    @property
    def spelling_hint(self) -> str:
        formatter = self.sentence.formatter
        near = ", ".join(formatter.quoted(each.split(" ")) for each in self.suggestions)
        return f" The {formatter.holder} has {near}." if near else ""


class ScoredSentence:
    """Its lists have an entry for each scored token: </s> is one, and <s> is not."""

    def __init__(
        self,
        formatter: BasicTokenFormatter,
        scorer: Scorer,
        text: str,
        encoded: Encoded | None = None,
    ) -> None:
        self.formatter, self.scorer, self.text = formatter, scorer, text
        self._symbols, self.tokens = encoded or _encoded(scorer, text)
        self.symbols: list[int] = self._symbols[1:].tolist()
        self.unknown: list[bool] = scorer.is_unknown(self._symbols[1:]).tolist()
        scores, matched = self._score()
        self.scores: list[float] = scores.tolist()
        self.matched: list[int] = matched.tolist()
        self.log10 = sum(self.scores)
        self.perplexity = scorer.perplexity(self.log10, len(self))
        self.word: Callable[[int], ScoredToken] = lru_cache(32)(self._word)
        self.distribution_at = lru_cache(4)(self._distribution_at)

    def __len__(self) -> int:
        return len(self.symbols)

    def _score(self) -> RawScores:
        return self.scorer.score_symbols(self._symbols, True)

    def _word(self, number: int) -> ScoredToken:
        return ScoredToken(self, number)

    def _distribution_at(self, number: int) -> Distribution:
        """Of all that might have stood in a word's place."""
        return self.scorer.distribution(self.context_of(number))

    @property
    def most_surprising(self) -> int:
        return self.scores.index(min(self.scores))

    @property
    def note(self) -> str | None:
        """Why the perplexity is no finite number."""
        if zeros := self.scores.count(-math.inf):
            return zeros_note(zeros, f"‘{self.tokens[self.most_surprising]:.40}’", len(self))
        return self.scorer.perplexity_obstacle

    def context_of(self, number: int) -> Symbols:
        return self._symbols[: number + 1]

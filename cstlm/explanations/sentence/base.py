"""The base classes for a scored sentence and its tokens, which hold what every model can report.

Each kind of model has subclasses in a neighbouring module, which show how it arrived at its scores.
Call `explain_sentence` to get the right subclass for a scorer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from cstlm.explanations.sentence.unknown_words import suggestions
from cstlm.explanations.token_format import BasicTokenFormatter, require_traceable
from cstlm.model.scorer import RawScores, Scorer, Symbols
from cstlm.model.smoothing.distribution import Distribution
from cstlm.model.tasks.evaluate import zero_probability_note
from cstlm.text.tokens._query_encoder import split_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.vocabulary import CLOSE_MARKER


class EncodedSentence(NamedTuple):
    """A sentence as symbols for the model, and as tokens for the reader."""

    symbols: Symbols  # including the leading <s>
    tokens: list[str]  # as the user wrote them, without the leading <s>


def encode_with_tokens(scorer: Scorer, text: str) -> EncodedSentence:
    symbols, _ = scorer.encode_sentence(text)
    require_traceable("sentence", len(symbols) - 2)  # <s> and </s> do not count.
    parts = split_sentences(scorer.text.prepare_for_scanner(text), scorer.text.scanner_mode, False)
    written = (token for _, tokens in parts for token in tokens)
    scored = symbols[1:].tolist()
    tokens = [CLOSE_MARKER if symbol == BOUNDARY else next(written) for symbol in scored]
    return EncodedSentence(symbols, tokens)


@dataclass(frozen=True)
class ScoredToken:
    """One token of a scored sentence, and its score."""

    sentence: "ScoredSentence"
    number: int  # the index among the scored tokens, so the first word is 0

    @property
    def token(self) -> str:
        return self.sentence.tokens[self.number]

    @property
    def log10(self) -> float:
        return self.sentence.scores[self.number]

    @property
    def quoted(self) -> str:
        """The token in quotation marks, for use in prose."""
        return self.sentence.formatter.quoted([self.token])

    @property
    def matched(self) -> int:
        """The matched length."""
        return self.sentence.matched[self.number]

    @property
    def is_unknown(self) -> bool:
        return self.sentence.unknown[self.number]

    @property
    def unwidened(self) -> "ScoredToken":
        """This token as its model scores it without the words of any other model."""
        return self.sentence.unwidened.word(self.number) if self.sentence.is_widened else self

    @property
    def is_lowered(self) -> bool:
        """Whether widening the vocabulary made this score lower than the `unwidened` one."""
        is_shared = self.is_unknown and self.sentence.scorer.unknown_shares > 1
        return is_shared and self.log10 > -math.inf

    @property
    def reason(self) -> str:
        """A short account of why the token got its score. Only an `unwidened` token has one."""
        raise NotImplementedError

    @property
    def source_note(self) -> str:
        """A sentence on where the longest match is in the corpus, with a leading space, or ""."""
        return ""

    @cached_property
    def suggestions(self) -> list[str]:
        """The known words that the user may have meant, if this word is unknown."""
        formatter = self.sentence.formatter
        if self.is_unknown and not formatter.settings.tokenizer:
            return suggestions(formatter, self.token)
        return []

    @property
    def spelling_hint(self) -> str:
        """A sentence that lists the suggestions, with a leading space, or "" if there are none."""
        formatter = self.sentence.formatter
        near = [formatter.quoted(each.split(" ")) for each in self.suggestions]
        if len(near) > 1:
            return f" Did you mean {', '.join(near[:-1])} or {near[-1]}?"
        return f" Did you mean {near[0]}?" if near else ""


class ScoredSentence:
    """A sentence with the scores that a model gave it.

    Its lists have an entry for each scored token, which includes </s> but not <s>. Call
    `word(number)` for one token's explanation, and `distribution_at(number)` for its alternatives.
    """

    is_widened = False  # Whether the model's vocabulary was extended with other models' words.

    def __init__(
        self,
        formatter: BasicTokenFormatter,
        scorer: Scorer,
        text: str,
        encoded: EncodedSentence | None = None,
    ) -> None:
        self.formatter = formatter
        self.scorer = scorer
        self.text = text
        self._symbols, self.tokens = encoded or encode_with_tokens(scorer, text)
        self.symbols: list[int] = self._symbols[1:].tolist()
        self.unknown: list[bool] = scorer.is_unknown(self._symbols[1:]).tolist()
        scores, matched = self._score()
        self.scores: list[float] = scores.tolist()  # log10 probabilities
        self.matched: list[int] = matched.tolist()  # matched lengths
        self.log10 = sum(self.scores)
        self.perplexity = scorer.perplexity(self.log10, len(self))
        self.word: Callable[[int], ScoredToken] = lru_cache(32)(self._word)
        self.distribution_at = lru_cache(4)(self._distribution_at)

    def __len__(self) -> int:
        return len(self.symbols)

    def _score(self) -> RawScores:
        return self.scorer.score_symbols(self._symbols, True)  # The first symbol is <s>.

    def _word(self, number: int) -> ScoredToken:
        return ScoredToken(self, number)

    def _distribution_at(self, number: int) -> Distribution:
        """Return the distribution over all the words that could take a token's place."""
        return self.scorer.distribution(self.context_of(number))

    @property
    def unwidened(self) -> "ScoredSentence":
        """This sentence as the model scores it without the words of any other model."""
        return self

    @cached_property
    def has_lowered_word(self) -> bool:
        """Whether widening the vocabulary lowered the score of any token."""
        return any(ScoredToken(self, number).is_lowered for number in range(len(self)))

    @property
    def is_lowered(self) -> bool:
        """Whether widening the vocabulary lowered the total, which it cannot do to −∞."""
        return self.has_lowered_word and self.log10 > -math.inf

    @property
    def most_surprising(self) -> int:
        """The number of the token with the lowest probability."""
        return self.scores.index(min(self.scores))

    @property
    def note(self) -> str | None:
        """The reason why the perplexity is not a finite number, or None."""
        if zeros := self.scores.count(-math.inf):
            return zero_probability_note(
                zeros, f"‘{self.tokens[self.most_surprising]:.40}’", len(self)
            )
        return self.scorer.perplexity_obstacle

    def context_of(self, number: int) -> Symbols:
        """Return all the symbols before a token, starting with <s>."""
        return self._symbols[: number + 1]

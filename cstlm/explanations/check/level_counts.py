"""Reads from the engine the counts that each level of each token of a sentence uses.

These counts do not depend on the smoothing method or on σ, so they are gathered once and then
scored many times. `padding.py` adjusts them for a program that pads its sentences.
"""

from typing import NamedTuple, Self

from cstlm.explanations.sentence.index_sentence import LevelDetails
from cstlm.index.store import Store
from cstlm.model.fast._word_scorer import WordScorer
from cstlm.model.scorer import Symbols
from cstlm.model.smoothing._smoother import Smoother
from cstlm.model.smoothing.settings import parse_method
from cstlm.text.tokens._vocabulary import BOUNDARY

# Algorithm 3 reads frequencies for the first method, and continuation counts for the second.
_METHODS_FOR_COUNTING = (parse_method("absolute"), parse_method("kn:0.75"))


class LevelCounts(NamedTuple):
    """The count of a token after one context, and the counts of all that context's followers."""

    count: int  # type: ignore[assignment]  # This hides tuple.count.
    total: int
    once: int  # the number of followers with a count of 1
    twice: int
    more: int
    occurrences: int  # how often the context occurs, which only tuned discounts depend on

    @property
    def distinct(self) -> int:
        return self.once + self.twice + self.more

    def with_follower(self, count: int, times: int = 1) -> Self:
        """Add a follower that has this count, or with `times` of −1, remove one."""
        return self._replace(
            total=self.total + times * count,
            once=self.once + (times if count == 1 else 0),
            twice=self.twice + (times if count == 2 else 0),
            more=self.more + (times if count > 2 else 0),
        )


class TokenCounts(NamedTuple):
    """A token's levels from 1 up to the longest context that occurs, counted in both ways."""

    history: int  # the number of tokens before it in its sentence, including <s>
    is_end: bool
    by_frequency: list[LevelCounts]
    by_continuation: list[LevelCounts]  # as Kneser-Ney counts them, so the top has frequencies


class CountGatherer:
    """Runs Algorithm 3 at one order, and keeps only the counts."""

    def __init__(self, store: Store, order: int | None) -> None:
        self._smoothers = [Smoother(store, order, method) for method in _METHODS_FOR_COUNTING]

    def sentence(self, symbols: Symbols) -> list[TokenCounts]:
        """Return the counts of each symbol after the first, which is <s>."""
        scorers = [WordScorer(smoother, symbols, True, True) for smoother in self._smoothers]
        tokens, history = [], 1
        for position, symbol in enumerate(symbols[1:].tolist(), 1):
            plain, continued = (
                [LevelDetails(*level) for level in scorer.levels(position)[1]] for scorer in scorers
            )
            by_frequency, by_continuation = (
                [
                    LevelCounts(level.adjusted, *level.followers, frequencies.total)
                    for level, frequencies in zip(levels, plain, strict=True)
                ]
                for levels in (plain, continued)
            )
            tokens.append(TokenCounts(history, symbol == BOUNDARY, by_frequency, by_continuation))
            history = 1 if symbol == BOUNDARY else history + 1
        return tokens

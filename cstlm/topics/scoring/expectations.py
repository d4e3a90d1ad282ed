"""What the model expected in a word's place."""

from typing import NamedTuple

from cstlm.topics import numbers
from cstlm.topics.scoring.sentence import Word


class Expectation(NamedTuple):
    likeliest: list[tuple[str, float]]
    rank: int  # of the word that came
    outcomes: int
    total: float

    @property
    def verdict(self) -> str:
        return (
            f"ranks {numbers.ordinal(self.rank)} of {self.outcomes:,}; all of them sum to "
            f"{self.total:.9f}"
        )


def expectation(word: Word, count: int) -> Expectation:
    engine = word.sentence.engine
    distribution = word.sentence.distribution_at(word.number)
    return Expectation(
        [
            (engine.outcome_name(symbol), probability)
            for symbol, probability in distribution.top(count)
        ],
        distribution.rank(word.sentence.symbols[word.number]),
        engine.store.outcomes,
        distribution.total(),
    )

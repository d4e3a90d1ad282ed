"""What the model expected in a word's place."""

from typing import NamedTuple

from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredToken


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


def expectation(word: ScoredToken, count: int) -> Expectation:
    scorer = word.sentence.scorer
    distribution = word.sentence.distribution_at(word.number)
    return Expectation(
        [
            (scorer.outcome_name(symbol), probability)
            for symbol, probability in distribution.top(count)
        ],
        distribution.rank(word.sentence.symbols[word.number]),
        scorer.outcomes,
        distribution.total(),
    )

"""Lists a model's predictions at one position of a scored sentence, and ranks the actual word."""

from typing import NamedTuple

from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredToken


class PredictionSummary(NamedTuple):
    """A summary of the next-word distribution at one position."""

    likeliest: list[tuple[str, float]]  # (token, probability), the most probable first
    rank: int  # the rank of the actual word, counted from 1
    outcomes: int  # σ, the number of possible next words
    total: float  # the sum of all their probabilities

    @property
    def verdict(self) -> str:
        """The end of a sentence about the actual word, such as "ranks 2nd of 6"."""
        return f"ranks {numbers.ordinal(self.rank)} of {self.outcomes:,}"


def predictions_at(word: ScoredToken, count: int) -> PredictionSummary:
    """Return the `count` likeliest words in a token's place, and the token's own rank."""
    scorer = word.sentence.scorer
    distribution = word.sentence.distribution_at(word.number)
    return PredictionSummary(
        [
            (scorer.outcome_name(symbol), probability)
            for symbol, probability in distribution.top(count)
        ],
        distribution.rank(word.sentence.symbols[word.number]),
        scorer.outcomes,
        distribution.total(),
    )

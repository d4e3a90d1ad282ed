"""A sentence under a neural model."""

from dataclasses import dataclass

from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.model.neural.scorer import NeuralScorer


@dataclass(frozen=True)
class NeuralWord(ScoredToken):
    @property
    def reason(self) -> str:
        return (
            f"The network gives {self.sentence.formatter.quoted([self.token])} "
            f"{numbers.likelihood(self.log10)}; it has no counts to show for that."
        )


class NeuralSentence(ScoredSentence):
    scorer: NeuralScorer

    def _word(self, number: int) -> NeuralWord:
        return NeuralWord(self, number)

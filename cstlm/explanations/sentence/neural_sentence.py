"""Explains a sentence that was scored by a neural model.

A network has no counts to show, so these classes add little to their bases in `base.py`.
"""

from dataclasses import dataclass

from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.model.neural.scorer import NeuralScorer


@dataclass(frozen=True)
class NeuralWord(ScoredToken):
    """A token scored by a neural model."""

    @property
    def reason(self) -> str:
        return (
            f"The neural model gives {self.quoted} a probability of "
            f"{numbers.log10_percent(self.log10)}. It uses no counts, so there are none to show."
        )


class NeuralSentence(ScoredSentence):
    """A sentence scored by a neural model."""

    scorer: NeuralScorer

    def _word(self, number: int) -> NeuralWord:
        return NeuralWord(self, number)

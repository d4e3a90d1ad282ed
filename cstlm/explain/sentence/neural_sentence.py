"""A sentence under a neural model."""

from dataclasses import dataclass

from cstlm.explain import numbers
from cstlm.explain.sentence.base import Reading, Token
from cstlm.model.neural.scorer import NeuralModel


@dataclass(frozen=True)
class NeuralWord(Token):
    @property
    def reason(self) -> str:
        return (
            f"The network gives {self.sentence.speller.quoted([self.token])} "
            f"{numbers.likelihood(self.log10)}; it has no counts to show for that."
        )


class NeuralSentence(Reading):
    scorer: NeuralModel

    def _word(self, number: int) -> NeuralWord:
        return NeuralWord(self, number)

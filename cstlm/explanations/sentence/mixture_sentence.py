"""A sentence under several models, and so under a model of any kind."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from cstlm.explanations import numbers
from cstlm.explanations.sentence.arpa_sentence import BackoffSentence
from cstlm.explanations.sentence.base import Encoded, ScoredSentence, ScoredToken
from cstlm.explanations.sentence.index_sentence import IndexSentence
from cstlm.explanations.sentence.neural_sentence import NeuralSentence
from cstlm.explanations.token_format import BasicTokenFormatter, part_names, spelling_of
from cstlm.model.arpa.scorer import ArpaScorer
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.mixing.mixture import Mixture, WidenedScorer
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.model.scorer import Scorer


class WidenedSentence(ScoredSentence):
    scorer: WidenedScorer

    @cached_property
    def own(self) -> ScoredSentence:
        """The same tokens, under the model as it is alone."""
        encoded = Encoded(self.scorer.own_symbols.take(self._symbols), self.tokens)
        return read_sentence(self.scorer.inner, self.text, encoded=encoded)


@dataclass(frozen=True)
class MixedWord(ScoredToken):
    sentence: "MixedSentence"

    @cached_property
    def shares(self) -> list[float]:
        """Each part's, of its probability."""
        theirs = [part.scores[self.number] for part in self.sentence.parts]
        return self.sentence.scorer.shares(theirs, self.log10)

    @property
    def leader(self) -> int:
        return self.shares.index(max(self.shares))

    @property
    def reason(self) -> str:
        token, share = self.sentence.formatter.quoted([self.token]), self.shares[self.leader]
        if not share:
            return f"Every part gives {token} 0."
        name = self.sentence.names[self.leader]
        source = f"{numbers.percent(share)} of the probability comes from {name}."
        return f"No part knows {token}; {source}{self.spelling_hint}" if self.is_unknown else source

    def narration(self, number: int) -> str:
        part, name = self.sentence.parts[number], self.sentence.names[number]
        token = self.sentence.formatter.quoted([self.token])
        chance = numbers.likelihood(part.scores[self.number])
        if not part.scorer.has_orders or (part.unknown[self.number] and part.scorer.text.tokenizer):
            return f"{name} gives {token} {chance}."
        if not part.unknown[self.number]:
            matched = numbers.counted(part.matched[self.number], "token")
            return f"{name} gives {token} {chance}, with a match of {matched}."
        if part.scorer.ways == 1:
            return f"{name} lacks {token}, and has {chance} for <unk>."
        whole = numbers.likelihood(part.own.scores[self.number])
        lacked = numbers.counted(part.scorer.ways - 1, part.formatter.noun)
        return (
            f"{name} lacks {token}. It has {whole} for <unk>, which must also serve the {lacked} "
            f"that only other parts know. That leaves {chance}."
        )


class MixedSentence(ScoredSentence):
    scorer: Mixture
    word: Callable[[int], MixedWord]

    def _word(self, number: int) -> MixedWord:
        return MixedWord(self, number)

    @cached_property
    def parts(self) -> list[WidenedSentence]:
        encoded = Encoded(self._symbols, self.tokens)
        return [
            WidenedSentence(self.formatter, each, self.text, encoded)
            for each in self.scorer.members
        ]

    @cached_property
    def names(self) -> list[str]:
        return part_names(self.scorer)


_KINDS: dict[type[Scorer], type[ScoredSentence]] = {
    IndexScorer: IndexSentence,
    ArpaScorer: BackoffSentence,
    NeuralScorer: NeuralSentence,
    WidenedScorer: WidenedSentence,
    Mixture: MixedSentence,
}


def read_sentence(
    scorer: Scorer,
    text: str,
    formatter: BasicTokenFormatter | None = None,
    encoded: Encoded | None = None,
) -> ScoredSentence:
    return _KINDS[type(scorer)](formatter or spelling_of(scorer), scorer, text, encoded)

"""Explains a sentence under any kind of model, including models that are made of other models.

`explain_sentence` is the entry point. Scorers belong to a lower layer and know nothing of
explanations, so it looks up the sentence class for a scorer in the table at the end of this file.

The classes for mixtures and widened models (see `cstlm.model.mixing.mixture`) are here too, because
they are mutually recursive with `explain_sentence`: the model inside them may be of any kind.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

from cstlm.explanations import numbers
from cstlm.explanations.sentence.arpa_sentence import BackoffSentence
from cstlm.explanations.sentence.base import EncodedSentence, ScoredSentence, ScoredToken
from cstlm.explanations.sentence.index_sentence import IndexSentence
from cstlm.explanations.sentence.neural_sentence import NeuralSentence
from cstlm.explanations.sentence.widening import describe_lowered_parts, lacked_words
from cstlm.explanations.token_format import BasicTokenFormatter, formatter_for, part_names
from cstlm.model.arpa.scorer import ArpaScorer
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.mixing.mixture import Mixture, WidenedScorer
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.model.scorer import Scorer


class WidenedSentence(ScoredSentence):
    """A sentence scored by a model whose vocabulary was extended with other models' words."""

    scorer: WidenedScorer
    is_widened = True

    @cached_property
    def unwidened(self) -> ScoredSentence:
        """The same tokens, scored by the inner model with its own vocabulary."""
        encoded = EncodedSentence(self.scorer.inner_symbols.take(self._symbols), self.tokens)
        return explain_sentence(self.scorer.inner, self.text, encoded=encoded)


@dataclass(frozen=True)
class MixedWord(ScoredToken):
    """A token scored by a mixture."""

    sentence: "MixedSentence"

    @cached_property
    def shares(self) -> list[float]:
        """The share of the token's probability that comes from each part of the mixture."""
        part_scores = [part.scores[self.number] for part in self.sentence.parts]
        return self.sentence.scorer.shares(part_scores, self.log10)

    @property
    def main_part(self) -> int:
        """The number of the part that contributes the most probability."""
        return self.shares.index(max(self.shares))

    @property
    def reason(self) -> str:
        """A short account of which part the probability mainly comes from."""
        token = self.quoted
        share = self.shares[self.main_part]
        if not share:
            return f"Every part of the mixture gives {token} a probability of 0."
        name = self.sentence.names[self.main_part]
        source = f"{numbers.opening_percent(share)} of the probability comes from {name}."
        if self.is_unknown:
            return f"{token} is unknown to every part of the mixture. {source}{self.spelling_hint}"
        return source

    @property
    def lowered_parts(self) -> list[int]:
        """The numbers of the parts that give this token more on their own vocabularies."""
        parts = enumerate(self.sentence.parts)
        return [number for number, part in parts if part.word(self.number).is_lowered]

    def narration(self, part_number: int) -> str:
        """Describe how one part of the mixture scores this token."""
        part = self.sentence.parts[part_number]
        name = f"‘{self.sentence.names[part_number]}’"
        token = self.quoted
        probability = numbers.log10_percent(part.scores[self.number])
        if not part.scorer.has_orders or (part.unknown[self.number] and part.scorer.text.tokenizer):
            return f"The part {name} gives {token} a probability of {probability}."
        if not part.unknown[self.number]:
            return (
                f"The part {name} gives {token} a probability of {probability}, with a matched "
                f"length of {part.matched[self.number]:,}."
            )
        unknown = f"{token} is unknown to the part {name}, which gives <unk> a probability of"
        if part_number not in self.lowered_parts:
            return f"{unknown} {probability}."
        # The part divides its probability of <unk> among <unk> and all the words that it lacks.
        whole = numbers.log10_percent(part.unwidened.scores[self.number])
        lacked = lacked_words(part)
        return (
            f"{unknown} {whole}. That probability is divided equally among <unk> and the {lacked} "
            f"that only other parts know, so {token} gets {probability}."
        )


class MixedSentence(ScoredSentence):
    """A sentence scored by a mixture."""

    scorer: Mixture
    word: Callable[[int], MixedWord]

    def _word(self, number: int) -> MixedWord:
        return MixedWord(self, number)

    @cached_property
    def parts(self) -> list[WidenedSentence]:
        """The sentence as each part of the mixture scores it over the shared vocabulary."""
        encoded = EncodedSentence(self._symbols, self.tokens)
        return [
            WidenedSentence(self.formatter, member, self.text, encoded)
            for member in self.scorer.members
        ]

    @cached_property
    def names(self) -> list[str]:
        return part_names(self.scorer)

    @property
    def widening_remark(self) -> str:
        """A paragraph on the parts whose perplexity the shared vocabulary raised, or ""."""
        named_parts = zip(self.names, self.parts, strict=True)
        return describe_lowered_parts(compress(named_parts, self.scorer.weights))


# A new kind of scorer needs a subclass of `ScoredSentence`, and a row here.
_SENTENCE_CLASS_BY_SCORER: dict[type[Scorer], type[ScoredSentence]] = {
    IndexScorer: IndexSentence,
    ArpaScorer: BackoffSentence,
    NeuralScorer: NeuralSentence,
    WidenedScorer: WidenedSentence,
    Mixture: MixedSentence,
}


def explain_sentence(
    scorer: Scorer,
    text: str,
    formatter: BasicTokenFormatter | None = None,
    encoded: EncodedSentence | None = None,
) -> ScoredSentence:
    """Score a sentence with any kind of model, and return it ready to be explained.

    If `encoded` is given, it is scored as it is, and the text is not tokenised again.
    """
    sentence_class = _SENTENCE_CLASS_BY_SCORER[type(scorer)]
    return sentence_class(formatter or formatter_for(scorer), scorer, text, encoded)

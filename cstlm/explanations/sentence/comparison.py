"""Compares two scored sentences token by token. They may differ in text, in model, or in both.

The user sees the first sentence as A and the second as B. `records.py` turns a comparison into
JSON, and `cstlm.notebook.explanation` makes it a public result.
"""

import math
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

from cstlm.explanations import numbers
from cstlm.explanations.sentence.any_model import explain_sentence
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.widening import describe_lowered_sides
from cstlm.model.mixing.mixture import widen_to_common_vocabulary
from cstlm.model.scorer import Scorer
from cstlm.model.tasks.bits_per_byte import bits_per_byte
from cstlm.text.tokens.subword_losses import first_loss
from cstlm.text.tokens.subword_spelling import SPACE_MARK

_MIN_DIFFERENCE = 1e-9  # A smaller difference in log10 is only rounding error.
# In a longer sentence, the alignment saves time by not anchoring on very common tokens.
_MAX_FULLY_ALIGNED_TOKENS = 500


class AlignedPair(NamedTuple):
    """The numbers of two aligned tokens. One is None where a token has no counterpart."""

    first: int | None
    second: int | None
    difference: float  # in log10, and positive if the second token scores better


def log10_gain(first: float, second: float) -> float:
    """Return `second - first` for two log10 probabilities, or 0 if both are −∞."""
    return 0.0 if first == second else second - first


def _describe_lead(difference: float) -> str:
    if not difference:
        return "A and B have the same score"
    return f"{'B' if difference > 0 else 'A'} scores better by {abs(difference):.3f}"


def _score_at(sentence: ScoredSentence, number: int | None) -> float:
    return 0.0 if number is None else sentence.scores[number]


def _align(first: ScoredSentence, second: ScoredSentence) -> list[AlignedPair]:
    """Pair up the tokens of two sentences as a diff would."""
    a, b = ([token.removeprefix(SPACE_MARK) for token in side.tokens] for side in (first, second))
    matcher = SequenceMatcher(None, a, b, autojunk=len(first) > _MAX_FULLY_ALIGNED_TOKENS)
    return [
        AlignedPair(i, j, log10_gain(_score_at(first, i), _score_at(second, j)))
        for _, a_start, a_stop, b_start, b_stop in matcher.get_opcodes()
        for i, j in zip_longest(range(a_start, a_stop), range(b_start, b_stop))
    ]


def _loss_caveat(side: str, sentence: ScoredSentence) -> str:
    """Return a warning, with a leading space, if the sentence's tokens do not spell it."""
    settings = sentence.scorer.text
    text = settings.normalize_sentence(sentence.text)
    if settings.tokenizer and (loss := first_loss(text, settings.apply_tokenizer(text))):
        return f" The figure for {side} is too low, because its tokenizer loses text: {loss}."
    return ""


class Comparison:
    """A scored sentence beside another text, or the same text, as another scorer scores it.

    To be fair, models with different vocabularies are both widened to the union of their words.
    Models with different tokenizers cannot be widened, so they are compared in bits per byte.
    """

    def __init__(self, first: ScoredSentence, second_scorer: Scorer, second_text: str) -> None:
        self._tokenizers_differ = first.scorer.text.tokenizer != second_scorer.text.tokenizer
        if first.scorer.words is not second_scorer.words and not self._tokenizers_differ:
            first_scorer, second_scorer = widen_to_common_vocabulary([first.scorer, second_scorer])
            first = explain_sentence(first_scorer, first.text)
        second = explain_sentence(second_scorer, second_text)
        self.first, self.second = first, second
        self.pairs = _align(first, second)
        sizes = [abs(pair.difference) for pair in self.pairs]
        # This is the index of the pair that differs most, or None if all pairs score alike.
        self.largest = sizes.index(max(sizes)) if max(sizes) > _MIN_DIFFERENCE else None
        self.per_token = first.log10 / len(first), second.log10 / len(second)

    def tokens_of(self, pair: AlignedPair) -> tuple[str | None, str | None]:
        """Return the two tokens of a pair. One is None where the other has no counterpart."""
        return (
            None if pair.first is None else self.first.tokens[pair.first],
            None if pair.second is None else self.second.tokens[pair.second],
        )

    @property
    def _caveat(self) -> str:
        """A sentence on how to read the comparison, with a leading space, or ""."""
        first, second = self.first, self.second
        if first.scorer.is_normalised != second.scorer.is_normalised:
            side = "B" if first.scorer.is_normalised else "A"
            return f" However, {side}'s scores are not probabilities, so they are not comparable."
        if self._tokenizers_differ:
            a, b = (  # The extra byte stands for the end of the sentence.
                bits_per_byte(each.log10, len(each.text.encode()) + 1) for each in (first, second)
            )
            return (
                " The models use different tokenizers, so compare their bits per byte, where lower "
                f"is better: {a:.3f} for A, and {b:.3f} for B."
                f"{_loss_caveat('A', first)}{_loss_caveat('B', second)}"
            )
        return ""

    @property
    def verdict(self) -> str:
        """The outcome, followed by an account of any scores that widening lowered."""
        return f"{self._outcome} {describe_lowered_sides(self.first, self.second)}".rstrip()

    @property
    def _outcome(self) -> str:
        """A few sentences on which side scores better, and where the two differ most."""
        if self.largest is None:
            return "A and B give every token the same score."
        first, second = self.first, self.second
        pair = self.pairs[self.largest]
        sentence, number = (first, pair.first) if pair.second is None else (second, pair.second)
        assert number is not None
        token = sentence.formatter.quoted([sentence.tokens[number]])
        total = f"{_describe_lead(log10_gain(first.log10, second.log10))} in log10."
        if first.log10 == second.log10 == -math.inf:
            total = "A and B both give their sentence a probability of 0."
        elif -math.inf in (first.log10, second.log10):
            better, worse = "BA" if first.log10 < second.log10 else "AB"
            total = (
                f"{better} scores better, because {worse} gives its sentence a probability of 0."
            )
        elif len(first) != len(second) and not self._tokenizers_differ:
            total += (
                f" But A has {numbers.counted(len(first), 'token')} and B has {len(second):,}, and "
                "every token lowers the total. Per token, "
                f"{_describe_lead(log10_gain(*self.per_token))}."
            )
        largest = f"The largest difference, {numbers.signed(pair.difference)}, is at {token}."
        return f"{total} {largest}{self._caveat}"

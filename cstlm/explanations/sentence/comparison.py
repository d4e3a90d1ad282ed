"""Two scored sentences side by side: other words, another model, or both."""

import math
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.mixture_sentence import WidenedSentence, read_sentence
from cstlm.model.mixing.mixture import over_one_vocabulary
from cstlm.model.scorer import Scorer
from cstlm.model.tasks.bits_per_byte import bits_per_byte
from cstlm.text.tokens.subword_spelling import SPACE_MARK


class Pair(NamedTuple):
    """The numbers of two words that stand opposite each other. One of them may be missing."""

    first: int | None
    second: int | None
    difference: float  # in log10; above 0 where the second scores better


def gain(first: float, second: float) -> float:
    """Two probabilities of 0 are alike."""
    return 0.0 if first == second else second - first


def _lead(by: float) -> str:
    size = f" by {abs(by):.3f}" if math.isfinite(by) else ""
    return f"{'B' if by > 0 else 'A'} scores better{size}" if by else "They score alike"


class Comparison:
    """Models with different words are both given all of them, which makes it fair."""

    def __init__(self, reading: ScoredSentence, other: Scorer, other_text: str) -> None:
        self.is_in_bytes = reading.scorer.text.tokenizer != other.text.tokenizer
        if reading.scorer.words is not other.words and not self.is_in_bytes:
            own, other = over_one_vocabulary([reading.scorer, other])
            reading = read_sentence(own, reading.text)
        self.first, self.second = first, second = reading, read_sentence(other, other_text)
        a, b = ([each.removeprefix(SPACE_MARK) for each in side.tokens] for side in (first, second))
        blocks = SequenceMatcher(None, a, b, len(first) > 500).get_opcodes()
        self.pairs = [
            Pair(one, two, gain(self._score(first, one), self._score(second, two)))
            for _, start, stop, other_start, other_stop in blocks
            for one, two in zip_longest(range(start, stop), range(other_start, other_stop))
        ]
        sizes = [abs(pair.difference) for pair in self.pairs]
        self.largest = sizes.index(max(sizes)) if max(sizes) > 1e-9 else None
        self.per_token = first.log10 / len(first), second.log10 / len(second)

    @staticmethod
    def _score(sentence: ScoredSentence, word: int | None) -> float:
        return 0.0 if word is None else sentence.scores[word]

    @property
    def _caveat(self) -> str:
        first, second = self.first, self.second
        if first.scorer.is_normalised != second.scorer.is_normalised:
            return " But one side's scores are no probabilities, so that says little."
        if self.is_in_bytes:
            a, b = (
                bits_per_byte(each.log10, len(each.text.encode()) + 1) for each in (first, second)
            )
            return (
                f" Their tokens differ, so go by bits per byte: {a:.3f} for A, and {b:.3f} for B."
            )
        if not isinstance(first, WidenedSentence):
            return ""
        words = numbers.counted(first.scorer.types, first.formatter.noun)
        return f" To be fair, both predict the same {words}: those that either one knows."

    @property
    def verdict(self) -> str:
        if self.largest is None:
            return "A and B score every token alike."
        first, second = self.first, self.second
        one, other, difference = self.pairs[self.largest]
        sentence, word = (first, one) if other is None else (second, other)
        token = sentence.formatter.quoted([sentence.tokens[word or 0]])
        total = f"{_lead(gain(first.log10, second.log10))} in log10."
        if len(first) != len(second) and not self.is_in_bytes:
            total += (
                f" A has {len(first):,} tokens and B {len(second):,}; per token, "
                f"{_lead(gain(*self.per_token)).replace('They', 'they')}."
            )
        largest = f"The largest difference, {numbers.signed(difference)}, is at {token}."
        return f"{total} {largest}{self._caveat}"

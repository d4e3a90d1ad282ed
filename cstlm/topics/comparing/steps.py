"""Two scored sentences side by side: other words, another model, or both."""

from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

from cstlm.errors import UsageError
from cstlm.topics import numbers
from cstlm.topics.scoring.sentence import Sentence


class Pair(NamedTuple):
    """The numbers of two words that stand opposite each other. One of them may be missing."""

    first: int | None
    second: int | None
    difference: float  # in log10; above 0 where the second scores better


class Comparison:
    def __init__(self, first: Sentence, second: Sentence) -> None:
        if first.speller.by_character != second.speller.by_character:
            raise UsageError(
                "one index is by word and the other by character, so their tokens do not pair "
                "up; compare indexes of one unit"
            )
        self.first, self.second = first, second
        blocks = SequenceMatcher(None, first.tokens, second.tokens, len(first) > 500).get_opcodes()
        self.pairs = [
            Pair(one, other, self._score(second, other) - self._score(first, one))
            for _, start, stop, other_start, other_stop in blocks
            for one, other in zip_longest(range(start, stop), range(other_start, other_stop))
        ]
        sizes = [abs(pair.difference) for pair in self.pairs]
        self.largest = sizes.index(max(sizes)) if max(sizes) > 1e-9 else None

    @staticmethod
    def _score(sentence: Sentence, word: int | None) -> float:
        return 0.0 if word is None else sentence.scores[word]

    @property
    def verdict(self) -> str:
        if self.largest is None:
            return "A and B score every token alike."
        one, other, difference = self.pairs[self.largest]
        sentence, word = (self.first, one) if other is None else (self.second, other)
        token = sentence.speller.quoted([sentence.tokens[word or 0]])
        gain = self.second.log10 - self.first.log10
        return (
            f"{'B' if gain > 0 else 'A'} scores better by {abs(gain):.3f} in log10. The largest "
            f"difference, {numbers.signed(difference)}, is at {token}."
        )

"""A question, and what is said to each answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from cstlm.draw.figures import Figure
from cstlm.draw.marks import marked
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import Expected, Letter
from cstlm.text.visible import visible

WHY = "why"
GUESS = "guess"


class Mistake(NamedTuple):
    gives: Expected  # for this question's numbers
    reply: str


@dataclass(frozen=True)
class Question:
    """Its texts are marked."""

    text: str
    expected: Expected
    mistakes: Sequence[Mistake] = ()
    hint: str = ""
    solution: Sequence[str] = ()  # paragraphs
    shown: Sequence[Figure] = ()
    revealed: Sequence[Figure] | None = None  # if it differs
    link: Link | None = None  # where the explorer shows it
    choices: Sequence[str] = ()
    picks: Sequence[str] = ()  # what a click on each target types, unless that is its number
    kind: str = field(default="", kw_only=True)
    how: str = field(default="", kw_only=True)  # to answer on a screen
    printed: str = field(default="", kw_only=True)  # the answer, if not as `expected` shows it

    @property
    def answer(self) -> str:
        return self.printed or self.expected.shown

    @property
    def answer_in_full(self) -> str:
        """Marked, and with the words of a choice."""
        answer = marked("result.strong", visible(self.answer))
        if not self.choices:
            return answer
        return f"{answer}) {self.choices[self.picks.index(self.answer)].removesuffix('.')}"

    @property
    def is_telling(self) -> bool:
        """The first mistake, which is the likeliest, would not pass for a rounded answer."""
        near = (gives for gives, _ in self.mistakes[:1] if gives != self.expected)
        return not any(self.expected.matches(each.shown) for each in near)

    def mistake_in(self, given: str) -> str | None:
        """The reply of a known mistake that gives just this."""
        return next((reply for gives, reply in self.mistakes if gives.matches(given)), None)


def why(text: str, right: str, wrong: Sequence[tuple[str, str]], random: Random) -> Question:
    """Each of the `wrong` choices comes with its reply."""
    shuffled = random.sample([(right, ""), *wrong], len(wrong) + 1)
    letters = [Letter(number, len(shuffled)) for number in range(len(shuffled))]
    mistakes = [
        Mistake(letter, reply)
        for letter, (_, reply) in zip(letters, shuffled, strict=True)
        if reply
    ]
    return Question(
        text,
        letters[shuffled.index((right, ""))],
        mistakes,
        choices=[choice for choice, _ in shuffled],
        picks=[letter.shown for letter in letters],
        kind=WHY,
    )


def reshuffled(question: Question, random: Random) -> Question:
    """A question with choices, in another order."""
    choices = dict(zip(question.picks, question.choices, strict=True))
    wrong = [(choices[gives.shown], reply) for gives, reply in question.mistakes]
    return why(question.text, choices[question.answer], wrong, random)

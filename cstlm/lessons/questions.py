"""A question, with its right answer, its known mistakes, its hint and its worked solution.

Questions come from `problems/`, from `fact_questions.py`, and from the multiple-choice settings of
a lesson file. `attempt.py` follows a student's tries at one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import NamedTuple

from cstlm.draw.figures import Figure
from cstlm.draw.marks import marked
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedAnswer, ExpectedChoice
from cstlm.text.visible import visible

# These two values of `Question.kind` get special treatment.
MULTIPLE_CHOICE = "why"
GUESS = "guess"  # a warm-up question, which is not scored


class Mistake(NamedTuple):
    """The answer that a common mistake leads to, and the reply that explains the mistake."""

    answer: ExpectedAnswer
    reply: str


@dataclass(frozen=True)
class Question:
    """Everything needed to ask and grade a question. Its prose is marked text."""

    text: str
    expected: ExpectedAnswer
    mistakes: Sequence[Mistake] = ()  # the likeliest first
    hint: str = ""
    solution: Sequence[str] = ()  # paragraphs
    figures: Sequence[Figure] = ()
    revealed_figures: Sequence[Figure] | None = None  # after the answer; None keeps `figures`
    link: Link | None = None  # the explorer view on the same subject
    choices: Sequence[str] = ()
    # The text that a click on each target enters. If empty, a click enters the target's number.
    picks: Sequence[str] = ()
    kind: str = field(default="", kw_only=True)  # the name under which progress is recorded
    input_help: str = field(default="", kw_only=True)  # how to answer; left out of exports
    printed_answer: str = field(default="", kw_only=True)  # overrides `expected.shown`

    @property
    def answer(self) -> str:
        """The right answer, as plain text."""
        return self.printed_answer or self.expected.shown

    @property
    def answer_in_full(self) -> str:
        """The right answer as marked text, followed by the wording of the choice if it is one."""
        answer = marked("result.strong", visible(self.answer))
        if not self.choices:
            return answer
        return f"{answer}) {self.choices[self.picks.index(self.answer)].removesuffix('.')}"

    @property
    def detects_likeliest_mistake(self) -> bool:
        """Whether the likeliest mistake cannot pass as a rounded form of the right answer.

        A mistake that happens to give exactly the right answer does not count against this.
        """
        if not self.mistakes:
            return True
        mistaken = self.mistakes[0].answer
        return mistaken == self.expected or not self.expected.matches(mistaken.shown)

    def reply_to_mistake(self, response: str) -> str | None:
        """Return the reply to the first known mistake that leads to `response`, or None."""
        return next((reply for answer, reply in self.mistakes if answer.matches(response)), None)


def multiple_choice(
    text: str, right: str, wrong: Sequence[tuple[str, str]], random: Random
) -> Question:
    """Return a question with its choices in random order. `wrong` holds (choice, reply) pairs."""
    shuffled = random.sample([(right, ""), *wrong], len(wrong) + 1)
    letters = [ExpectedChoice(number, len(shuffled)) for number in range(len(shuffled))]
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
        kind=MULTIPLE_CHOICE,
    )


def reshuffle_choices(question: Question, random: Random) -> Question:
    """Return a multiple-choice question again, with its choices in a new random order."""
    choice_by_letter = dict(zip(question.picks, question.choices, strict=True))
    wrong = [(choice_by_letter[letter.shown], reply) for letter, reply in question.mistakes]
    shuffled = multiple_choice(question.text, choice_by_letter[question.answer], wrong, random)
    return replace(shuffled, hint=question.hint)

"""A student at one question: a named mistake, then a hint, then the worked solution."""

from dataclasses import dataclass, field, replace
from typing import Self

from cstlm.draw.marks import marked
from cstlm.errors import UsageError
from cstlm.explanations.numbers import ordinal
from cstlm.lessons.questions import GUESS, Question
from cstlm.text.visible import visible

_MOST_TRIES = 3


@dataclass(frozen=True)
class Attempt:
    question: Question
    is_open: bool = True
    misses: int = 0
    has_hint: bool = False
    verdict: str = ""  # marked
    was_solved: bool = False  # by the student
    draft: str = ""  # what clicks have put together
    recorded: set[bool] = field(default_factory=set)  # shared by all of its later states

    @property
    def first_try(self) -> bool | None:
        """Whether that was right; None until it has been made, and for a guess."""
        is_pending = self.is_open and not self.misses
        return (
            None
            if is_pending or self.question.kind == GUESS
            else self.was_solved and not self.misses
        )

    def _closed(self, opening: str, was_solved: bool = False) -> Self:
        answer = self.question.answer_in_full
        return replace(
            self, is_open=False, was_solved=was_solved, draft="", verdict=f"{opening} {answer}."
        )

    def given_up(self) -> Self:
        return self._closed("The answer is")

    def answered(self, given: str) -> Self:
        question, given = self.question, given.strip()
        if not given:
            raise UsageError("the answer is empty; type one, or press → to see it")
        if question.expected.matches(given):
            return self._closed(marked("result.strong", "✓ Right:"), True)
        shown = f"{visible(given):.24}"
        if question.kind == GUESS:
            return self._closed(f"You said {shown}. This corpus says")
        mistake, crossed = question.mistake_in(given), marked("problem", f"✗ {shown}:")
        if not mistake and (form := question.expected.form_hint(given)):
            return replace(self, draft="", verdict=marked("symbol", form))
        missed = replace(self, misses=self.misses + 1, draft="")
        if question.choices or (mistake and not self.misses):
            return replace(missed, verdict=f"{crossed} {mistake}")
        if (parts := question.expected.right_parts(given)).count(False) == 1 < len(parts):
            crossed += f" Only the {ordinal(parts.index(False) + 1)} is wrong."
        if question.hint and not self.has_hint:
            return replace(missed, has_hint=True, verdict=f"{crossed} {question.hint}")
        if missed.misses < (_MOST_TRIES if mistake else 2):
            return replace(missed, verdict=f"{crossed} {mistake or 'Not that. Look once more.'}")
        return missed._closed(f"{crossed} The answer is")

    def picked(self, number: int) -> Self:
        """A second click takes a number back."""
        if self.question.picks:
            return replace(self, draft=self.question.picks[number])
        before = self.draft.split()
        after = (
            [each for each in before if each != str(number)]
            if str(number) in before
            else [*before, str(number)]
        )
        return replace(self, draft=" ".join(after))

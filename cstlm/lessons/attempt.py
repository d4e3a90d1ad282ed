"""A student's tries at one question, and the feedback that each try gets.

Feedback gives away as little as it can. It first explains a known mistake, then offers the hint,
and only then reveals the answer. `question_page.py` shows the feedback.
"""

from dataclasses import dataclass, field, replace
from typing import Self

from cstlm.draw.marks import marked
from cstlm.errors import UsageError
from cstlm.explanations.numbers import ordinal
from cstlm.lessons.answers import require_short_answer
from cstlm.lessons.questions import GUESS, Question
from cstlm.text.visible import visible

# The answer is revealed after this many misses, unless there is still a hint to give.
_MAX_MISSES = 2
_MAX_MISSES_WITH_KNOWN_MISTAKE = 3
_MAX_ECHOED_LENGTH = 24  # characters of the response that the feedback repeats


@dataclass(frozen=True)
class Attempt:
    """The state of one question. Each action of the student returns a new state."""

    question: Question
    is_open: bool = True  # False once the answer has been found or revealed
    misses: int = 0
    hint_was_shown: bool = False
    verdict: str = ""  # the latest feedback, as marked text
    was_solved: bool = False  # whether the student found the answer
    draft: str = ""  # the answer entered so far by clicks or arrow keys
    # The result of the first try, once it has been saved. All states of an attempt share this
    # mutable set, so that the result is saved only once.
    recorded: set[bool] = field(default_factory=set)

    @property
    def first_try(self) -> bool | None:
        """Whether the first try was right. It is None before that try, and for a guess."""
        is_untried = self.is_open and not self.misses
        if is_untried or self.question.kind == GUESS:
            return None
        return self.was_solved and not self.misses

    def _close(self, lead_in: str, was_solved: bool = False) -> Self:
        """Return the final state, whose verdict is `lead_in` followed by the right answer."""
        verdict = f"{lead_in} {self.question.answer_in_full}."
        return replace(self, is_open=False, was_solved=was_solved, draft="", verdict=verdict)

    def with_hint(self) -> Self:
        """Show the hint at the student's request. This does not count as a miss."""
        verdict = f"{marked('symbol.strong', 'Hint:')} {self.question.hint}"
        return replace(self, hint_was_shown=True, verdict=verdict)

    def give_up(self) -> Self:
        return self._close("The answer is")

    def respond(self, response: str) -> Self:
        """Grade `response`, and return the new state. A response of the wrong form is no miss."""
        question, response = self.question, response.strip()
        if not response:
            raise UsageError("your answer is empty; type an answer, or press → to reveal it")
        require_short_answer(response)
        if question.expected.matches(response):
            return self._close(marked("result.strong", "✓ Correct:"), was_solved=True)
        echo = visible(response)[:_MAX_ECHOED_LENGTH]
        if question.kind == GUESS:
            return self._close(f"You guessed {echo}. In this corpus, the answer is")
        reply = question.reply_to_mistake(response)
        if not reply and (form_hint := question.expected.form_hint(response)):
            return replace(self, draft="", verdict=marked("symbol", form_hint))

        lead_in = marked("problem", f"✗ {echo}:")
        missed = replace(self, misses=self.misses + 1, draft="")
        if question.choices:  # Every wrong choice has a reply, so the hint accompanies it.
            return replace(missed, verdict=f"{lead_in} {reply} {question.hint}".rstrip())
        is_new_mistake = reply and reply not in self.verdict
        if is_new_mistake and missed.misses < _MAX_MISSES_WITH_KNOWN_MISTAKE:
            return replace(missed, verdict=f"{lead_in} {reply}")
        right_parts = question.expected.right_parts(response)
        if is_close := len(right_parts) > 1 and right_parts.count(False) == 1:
            lead_in += f" Only the {ordinal(right_parts.index(False) + 1)} number is wrong."
        if question.hint and not self.hint_was_shown:
            return replace(missed, hint_was_shown=True, verdict=f"{lead_in} {question.hint}")
        if missed.misses < (_MAX_MISSES_WITH_KNOWN_MISTAKE if reply else _MAX_MISSES):
            reply = reply or ("Try again." if is_close else "That is not correct. Try again.")
            return replace(missed, verdict=f"{lead_in} {reply}")
        return missed._close(f"{lead_in} The answer is")

    def pick(self, number: int) -> Self:
        """Enter click target `number` in the draft.

        If the question has `picks`, the pick replaces the draft. Otherwise the number is appended,
        or removed if the draft already has it.
        """
        if self.question.picks:
            return replace(self, draft=self.question.picks[number])
        picked = self.draft.split()
        if str(number) in picked:
            picked.remove(str(number))
        else:
            picked.append(str(number))
        return replace(self, draft=" ".join(picked))

"""Lets the student change the value of a `vary:` or `try:` setting, and redraws that one page.

The arrow keys and the mouse choose from a row of values, and the input line takes a typed value.
A page with a control has no question, so on any other page this class defers to `QuestionPage`.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from cstlm.draw.figures import Figure
from cstlm.draw.marks import MarkedLines, marked
from cstlm.errors import UsageError, require_at_most
from cstlm.lessons.controls import Control
from cstlm.lessons.lesson_file import LessonError
from cstlm.lessons.question_page import QuestionPage, Subject
from cstlm.lessons.staged_lesson import LessonPage, PageDisplay
from cstlm.pages.page import Outcome
from cstlm.text.visible import visible

_MAX_TYPED_LENGTH = 200


@dataclass(frozen=True, eq=False, kw_only=True)
class PlayPage(QuestionPage[Subject]):
    """A lesson page that is staged again whenever the student changes one of its values."""

    chosen: tuple[str, ...] = ()  # the value of each control; empty until one is changed

    @property
    def _varied(self) -> Control | None:
        return next((each for each in self.lesson_page.controls if each.choices), None)

    @property
    def _typed(self) -> Control | None:
        return next((each for each in self.lesson_page.controls if not each.choices), None)

    @property
    def _starting_values(self) -> dict[Control, str]:
        return {each: each.start for each in self.lesson_page.controls}

    @property
    def _values(self) -> dict[Control, str]:
        return self._starting_values | dict(
            zip(self.lesson_page.controls, self.chosen, strict=False)
        )

    def _restaged(self, values: dict[Control, str]) -> LessonPage:
        assert self.lesson_page.restage
        return self.lesson_page.restage(tuple(values.values()))

    def _with_value(self, control: Control, value: str) -> Self:
        """Return the page for a new value. If that cannot be shown, the page says why instead."""
        values = self._values | {control: value}
        try:
            lesson_page = self._restaged(values)
        except LessonError as error:
            reason = f"This page cannot show ‘{visible(value)}’, because {visible(error.cause)}."
            paragraphs = [marked("problem", reason), "Try another value, or press → to continue."]
            display = PageDisplay(self.session, None, paragraphs)
            lesson_page = self.lesson_page._replace(first=display)
        session, chosen = lesson_page.first.session, tuple(values.values())
        return replace(self, session=session, lesson_page=lesson_page, chosen=chosen)

    @cached_property
    def figure_variants(self) -> list[Sequence[Figure]]:
        """The figures on show, and those for every value in the row, so that no pane moves."""
        variants = [self.display.figures]
        if control := self._varied or self._typed:
            for value in control.choices or [control.start]:
                with suppress(LessonError):
                    page = self._restaged(self._starting_values | {control: value})
                    variants.append(page.first.figures)
        return variants

    def top_lines(self, width: int) -> MarkedLines:
        return control.lines(self._values[control], width) if (control := self._varied) else []

    @property
    def row_name(self) -> str:  # type: ignore[override]
        return "change value" if self._varied else super().row_name

    def scroll(self, by: int) -> Self:
        """Move to the next value in the row for ↑, or to the previous one for ↓."""
        if not (control := self._varied):
            return super().scroll(by)
        number = control.choices.index(self._values[control]) + (1 if by < 0 else -1)
        is_in_row = 0 <= number < len(control.choices)
        return self._with_value(control, control.choices[number]) if is_in_row else self

    def click(self, kind: str, number: int) -> Outcome:
        if kind == "value" and (control := self._varied) and number < len(control.choices):
            return self._with_value(control, control.choices[number])
        return super().click(kind, number)

    @property
    def prompt(self) -> str:
        return f"{visible(self._typed.label)} (type, then Enter)" if self._typed else super().prompt

    @property
    def text(self) -> str:
        return visible(self._values[self._typed]) if self._typed else super().text

    @property
    def captures_typing(self) -> bool:
        return bool(self._typed) or super().captures_typing

    def completion(self, text: str) -> str | None:
        return self.basic_formatter.completion(text) if self._typed else None

    def submit(self, text: str) -> Outcome:
        if not self._typed:
            return super().submit(text)
        if not (value := " ".join(text.split())):
            raise UsageError("the value is empty; type a value, or press → to continue")
        require_at_most(_MAX_TYPED_LENGTH, len(value), "a value", "characters")
        return self._with_value(self._typed, value)

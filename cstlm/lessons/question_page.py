"""One page of a lesson or of practice: its text beside its pictures, and its question."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

from cstlm.draw.lines import target, width_of, wrap
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import POINTER, Column, Pane, PaneSize, PaneTree, Row, Sheet, wrapped
from cstlm.errors import UsageError
from cstlm.lessons.attempt import Attempt
from cstlm.lessons.progress import Progress, progress_of
from cstlm.lessons.questions import Question
from cstlm.lessons.script import LessonPage, Showing
from cstlm.pages.narration import working_lines
from cstlm.pages.page import AnyPage, Ask, Detour, Key, Outcome, Page

_NARROWEST_TEXT, _ROOM_FOR_FORMULAS, _WIDEST_TEXT = 34, 44, 72
_WIDEST_CAPTION = 30

_LONGEST_UNBROKEN, _GLUE = 16, "\N{NO-BREAK SPACE}"

Subject = TypeVar("Subject")


def _wrapped(paragraphs: Sequence[str], width: int, is_spaced: bool = False) -> MarkedLines:
    """An interval, or the arguments of a RANK, stay on one line."""

    def unbroken(match: re.Match[str]) -> str:
        is_short = width_of(match[0]) <= _LONGEST_UNBROKEN
        return match[0].replace(" ", _GLUE) if is_short else match[0]

    kept = [re.sub(r"[(\[][^()\[\]]*[)\]]", unbroken, each) for each in paragraphs]
    return [line.replace(_GLUE, " ") for line in wrapped(kept, width, is_spaced)]


@dataclass(frozen=True, eq=False, kw_only=True)
class QuestionPage(Page[Subject]):
    """A question holds its page until it is answered or passed."""

    stop: LessonPage
    attempt: Attempt | None

    step_name, plays, needs_corpus = "page", False, False

    @property
    def progress(self) -> Progress:
        return progress_of(self.session.may_use_files)

    @property
    def asked(self) -> Question | None:
        return self.attempt.question if self.attempt and self.attempt.is_open else None

    @property
    def showing(self) -> Showing:
        return self.stop.first if self.asked or not self.stop.revealed else self.stop.revealed

    @cached_property
    def _view(self) -> AnyPage:
        return self.showing.open()

    def with_attempt(self, attempt: Attempt) -> Self:
        return replace(self, attempt=attempt)

    def record(self, is_right: bool) -> None:
        """The first try at this page's question."""
        assert self.attempt
        if self.attempt.question.kind:
            self.progress.record_kind(self.attempt.question.kind, is_right)

    def arrive(self) -> None:
        attempt = self.attempt
        if attempt and attempt.first_try is not None and not attempt.recorded:
            attempt.recorded.add(attempt.first_try)
            self.record(attempt.first_try)

    @property
    def question(self) -> str:
        return self.stop.title

    @property
    def prompt(self) -> str:
        return "Your answer" if self.asked else ""

    @property
    def text(self) -> str:
        return self.attempt.draft if self.attempt else ""

    @property
    def takes_text(self) -> bool:
        return bool(self.asked)

    @property
    def enter_name(self) -> str:
        return "answer" if self.asked else "go on"

    @property
    def row_name(self) -> str:  # type: ignore[override]
        return "choose" if self.asked and self.asked.choices else ""

    def onwards(self, by: int) -> Self:
        raise NotImplementedError

    def advance(self, by: int) -> Self:
        if self.attempt and self.asked and by > 0:
            return self.with_attempt(self.attempt.given_up())
        return self.onwards(1 if by > 0 else -1)

    def scroll(self, by: int) -> Self:
        if not (self.attempt and self.asked and self.asked.choices):
            return self
        letters, draft = self.asked.picks, self.attempt.draft
        number = letters.index(draft) + (1 if by > 0 else -1) if draft else 0
        return self.with_attempt(self.attempt.picked(number % len(letters)))

    def click(self, kind: str, number: int) -> Outcome:
        if kind == "pick" and self.attempt and self.asked:
            return self.with_attempt(self.attempt.picked(number))
        return self.at_step(number) if kind == "dot" else None

    def enter(self) -> Outcome:
        if self.asked:
            return self.submit(self.text) if self.text else Ask.EDIT
        return self.advance(1)

    def submit(self, text: str) -> Outcome:
        if not (self.attempt and self.asked):
            raise UsageError("there is no question open; press → to go on")
        return self.with_attempt(self.attempt.answered(text))

    def completion(self, text: str) -> None:
        return None

    def own_keys(self) -> list[Key]:
        showing = self.showing
        if self.asked or not showing.link:
            return []
        return [Key("e", "explore this", lambda: Detour(showing.session, self._view.place()))]

    @property
    def afterword(self) -> str:
        """What comes last, once the question is closed."""
        return ""

    def _choices(self, question: Question, width: int) -> MarkedLines:
        lines = []
        for number, (letter, choice) in enumerate(
            zip(question.picks, question.choices, strict=False)
        ):
            start = (
                f"{POINTER if letter == self.text else ' '}{marked('symbol.strong', f'{letter})')}"
            )
            lines += [target("pick", number, each) for each in wrap(f"{start} {choice}", width, 4)]
        return lines

    def _text_lines(self, width: int, is_spaced: bool) -> MarkedLines:
        attempt, paragraphs, gap = self.attempt, self.showing.paragraphs, [""] if is_spaced else []
        if not attempt:
            return _wrapped(paragraphs, width, is_spaced)
        question = attempt.question
        if not attempt.is_open:
            return _wrapped(
                [attempt.verdict, *question.solution, *paragraphs, self.afterword], width, is_spaced
            )
        asked = f"{marked('symbol.strong', '?')} {strong(question.text)} {faint(question.how)}"
        reply = [*gap, *_wrapped([attempt.verdict], width)] if attempt.verdict else []
        return [
            *_wrapped([*paragraphs, asked], width, is_spaced),
            *self._choices(question, width),
            *reply,
        ]

    def _figure_lines(self, width: int, is_spaced: bool) -> MarkedLines:
        gap = [""] if is_spaced else []
        blocks = (
            [*gap, *map(faint, wrap(each.title, width)), *each.lines(width)]
            for each in self.showing.figures
        )
        return [line for block in blocks for line in block]

    def _text(self, room: PaneSize, has_figures: bool = False, may_space: bool = True) -> Sheet:
        """With empty lines where there is room for them. A reply stays in sight."""
        for is_spaced in (may_space, False):
            text = [*([""] if is_spaced else []), *self._text_lines(room.width, is_spaced)]
            lines = text + (self._figure_lines(room.width, is_spaced) if has_figures else [])
            if len(lines) <= room.height:
                break
        has_reply = self.attempt and self.asked and self.attempt.verdict
        return Sheet.of(lines, range(len(text) - 1, len(text)) if has_reply else range(0))

    def _figures(self, room: PaneSize) -> MarkedLines:
        spaced = self._figure_lines(room.width, True)
        return spaced if len(spaced) <= room.height else self._figure_lines(room.width, False)

    def _with_view(self) -> PaneTree:
        def working(room: PaneSize) -> MarkedLines:
            return [] if self.asked else working_lines(self._view.working(), room.width)

        figure, formulas = (
            self._view.figure(self.showing.asks),
            Pane("", working, priority=1, shortest=1),
        )
        beside = Pane("", self._text, narrowest=30, widest=64)
        above = Pane("", lambda room: self._text(room, may_space=False), tallest=9)
        stacked = Column(above, Column(figure, replace(formulas, priority=0), priority=1))
        return Row(figure, Column(beside, formulas), otherwise=stacked)

    def panes(self) -> PaneTree:
        if self.showing.draws_view:
            return self._with_view()
        text = Pane("", self._text, narrowest=_NARROWEST_TEXT, widest=_WIDEST_TEXT)
        if not (figures := self.showing.figures):
            return Row(text)
        width = max(max(each.width, min(width_of(each.title), _WIDEST_CAPTION)) for each in figures)
        pictures = Pane("", self._figures, narrowest=width, widest=width + 14)
        stacked = Pane("", lambda room: self._text(room, has_figures=True))
        roomy = replace(text, narrowest=_ROOM_FOR_FORMULAS)
        return Row(roomy, pictures, otherwise=Row(text, pictures, otherwise=stacked))

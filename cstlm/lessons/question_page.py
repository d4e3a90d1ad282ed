"""The base class of the explorer pages that show a lesson page or a practice problem.

It lays out the text and the figures, passes the student's input to an `Attempt`, and records the
first try. The subclasses `LessonReaderPage` and `PracticePage` decide which page comes next.

A small screen has the text beside the figures, without borders. A large one has the text above the
figures at a fixed width, beside a sidebar that shows the student's progress.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

from cstlm.draw.figures import Figure
from cstlm.draw.lines import clickable, protect_formulas, restore_spaces, width_of, wrap
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import (
    POINTER,
    Column,
    LineSource,
    Pane,
    PaneContent,
    PaneSize,
    PaneTree,
    Row,
    wrap_paragraphs,
)
from cstlm.errors import UsageError
from cstlm.lessons.attempt import Attempt
from cstlm.lessons.progress import Progress, shared_progress
from cstlm.lessons.questions import Question
from cstlm.lessons.staged_lesson import LessonPage, PageDisplay
from cstlm.pages.narration import formula_lines
from cstlm.pages.page import AnyPage, AppRequest, Key, LinkInSession, Outcome, Page

# All widths are in terminal columns.
_MIN_TEXT_WIDTH = 34
_PREFERRED_MIN_TEXT_WIDTH = 44  # enough for a formula
_MAX_TEXT_WIDTH = 72
_MAX_TOP_WIDTH = 78
_MAX_CAPTION_WIDTH = 30  # A longer caption wraps instead of widening its figure's pane.
_MAX_EXTRA_FIGURE_WIDTH = 14  # how much wider than its figures that pane may grow
_MAX_UNBROKEN_WIDTH = 16

# The inner sizes of the panes on a large screen. They are the same on every page.
_LARGE_WIDTH = 84
_LARGE_TEXT_MARGIN = 3  # on each side of the narration
_LARGE_HEIGHT = 34  # of the sidebar, which is as tall as the text and the figures together
_LARGE_TEXT_HEIGHT = 14
_SIDEBAR_MIN_WIDTH, _SIDEBAR_MAX_WIDTH = 26, 44
_BORDER_HEIGHT = 2

Subject = TypeVar("Subject")


def _wrap_paragraphs(paragraphs: Sequence[str], width: int, is_spaced: bool = False) -> MarkedLines:
    """Wrap paragraphs, keeping each short formula on one line."""
    protected = [protect_formulas(paragraph, _MAX_UNBROKEN_WIDTH) for paragraph in paragraphs]
    return [restore_spaces(line) for line in wrap_paragraphs(protected, width, is_spaced)]


def _fixed_pane(title: str, lines: MarkedLines, size: PaneSize) -> Pane:
    """Return a pane that keeps this inner size, whatever its lines are."""
    width, height = size
    return Pane(title, lambda _: lines, min_width=width, max_width=width, reserved=height)


def _centred(block: MarkedLines, block_size: PaneSize, size: PaneSize) -> MarkedLines:
    """Move a block of lines to the middle of an area of `size`, as if it filled `block_size`."""
    indent = " " * ((size.width - block_size.width) // 2)
    return [""] * ((size.height - block_size.height) // 2) + [indent + line for line in block]


def _figure_lines(figures: Sequence[Figure], width: int, is_spaced: bool) -> MarkedLines:
    gap = [""] if is_spaced else []
    blocks = ([*gap, *map(faint, wrap(each.title, width)), *each.lines(width)] for each in figures)
    return [line for block in blocks for line in block]


@dataclass(frozen=True, eq=False, kw_only=True)
class QuestionPage(Page[Subject]):
    """An explorer page that shows one `LessonPage`.

    While a question is open, moving forward reveals its answer instead of turning the page.
    """

    lesson_page: LessonPage
    attempt: Attempt | None  # None if the page has no question

    step_name = "page"
    can_autoplay = False
    needs_corpus = False

    @property
    def progress(self) -> Progress:
        return shared_progress(self.session.may_use_files)

    @property
    def open_question(self) -> Question | None:
        """The question that is waiting for an answer, if there is one."""
        return self.attempt.question if self.attempt and self.attempt.is_open else None

    @property
    def display(self) -> PageDisplay:
        """What the page shows now, which changes once its question is closed."""
        if self.lesson_page.revealed and not self.open_question:
            return self.lesson_page.revealed
        return self.lesson_page.first

    @cached_property
    def _view(self) -> AnyPage:
        """The explorer page that the current display links to."""
        return self.display.open()

    def with_attempt(self, attempt: Attempt) -> Self:
        return replace(self, attempt=attempt)

    def record_first_try(self, is_right: bool) -> None:
        """Save the result of the first try at this page's question."""
        assert self.attempt
        if self.attempt.question.kind:
            self.progress.record_kind(self.attempt.question.kind, is_right)

    @property
    def unsaved_try(self) -> bool | None:
        """Whether the first try was right, if it is not saved yet. A page is drawn before that."""
        return self.attempt.first_try if self.attempt and not self.attempt.recorded else None

    def on_shown(self) -> None:
        if self.attempt and (is_right := self.unsaved_try) is not None:
            self.attempt.recorded.add(is_right)
            self.record_first_try(is_right)

    @property
    def question(self) -> str:
        return self.lesson_page.title

    @property
    def prompt(self) -> str:
        return "Your answer" if self.open_question else ""

    @property
    def text(self) -> str:
        return self.attempt.draft if self.attempt else ""

    @property
    def captures_typing(self) -> bool:
        return bool(self.open_question)

    @property
    def enter_name(self) -> str:
        return "check" if self.open_question else "continue"

    @property
    def row_name(self) -> str:  # type: ignore[override]
        return "choose" if self.open_question and self.open_question.choices else ""

    def turn_page(self, by: int) -> Self:
        """Return the next page if `by` is 1, or the previous page if it is -1."""
        raise NotImplementedError

    def advance(self, by: int) -> Self:
        if self.attempt and self.open_question and by > 0:
            return self.with_attempt(self.attempt.give_up())
        return self.turn_page(1 if by > 0 else -1)

    def scroll(self, by: int) -> Self:
        """Move the pointer through the choices of a multiple-choice question."""
        if not (self.attempt and self.open_question and self.open_question.choices):
            return self
        letters, draft = self.open_question.picks, self.attempt.draft
        direction = 1 if by > 0 else -1
        number = letters.index(draft) + direction if draft else 0
        return self.with_attempt(self.attempt.pick(number % len(letters)))

    def click(self, kind: str, number: int) -> Outcome:
        if kind == "pick" and self.attempt and self.open_question:
            return self.with_attempt(self.attempt.pick(number))
        # The explorer's frame draws one clickable dot for each page, and the sidebar a title.
        return self.at_step(number) if kind == "dot" else None

    def enter(self) -> Outcome:
        if self.open_question:
            return self.submit(self.text) if self.text else AppRequest.EDIT_INPUT
        return self.advance(1)

    def submit(self, text: str) -> Outcome:
        if not (self.attempt and self.open_question):
            raise UsageError("there is no question to answer here; press → to continue")
        return self.with_attempt(self.attempt.respond(text))

    def completion(self, text: str) -> str | None:
        return None

    def extra_keys(self) -> list[Key]:
        attempt, display = self.attempt, self.display
        if attempt and attempt.is_open:
            reveal = Key("right", "show answer", lambda: self.advance(1))
            hint = Key("tab", "hint", lambda: self.with_attempt(attempt.with_hint()))
            return [reveal, hint] if attempt.question.hint else [reveal]
        if not display.link:
            return []
        return [
            Key("e", "explore this", lambda: LinkInSession(display.session, self._view.link_here()))
        ]

    @property
    def closing_note(self) -> str:
        """A last paragraph to show once the question is closed."""
        return ""

    @property
    def figure_variants(self) -> list[Sequence[Figure]]:
        """The figures on show, and then any others that the layout must leave room for."""
        return [self.display.figures]

    def top_lines(self, width: int) -> MarkedLines:
        """Draw any lines that need the page's full width, and go above the narration."""
        return []

    def sidebar(self) -> tuple[str, LineSource]:
        """Return the title and the content of the pane that shows progress on a large screen."""
        raise NotImplementedError

    def _choice_lines(self, question: Question, width: int) -> MarkedLines:
        """Draw the choices as click targets, with a pointer at the selected one."""
        lines = []
        for number, choice in enumerate(question.choices):
            letter = question.picks[number]
            pointer = POINTER if letter == self.text else " "
            label = marked("symbol.strong", f"{letter})")
            choice_lines = wrap(f"{pointer}{label} {choice}", width, indent=4)
            lines += [clickable("pick", number, line) for line in choice_lines]
        return lines

    def _text_lines(self, width: int, is_spaced: bool) -> MarkedLines:
        """Draw the narration with the question, which stays in view once it is answered."""
        attempt, paragraphs = self.attempt, self.display.paragraphs
        if self.lesson_page.is_optional and (not attempt or attempt.is_open):
            paragraphs = [faint("You may skip this optional page."), *paragraphs]
        if not attempt:
            return _wrap_paragraphs(paragraphs, width, is_spaced)
        question = attempt.question
        question_mark = marked("symbol.strong", "?")
        if not attempt.is_open:
            answer = [attempt.verdict, *question.solution, *paragraphs, self.closing_note]
            return _wrap_paragraphs([f"{question_mark} {question.text}", *answer], width, is_spaced)
        prompt = f"{question_mark} {strong(question.text)} {faint(question.input_help)}"
        gap = [""] if is_spaced else []
        reply = [*gap, *_wrap_paragraphs([attempt.verdict], width)] if attempt.verdict else []
        return [
            *_wrap_paragraphs([*paragraphs, prompt], width, is_spaced),
            *self._choice_lines(question, width),
            *reply,
        ]

    def _text_content(
        self, size: PaneSize, include_figures: bool = False, may_space: bool = True
    ) -> PaneContent:
        """Draw the text pane, with blank lines between paragraphs if they are allowed and fit.

        If the pane has to scroll, the feedback on the last try stays in view.
        """
        for is_spaced in (may_space, False):
            top_margin = [""] if is_spaced else []
            text = top_margin + self._text_lines(size.width, is_spaced)
            figures = self.display.figures if include_figures else ()
            lines = text + _figure_lines(figures, size.width, is_spaced)
            if len(lines) <= size.height:
                break
        has_reply = self.attempt and self.open_question and self.attempt.verdict
        return PaneContent.of(lines, range(len(text) - 1, len(text)) if has_reply else range(0))

    def _fit_figures(self, size: PaneSize) -> MarkedLines:
        """Draw the figures, with blank lines between them if those fit."""
        is_spaced = all(
            len(_figure_lines(figures, size.width, is_spaced=True)) <= size.height
            for figures in self.figure_variants
        )
        return _figure_lines(self.display.figures, size.width, is_spaced)

    def _formula_lines(self, size: PaneSize) -> MarkedLines:
        """Draw the view's formulas, unless they would give away the answer to an open question."""
        return [] if self.open_question else formula_lines(self._view.formulas(), size.width)

    @cached_property
    def _view_figure(self) -> PaneTree:
        return self._view.figure(self.display.hide_answer)

    def _small_panes_with_view(self) -> PaneTree:
        """Lay out the explorer view with the text beside it, or above it on a narrow screen."""
        figure = self._view_figure
        formulas = Pane("", self._formula_lines, priority=1, min_height=1)
        beside = Pane("", self._text_content, min_width=30, max_width=64)
        above = Pane("", lambda size: self._text_content(size, may_space=False), max_height=9)
        stacked = Column(above, Column(figure, replace(formulas, priority=0), priority=1))
        return Row(figure, Column(beside, formulas), otherwise=stacked)

    def _small_panes(self) -> PaneTree:
        if self.display.draws_view:
            return self._small_panes_with_view()
        text = Pane("", self._text_content, min_width=_MIN_TEXT_WIDTH, max_width=_MAX_TEXT_WIDTH)
        if not (figures := [figure for each in self.figure_variants for figure in each]):
            return Row(text)
        width = max(
            max(figure.width, min(width_of(figure.title), _MAX_CAPTION_WIDTH)) for figure in figures
        )
        pictures = Pane(
            "", self._fit_figures, min_width=width, max_width=width + _MAX_EXTRA_FIGURE_WIDTH
        )
        stacked = Pane("", lambda size: self._text_content(size, include_figures=True))
        roomy = replace(text, min_width=_PREFERRED_MIN_TEXT_WIDTH)
        # A row that does not fit falls back on its `otherwise` layout.
        return Row(roomy, pictures, otherwise=Row(text, pictures, otherwise=stacked))

    def _large_text_pane(self, wanted_height: int, available_height: int = _LARGE_HEIGHT) -> Pane:
        """Return the narration in a box that has `wanted_height` lines, or more if it must.

        Blank lines separate the paragraphs, unless the text would then exceed `available_height`.
        """
        width = _LARGE_WIDTH - 2 * _LARGE_TEXT_MARGIN
        for is_spaced in (True, False):
            lines = self._text_lines(width, is_spaced)
            if top := self.top_lines(width):
                lines = [*top, "", *lines]
            padded = ["", *(" " * _LARGE_TEXT_MARGIN + line for line in lines)]
            if len(padded) <= available_height:
                break
        size = PaneSize(_LARGE_WIDTH, max(wanted_height, len(padded)))
        return _fixed_pane(self.question, padded, size)

    def _large_column(self) -> PaneTree:
        """Return the text and what goes below it, to fill the height of the sidebar."""
        if self.display.draws_view:  # A view has its own borders, and may use more width.
            formulas = Pane("", self._formula_lines, max_width=_LARGE_WIDTH)
            return Column(self._large_text_pane(0), Column(self._view_figure, formulas, priority=1))
        if not any(variants := self.figure_variants):
            return self._large_text_pane(_LARGE_HEIGHT)
        width = max(_LARGE_WIDTH, *(figure.width for each in variants for figure in each))
        blocks = [_figure_lines(each, width, is_spaced=True)[1:] for each in variants]
        largest = PaneSize(
            max(width_of(line) for block in blocks for line in block), max(map(len, blocks))
        )
        shared_height = _LARGE_HEIGHT - _BORDER_HEIGHT
        available_height = shared_height - largest.height
        text = self._large_text_pane(min(_LARGE_TEXT_HEIGHT, available_height), available_height)
        size = PaneSize(width, shared_height - text.reserved)
        lines = _centred(blocks[0], largest, size)
        return Column(text, _fixed_pane("Figure", lines, size))

    def panes(self) -> PaneTree:
        sidebar = Pane(
            *self.sidebar(),
            min_width=_SIDEBAR_MIN_WIDTH,
            max_width=_SIDEBAR_MAX_WIDTH,
            max_height=_LARGE_HEIGHT,
            reserved=_LARGE_HEIGHT,
        )
        small = self._small_panes()
        if self.top_lines(_MAX_TOP_WIDTH):
            top = Pane("", lambda size: self.top_lines(size.width), max_width=_MAX_TOP_WIDTH)
            small = Column(top, small)
        return Row(
            sidebar,
            self._large_column(),
            otherwise=small,
            min_height=_LARGE_HEIGHT + _BORDER_HEIGHT,
        )

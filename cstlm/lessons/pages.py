"""The Lessons view: the list, a lesson page by page, and practice."""

from functools import cache

from cstlm.draw.grid import grid
from cstlm.draw.lines import wrap
from cstlm.draw.marks import Block, faint, marked, strong
from cstlm.errors import UsageError
from cstlm.lessons.facts import Scene
from cstlm.lessons.lesson_file import Lesson, built_in_lessons
from cstlm.lessons.practice import exercise
from cstlm.lessons.progress import Progress
from cstlm.lessons.questions import Question
from cstlm.lessons.staging import Script, Showing, Stop, stage
from cstlm.text.visible import visible
from cstlm.topics.layout import (
    BORDER_HEIGHT,
    BORDER_WIDTH,
    around,
    beside,
    choices,
    panel,
    prose,
    working_lines,
)
from cstlm.topics.page import Ask, Key, Outcome, Page, Replace, is_small
from cstlm.topics.session import Session
from cstlm.topics.steps import Link

_NARROWEST_TEXT, _WIDEST_TEXT = 32, 66
_LEAST_FIGURE_HEIGHT = 9
_ENDLESS = 10**9

progress_of = cache(Progress)


class LessonListPage(Page):
    name, title = "lessons", "Lessons"
    step_name = row_name = "lesson"
    keeps_session = True
    about = """
        Each lesson takes ten to fifteen minutes, and they build on each other. The first gives a
        quick tour of the paper's Figure 2; if it goes too fast, take the next three and come back.

        A lesson goes on where you left it. Tab leads to practice questions on the loaded corpus.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._lessons, self._progress = built_in_lessons(), progress_of(session.may_use_files)
        if isinstance(subject, Lesson):
            self._lessons += [subject] * (subject not in self._lessons)
            self.row = self._lessons.index(subject)

    @property
    def rows(self) -> int:
        return len(self._lessons)

    def link(self) -> Link:
        lesson = self._lessons[self.row]
        page = mark.page if (mark := self._progress.bookmark(lesson.key)) else 0
        return Link("lessons/lesson", lesson, "it", page if 0 < page < len(lesson.pages) - 1 else 0)

    def _state(self, lesson: Lesson) -> str:
        mark, pages = self._progress.bookmark(lesson.key), len(lesson.pages)
        if mark and mark.is_finished:
            return marked("result", "✓ finished")
        return (
            marked("symbol", f"page {mark.page + 1} of {pages}")
            if mark
            else faint(f"{pages} pages")
        )

    def draw(self, width: int, height: int) -> Block:
        inner, told = width - BORDER_WIDTH, prose(visible(self._lessons[self.row].aim), width)
        shown = around(self.row, self.rows, height - len(told) - BORDER_HEIGHT)
        rows = [
            [
                faint(number + 1),
                strong(visible(each.title)),
                faint(visible(each.key)),
                self._state(each),
            ]
            for number, each in enumerate(self._lessons)
        ]
        table = grid(rows, "><<<", width=inner - 2, elastic=2)[shown.start : shown.stop]
        return panel("Lessons", choices(table, shown, self.row, inner), width) + told


class StopsPage(Page):
    """Narration beside a real view. A question holds its page until it is answered or passed."""

    step_name, row_name, counted = "page", "scroll", "page"
    keeps_session = True

    def stop_at(self, step: int) -> Stop:
        raise NotImplementedError

    def go_to_step(self, step: int) -> None:
        super().go_to_step(step)
        self._stop = self.stop_at(self.step)
        self._show(self._stop.first, self._stop.question, "")

    def _show(self, showing: Showing, question: Question | None, verdict: str) -> None:
        self._showing, self.question, self._verdict = showing, question, verdict
        self._figure, self._top, self._hidden = showing.open(), 0, 0
        self.session, self.speller, self.store = (
            showing.session,
            self._figure.speller,
            self._figure.store,
        )
        self.prompt, self.takes_digits = ("Your answer", True) if question else ("", False)

    def _reveal(self, verdict: str) -> None:
        assert self.question and self._stop.revealed
        answer = marked("result.strong", visible(self.question.answer))
        self._show(self._stop.revealed, None, f"{verdict} {answer}.")

    @property
    def crumb(self) -> str:
        return self._stop.title

    def advance(self, by: int) -> bool:
        if self.question and by > 0:
            self._reveal("The answer is")
            return True
        return 0 <= self.step + by < self.steps and super().advance(by)

    def scroll(self, by: int) -> None:
        if self._hidden:
            self._top = min(max(self._top + by, 0), self._hidden)
        elif self._figure.row_name:
            self._figure.scroll(by)

    def pick(self, kind: str, number: int) -> None:
        if kind == "dot":
            self.go_to_step(number)

    def enter(self) -> Outcome:
        if self.question:
            return Ask.EDIT
        self.advance(1)
        return None

    def submit(self, text: str) -> Outcome:
        if not self.question:
            raise UsageError("there is no question open; press → to go on")
        if hint := self.question.hint_for(text):
            self._verdict = marked("problem", f"✗ {visible(text.strip()):.30}: ") + hint
        else:
            self._reveal(marked("result.strong", "✓ Right:"))
        return None

    def completion(self, text: str) -> None:
        return None

    def keys(self) -> list[Key]:
        answer = [Key("enter", "answer", self.enter)] * bool(self.question)
        return [*answer, Key("e", "explore this", self._figure.place)]

    def _text(self, width: int, is_airy: bool) -> Block:
        paragraphs = self._showing.paragraphs
        if self.question:
            asked = marked("symbol.strong", "? ") + strong(self.question.text)
            paragraphs = [*paragraphs, asked, self._verdict]
        else:
            paragraphs = [self._verdict, *paragraphs]
        gap = [""] * is_airy
        lines = [line for each in paragraphs if each for line in (*gap, *wrap(each, width))]
        return lines[len(gap) :]

    def _fitted(self, width: int, height: int) -> Block:
        """Text that is too long scrolls. A question, and the hint under it, stay in sight."""
        lines = self._text(width, True)
        lines = lines if len(lines) <= height else self._text(width, False)
        was_hidden, self._hidden = self._hidden, max(len(lines) - height, 0)
        if self.question and self._verdict and self._hidden != was_hidden:
            self._top = self._hidden
        self._top = min(self._top, self._hidden)
        return lines[self._top : self._top + height]

    def draw(self, width: int, height: int) -> Block:
        figure, least = self._figure, self._figure.figure_width
        side = min(width - (least or width), max(width * 2 // 5, 44), _WIDEST_TEXT)
        is_beside = side >= _NARROWEST_TEXT
        working = (
            [] if self.question else working_lines(figure.working(), side if is_beside else width)
        )
        if is_beside:
            text = self._fitted(side - BORDER_WIDTH, height - BORDER_HEIGHT)
            column = panel(self._stop.title, text, side, note=faint("↑↓ more") * bool(self._hidden))
            column += working if len(column) + len(working) <= height else []
            lines = beside(figure.figure(width - side, height), width - side, column)
        else:
            room = (
                height - _LEAST_FIGURE_HEIGHT
                if height > 24
                else min(height - _LEAST_FIGURE_HEIGHT, 8)
            )
            lines = self._stacked_text(width, room, has_border=height > 24)
            lines += (
                figure.figure(width, height - len(lines) - len(working))[
                    : height - len(lines) - len(working)
                ]
                + working
            )
        self.is_waiting = figure.is_waiting
        return lines

    def _stacked_text(self, width: int, height: int, has_border: bool) -> Block:
        if has_border:
            text = self._fitted(min(width - BORDER_WIDTH, 110), height - BORDER_HEIGHT)
            return panel(self._stop.title, text, width, note=faint("↑↓ more") * bool(self._hidden))
        bar, tight = marked("symbol", "▎"), len(self._text(width - 2, False))
        return [bar + line for line in self._fitted(width - 2, max(min(height, tight), 1))]


class LessonPage(StopsPage):
    name, title = "lessons/lesson", "Lesson"
    about = """
        → goes on, and ← goes back. Where there is a question, type your answer and press Enter; or
        press → to see it.

        The picture is a real view of the explorer. e opens it for you to try things in, and Esc
        comes back to this page. From any other view, 9 does.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        assert isinstance(subject, (Lesson, Script))
        self._script = self.subject = (
            subject if isinstance(subject, Script) else stage(subject, session.may_use_files)
        )
        self._progress: Progress | None = None  # opening a lesson does not lose its bookmark
        self.go_to_step(0)
        self._progress = progress_of(session.may_use_files)

    @property
    def steps(self) -> int:
        return len(self._script.stops)

    def stop_at(self, step: int) -> Stop:
        if self._progress:
            self._progress.record(self._script.lesson.key, step, step == self.steps - 1)
        return self._script.stops[step]


class PracticePage(StopsPage):
    name, title = "lessons/practice", "Practice"
    step_name, counted = "question", ""
    keeps_session = False
    about = """
        Endless questions about the loaded corpus. Type your answer and press Enter,
        or press → to see it. e opens the view for you to look around in.

        The same corpus and set give the same questions, so a class can work on them together. s and
        S go to the next set and the one before. This page is offered for small corpora.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._seed = self.subject = subject if isinstance(subject, int) else 1
        self.go_to_step(0)

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return is_small(session)

    @property
    def steps(self) -> int:
        return _ENDLESS

    def go_to_end(self, is_last: bool) -> None:
        self.go_to_step(self.step if is_last else 0)

    def stop_at(self, step: int) -> Stop:
        asked, fact, shown, revealed = exercise(self.speller, self._seed, step)
        question = Question.of(Scene(self.speller, self.session.engine), asked, fact)
        place = [faint(f"Set {self._seed}, question {step + 1}")]
        first, then = Showing(self.session, shown, place), Showing(self.session, revealed, [])
        return Stop(self.title, first, question, then)

    def keys(self) -> list[Key]:
        def change(key: str, label: str, seed: int) -> Key:
            return Key(key, label, lambda: Replace(Link(self.name, max(seed, 1))))

        return [
            *super().keys(),
            change("s", "next set", self._seed + 1),
            change("S", "", self._seed - 1),
        ]

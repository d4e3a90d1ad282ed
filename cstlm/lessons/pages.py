"""The Lessons view: the list, a lesson page by page, and practice."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self, TypeVar

from cstlm.draw.grid import grid
from cstlm.draw.marks import Block, faint, marked, strong
from cstlm.draw.panes import Column, Pane, Part, Room, Row, Sheet, choices, prose, wrapped
from cstlm.errors import UsageError
from cstlm.lessons.lesson_file import Lesson, built_in_lessons
from cstlm.lessons.practice import exercise
from cstlm.lessons.progress import Progress
from cstlm.lessons.questions import Question
from cstlm.lessons.staging import Script, Showing, Stop, stage
from cstlm.text.visible import visible
from cstlm.topics.page import AnyPage, Ask, Key, Outcome, Page
from cstlm.topics.scene import Scene
from cstlm.topics.session import Session
from cstlm.topics.steps import SMALL_INDEX, Link
from cstlm.topics.telling import working_lines

_ENDLESS = 10**9

Subject = TypeVar("Subject")
progress_of = cache(Progress)


class LessonListPage(Page[list[Lesson]]):
    name, title, row_name, enter_name = "lessons", "Lessons", "lesson", "start"
    question = "Which lesson would you like to take?"
    keeps_session, needs_corpus = True, False
    about = """
        Each lesson takes ten to fifteen minutes, and they build on each other. The first gives a
        quick tour of the paper's Figure 2; if it goes too fast, take the next three and come back.

        A lesson goes on where you left it. Tab leads to practice questions on the loaded corpus.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        lessons = built_in_lessons()
        if not isinstance(given, Lesson):
            return cls(session, lessons)
        lessons = lessons if given in lessons else [*lessons, given]
        return cls(session, lessons, row=lessons.index(given))

    @property
    def rows(self) -> int:
        return len(self.subject)

    def link(self) -> Link:
        lesson = self.subject[self.row]
        mark = progress_of(self.session.may_use_files).bookmark(lesson.key)
        page = mark.page if mark and mark.page < len(lesson.pages) - 1 else 0
        return Link("lessons/lesson", lesson, "it", page)

    def _state(self, lesson: Lesson) -> str:
        mark, pages = (
            progress_of(self.session.may_use_files).bookmark(lesson.key),
            len(lesson.pages),
        )
        if not mark:
            return faint(f"{pages} pages")
        return (
            marked("result", "✓ finished")
            if mark.is_finished
            else marked("symbol", f"page {mark.page + 1} of {pages}")
        )

    def panes(self) -> Part:
        rows = [
            [
                faint(number),
                strong(visible(each.title)),
                faint(visible(each.key)),
                self._state(each),
            ]
            for number, each in enumerate(self.subject, 1)
        ]
        table = choices(
            lambda width: grid(rows, "><<<", width=width, elastic=2), self.rows, self.row
        )
        aim = replace(prose(visible(self.subject[self.row].aim)), widest=90)
        return Row(Column(Pane("Lessons", table, widest=90), aim))


@dataclass(frozen=True, eq=False, kw_only=True)
class StopsPage(Page[Subject]):
    """Narration beside a real view. A question holds its page until it is answered or passed."""

    stop: Stop
    showing: Showing
    view: AnyPage
    asked: Question | None
    verdict: str = ""

    step_name = "page"
    keeps_session = True

    @classmethod
    def _at(cls, subject: Subject, step: int, stop: Stop) -> Self:
        first = stop.first
        return cls(
            first.session,
            subject,
            step,
            stop=stop,
            showing=first,
            view=first.open(),
            asked=stop.question,
        )

    def stop_at(self, step: int) -> Stop:
        raise NotImplementedError

    def at_step(self, step: int) -> Self:
        step = min(max(step, 0), self.steps - 1)
        return self._at(self.subject, step, self.stop_at(step))

    def _revealed(self, verdict: str) -> Self:
        assert self.asked and self.stop.revealed
        answer, shown = marked("result.strong", visible(self.asked.answer)), self.stop.revealed
        return replace(
            self,
            session=shown.session,
            showing=shown,
            view=shown.open(),
            asked=None,
            verdict=f"{verdict} {answer}.",
        )

    @property
    def question(self) -> str:
        return self.stop.title

    @property
    def prompt(self) -> str:
        return "Your answer" if self.asked else ""

    @property
    def enter_name(self) -> str:
        return "answer" if self.asked else "go on"

    @property
    def takes_digits(self) -> bool:
        return bool(self.asked)

    def advance(self, by: int) -> Self:
        if self.asked and by > 0:
            return self._revealed("The answer is")
        return self.at_step(self.step + by) if 0 <= self.step + by < self.steps else self

    def click(self, kind: str, number: int) -> Outcome:
        return self.at_step(number) if kind == "dot" else None

    def enter(self) -> Outcome:
        return Ask.EDIT if self.asked else self.advance(1)

    def submit(self, text: str) -> Outcome:
        if not self.asked:
            raise UsageError("there is no question open; press → to go on")
        if hint := self.asked.hint_for(text):
            return replace(
                self, verdict=marked("problem", f"✗ {visible(text.strip()):.30}: ") + hint
            )
        return self._revealed(marked("result.strong", "✓ Right:"))

    def completion(self, text: str) -> None:
        return None

    def own_keys(self) -> list[Key]:
        return [Key("e", "explore this", self.view.place)]

    def _narration(self, room: Room, is_spaced: bool) -> Sheet:
        """A hint stays in sight."""
        paragraphs = [self.verdict, *self.showing.paragraphs]
        if self.asked:
            asked = marked("symbol.strong", "? ") + strong(self.asked.text)
            paragraphs = [*self.showing.paragraphs, asked, self.verdict]
        lines = wrapped(paragraphs, room.width, is_spaced)
        lines = lines if len(lines) <= room.height else wrapped(paragraphs, room.width)
        return Sheet.of(
            lines, range(len(lines) - 1, len(lines)) if self.asked and self.verdict else range(0)
        )

    def _working(self, room: Room) -> Block:
        return [] if self.asked else working_lines(self.view.working(), room.width)

    def panes(self) -> Part:
        figure, working = (
            self.view.figure(self.showing.asks),
            Pane("", self._working, priority=1, shortest=1),
        )
        beside = Pane("", lambda room: self._narration(room, True), narrowest=30, widest=64)
        above = Pane("", lambda room: self._narration(room, False), tallest=9)
        stacked = Column(above, Column(figure, replace(working, priority=0), priority=1))
        return Row(figure, Column(beside, working), otherwise=stacked)


class LessonPage(StopsPage[Script]):
    name, title, needs_corpus = "lessons/lesson", "Lesson", False
    about = """
        → goes on, and ← goes back. Where there is a question, type your answer and press Enter; or
        press → to see it.

        The picture is a real view of the explorer. e opens it for you to try things in, and Esc
        comes back to this page. From any other view, 9 does.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        assert isinstance(given, (Lesson, Script))
        script = given if isinstance(given, Script) else stage(given, session.may_use_files)
        return cls._at(script, 0, script.stops[0])

    @property
    def crumb(self) -> str:
        return visible(self.subject.lesson.title)

    @property
    def steps(self) -> int:
        return len(self.subject.stops)

    def stop_at(self, step: int) -> Stop:
        return self.subject.stops[step]

    def arrive(self) -> None:
        progress, key = progress_of(self.session.may_use_files), self.subject.lesson.key
        mark = progress.bookmark(key)
        # Opening a lesson at its start does not lose its bookmark.
        if self.step and not (mark and mark.page == self.step):
            progress.record(key, self.step, self.step == self.steps - 1)


class PracticePage(StopsPage[int]):
    """Its subject is the number of its set of questions."""

    name, title, step_name = "lessons/practice", "Practice", "question"
    keeps_session, counter, most_rows = False, None, SMALL_INDEX
    about = """
        Endless questions about the loaded corpus. Type your answer and press Enter,
        or press → to see it. e opens the view for you to look around in.

        The same corpus and set give the same questions, so a class can work on them together. s and
        S go to the next set and the one before. This page is offered for small corpora.
        """

    @staticmethod
    def _stop(session: Session, seed: int, step: int) -> Stop:
        asked, fact, shown, revealed = exercise(session.speller, seed, step)
        question = Question.of(Scene(session.speller, session.engine), asked, fact)
        first, then = Showing(session, shown, []), Showing(session, revealed, [])
        return Stop(f"Set {seed}, question {step + 1}", first, question, then)

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        seed = max(given, 1) if isinstance(given, int) else 1
        return cls._at(seed, 0, cls._stop(session, seed, 0))

    def given(self) -> int:
        return self.subject

    @property
    def steps(self) -> int:
        return _ENDLESS

    def at_end(self, is_last: bool) -> Self:
        return self if is_last else self.at_step(0)

    def stop_at(self, step: int) -> Stop:
        return self._stop(self.session, self.subject, step)

    def own_keys(self) -> list[Key]:
        return [
            *super().own_keys(),
            Key("s", "next set", lambda: self.open(self.session, self.subject + 1)),
            Key("S", "", lambda: self.open(self.session, self.subject - 1)),
        ]

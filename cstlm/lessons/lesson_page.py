"""A lesson, page by page, and at its end how it went."""

from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random
from typing import Self

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint, marked, strong
from cstlm.lessons.attempt import Attempt
from cstlm.lessons.lesson_file import Lesson, course
from cstlm.lessons.problems.catalogue import KINDS, fresh_problem, identity
from cstlm.lessons.progress import Progress
from cstlm.lessons.question_page import QuestionPage
from cstlm.lessons.questions import GUESS
from cstlm.lessons.script import LessonPage, Script, Showing, problem_stop
from cstlm.lessons.staging import stage
from cstlm.pages.page import Key
from cstlm.pages.session import Session
from cstlm.text.visible import visible

_SIGNS = {True: marked("result.strong", "✓"), False: marked("problem", "✗"), None: faint("–")}


def _following(lesson: Lesson) -> Lesson | None:
    return next((after for each, after in pairwise(course()) if each == lesson), None)


def _summary(script: Script, progress: Progress) -> LessonPage:
    tries, following = progress.first_tries(script.lesson.key), _following(script.lesson)
    results = [(title, tries.get(title)) for title in script.lesson.question_titles]
    right = sum(each is True for _, each in results)
    paragraphs = [
        f"{strong(f'{right} of {len(results)}')} were right at the first try."
        if results
        else "That is the end.",
        "Practice returns to the kinds that you missed: press Esc, and then Tab."
        if right < len(results)
        else "",
        f"Next is {strong(visible(following.title))}. {visible(following.aim)} Press → to start it."
        if following
        else "Esc leads to the list of lessons.",
    ]
    table = Table(
        "At the first try", [[_SIGNS[each], visible(title)] for title, each in results], "<<"
    )
    return LessonPage(
        "How it went",
        Showing(script.stops[-1].first.session, None, paragraphs, [table] if results else []),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class LessonReaderPage(QuestionPage[Script]):
    fresh: tuple[str, ...] = ()  # the problems that it has posed before this one
    has_moved: bool = True  # since it was opened

    name, title, keeps_session = "lessons/lesson", "Lesson", True
    about = """
        → goes on, and ← goes back. Where there is a question, type your answer and press Enter; or
        press → to see it. While a question is open, every letter and digit goes to the answer.

        Write a probability in any way: 0.25, 1/4, 25%, or the sum that gives it. A click on a row
        or a choice puts it in the answer.

        After the answer, n poses another problem of the kind. e opens the explorer on the same
        thing, and Esc comes back to this page. From any other view, 9 does.
        """

    @classmethod
    def _at(cls, script: Script, step: int, stop: LessonPage) -> Self:
        attempt = Attempt(stop.question) if stop.question else None
        return cls(stop.first.session, script, step, stop=stop, attempt=attempt)

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        assert isinstance(given, Script)
        return replace(cls._at(given, 0, given.stops[0]), has_moved=False)

    @property
    def crumb(self) -> str:
        return visible(self.subject.lesson.title)

    @property
    def steps(self) -> int:
        return len(self.subject.stops)

    @property
    def counter(self) -> tuple[str, int, int] | None:
        return (self.step_name, self.step, self.steps) if self.step < self.steps else None

    def at_step(self, step: int) -> Self:
        step = min(max(step, 0), self.steps - 1)
        page = self._at(self.subject, step, self.subject.stops[step])
        return replace(page, has_moved=self.has_moved or step != self.step)

    @property
    def _has_more(self) -> bool:
        """Problems of this page's kind."""
        return bool(self.attempt and self.attempt.question.kind in KINDS.keys() - {GUESS})

    @property
    def _owes_another(self) -> bool:
        return bool(
            self._has_more and self.attempt and self.attempt.misses and not self.attempt.was_solved
        )

    @property
    def afterword(self) -> str:
        return faint("→ gives you a fresh one to try.") if self._owes_another else ""

    def _another(self) -> Self:
        assert self.attempt
        script, kind = self.subject, KINDS[self.attempt.question.kind]
        used = (*self.fresh, identity(self.stop.first.session, self.attempt.question))
        own, source = script.stops[self.step], script.source if script.is_adapted else None
        found = fresh_problem(
            kind, own.first.session, source, Random(f"{self.step} {len(used)}"), {*used}
        )
        return replace(
            self._at(script, self.step, problem_stop(f"{own.title}: another", *found)), fresh=used
        )

    def onwards(self, by: int) -> Self:
        script, step = self.subject, self.step + by
        if by > 0 and self._owes_another:
            return self._another()
        if step == self.steps:
            return self._at(script, step, _summary(script, self.progress))
        if step > self.steps and (following := _following(script.lesson)):
            return self.open(
                self.session, stage(following, self.session.may_use_files, script.source)
            )
        return self.at_step(step) if 0 <= step < self.steps else self

    def with_attempt(self, attempt: Attempt) -> Self:
        page = super().with_attempt(attempt)
        return replace(page, session=page.showing.session)

    def own_keys(self) -> list[Key]:
        another = [Key("n", "another", self._another)] if self._has_more and not self.asked else []
        return [*another, *super().own_keys()]

    def record(self, is_right: bool) -> None:
        super().record(is_right)
        if not self.fresh:
            lesson = self.subject.lesson
            self.progress.record_first_try(lesson.key, lesson.title_of(self.step), is_right)

    def arrive(self) -> None:
        super().arrive()
        key, page = self.subject.lesson.key, min(self.step, self.steps - 1)
        mark = self.progress.bookmark(key)
        # Opening a lesson at its start does not lose its bookmark.
        if self.has_moved and not (mark and mark.page == page):
            self.progress.record(key, page, page == self.steps - 1)

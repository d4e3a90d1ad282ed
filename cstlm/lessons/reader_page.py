"""The explorer page that takes a student through a staged lesson.

Each step is one page of the lesson, and one further step shows a summary. This module handles
turning pages, follow-up problems and the bookmark. `question_page.py` handles layout and answers,
and `play_page.py` the values that the student can change.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random
from typing import Self

from cstlm.draw.figures import Table
from cstlm.draw.lines import wrap
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import LineSource, choice_list
from cstlm.explanations.numbers import counted
from cstlm.lessons.attempt import Attempt
from cstlm.lessons.contents import RESULT_SIGNS, contents_lines
from cstlm.lessons.labs.catalogue import LABS
from cstlm.lessons.lesson_file import Lesson, course_lessons
from cstlm.lessons.play_page import PlayPage
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS, generate_problem, problem_key
from cstlm.lessons.progress import Progress
from cstlm.lessons.questions import GUESS
from cstlm.lessons.staged_lesson import LessonPage, PageDisplay, StagedLesson, problem_page
from cstlm.lessons.staging import stage_lesson
from cstlm.pages.page import Key
from cstlm.pages.session import Session
from cstlm.text.visible import visible

_SUMMARY_TITLE = "How it went"


def _next_lesson(lesson: Lesson) -> Lesson | None:
    """Return the lesson that follows `lesson` in the course, if there is one."""
    return next((later for earlier, later in pairwise(course_lessons()) if earlier == lesson), None)


def _summary_page(staged: StagedLesson, progress: Progress) -> LessonPage:
    """Return the closing page, with the result of each question and what to do next."""
    tries = progress.first_tries(staged.lesson.key)
    results = [(title, tries.get(title)) for title in staged.lesson.question_titles]
    right = sum(result is True for _, result in results)
    if results:
        score = strong(f"{right} of {counted(len(results), 'question')}")
        paragraphs = [f"You answered {score} correctly on the first try."]
    else:
        paragraphs = ["You have finished this lesson."]
    if right < len(results):
        paragraphs.append(
            "For more problems like the ones you missed, press Esc and choose Practice, at the end "
            "of the list."
        )
    if next_lesson := _next_lesson(staged.lesson):
        paragraphs.append(
            f"Press → to start the next lesson, {strong(visible(next_lesson.title))}. "
            f"{visible(next_lesson.aim)}"
        )
    else:
        paragraphs.append("Press Esc to return to the list of lessons.")
    rows = [[RESULT_SIGNS[result], visible(title)] for title, result in results]
    figures = [Table("Your first try at each question", rows, "<<")] if results else []
    session = staged.pages[-1].first.session
    return LessonPage(_SUMMARY_TITLE, PageDisplay(session, None, paragraphs, figures))


@dataclass(frozen=True, eq=False, kw_only=True)
class LessonReaderPage(PlayPage[StagedLesson]):
    """A lesson in progress. `step` is the page number, and equals `steps` on the summary."""

    # The keys of the problems posed earlier at this step. It is empty for the lesson's own problem.
    earlier_problems: tuple[str, ...] = ()
    has_moved: bool = True  # False while a lesson that was just opened is still on its first page

    name, title = "lessons/lesson", "Lesson"
    has_own_session = True
    about = """
        Press → for the next page and ← for the previous one. When a page asks a question, type
        your answer and press Enter. Press Tab for a hint, which does not count as a mistake, or →
        to see the answer. While a page accepts typing, letters and digits do not act as commands.

        Some pages let you change a value and watch the result. If there is a row of values, press
        ↑ or ↓, or click one. If there is a prompt, type a value and press Enter.

        You can write a probability as 0.25, 1/4 or 25%, or as a calculation such as (1+2)/12. You
        can also click a row or a choice to enter it.

        After a problem, press n for another one of the same kind. Press e to open the page's
        example in the explorer, and Esc to come back. From any other view, 9 returns to the lesson.
        """

    @classmethod
    def _for_page(cls, staged: StagedLesson, step: int, lesson_page: LessonPage) -> Self:
        """Show `lesson_page` at `step`, with its question not yet tried."""
        attempt = Attempt(lesson_page.question) if lesson_page.question else None
        return cls(
            lesson_page.first.session, staged, step, lesson_page=lesson_page, attempt=attempt
        )

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        assert isinstance(link_subject, StagedLesson)
        return replace(cls._for_page(link_subject, 0, link_subject.pages[0]), has_moved=False)

    @property
    def breadcrumb(self) -> str:
        return visible(self.subject.lesson.title)

    @property
    def steps(self) -> int:
        return len(self.subject.pages)

    @property
    def counter(self) -> tuple[str, int, int] | None:
        return (self.step_name, self.step, self.steps) if self.step < self.steps else None

    def at_step(self, step: int) -> Self:
        step = min(max(step, 0), self.steps - 1)
        page = self._for_page(self.subject, step, self.subject.pages[step])
        return replace(page, has_moved=self.has_moved or step != self.step)

    @property
    def _can_pose_another(self) -> bool:
        """Whether this page has a scored problem of a kind that can be generated again."""
        return bool(self.attempt and self.attempt.question.kind in PROBLEM_KINDS.keys() - {GUESS})

    @property
    def _needs_retry(self) -> bool:
        """Whether the student tried the problem without solving it, and should get another."""
        if not (self.attempt and self._can_pose_another):
            return False
        return self.attempt.misses > 0 and not self.attempt.was_solved

    @property
    def closing_note(self) -> str:
        return faint("Press → to try a similar problem.") if self._needs_retry else ""

    def top_lines(self, width: int) -> MarkedLines:
        """On the summary, give the command for the lesson's lab, on one line for copying."""
        name = self.subject.lesson.key
        if self.step < self.steps or name not in LABS:
            return super().top_lines(width)
        command = f"cstlm-explore --lesson {name} --export {name}.py --as lab"
        advice = "This lesson has a programming lab. To get it, run this in a terminal:"
        return [*wrap(advice, width), *wrap(marked("symbol", command), width)]

    def sidebar(self) -> tuple[str, LineSource]:
        # The summary is listed only while it is shown, because a click cannot lead to it.
        lesson, is_summary = self.subject.lesson, self.step == self.steps
        summary = [f"     {_SUMMARY_TITLE}"] if is_summary else []
        tries = self.progress.first_tries(lesson.key)
        if (is_right := self.unsaved_try) is not None:
            tries.setdefault(lesson.unique_title(self.step), is_right)
        lines = contents_lines(lesson, tries) + summary
        return visible(lesson.title), choice_list(
            lambda _: lines, len(lines), self.step, kind="dot"
        )

    def _pose_another(self) -> Self:
        """Return a page at the same step with a new problem of the same kind."""
        assert self.attempt
        staged, kind = self.subject, PROBLEM_KINDS[self.attempt.question.kind]
        used = (
            *self.earlier_problems,
            problem_key(self.lesson_page.first.session, self.attempt.question),
        )
        original = staged.pages[self.step]
        source = staged.source if staged.is_adapted else None
        random = Random(f"{self.step} {len(used)}")
        session, question = generate_problem(
            kind, original.first.session, source, random, set(used)
        )
        lesson_page = problem_page(f"{original.title} (new problem)", session, question, source)
        return replace(self._for_page(staged, self.step, lesson_page), earlier_problems=used)

    def turn_page(self, by: int) -> Self:
        staged, step = self.subject, self.step + by
        if by > 0 and self._needs_retry:
            return self._pose_another()
        if step == self.steps:
            return self._for_page(staged, step, _summary_page(staged, self.progress))
        if step > self.steps and (next_lesson := _next_lesson(staged.lesson)):
            return self.open(
                self.session, stage_lesson(next_lesson, self.session.may_use_files, staged.source)
            )
        return self.at_step(step) if 0 <= step < self.steps else self

    def with_attempt(self, attempt: Attempt) -> Self:
        page = super().with_attempt(attempt)
        return replace(page, session=page.display.session)

    def extra_keys(self) -> list[Key]:
        keys = super().extra_keys()
        if self.step == self.steps and _next_lesson(self.subject.lesson):
            return [Key("right", "next lesson", lambda: self.advance(1)), *keys]
        if self.open_question or not self._can_pose_another:
            return keys
        retry = [Key("right", "similar problem", self._pose_another)] if self._needs_retry else []
        return [*retry, Key("n", "" if retry else "new problem", self._pose_another), *keys]

    def record_first_try(self, is_right: bool) -> None:
        super().record_first_try(is_right)
        if not self.earlier_problems:  # A follow-up problem does not count for the lesson.
            lesson = self.subject.lesson
            self.progress.record_first_try(lesson.key, lesson.unique_title(self.step), is_right)

    def on_shown(self) -> None:
        super().on_shown()
        lesson, page = self.subject.lesson, min(self.step, self.steps - 1)
        bookmark, title = self.progress.bookmark(lesson.key), lesson.unique_title(page)
        is_last = page == self.steps - 1
        is_saved = bookmark and bookmark.title == title and (bookmark.is_finished or not is_last)
        # Opening a lesson at its start does not lose its bookmark.
        if self.has_moved and not is_saved:
            self.progress.record_page(lesson.key, page, title, is_last)

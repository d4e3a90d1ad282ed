"""The explorer page that lists the lessons, and the progress report that it can save.

Choosing a lesson stages it and links to `LessonReaderPage`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple, Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneTree, Row, choice_list, prose_pane
from cstlm.errors import Error
from cstlm.explanations.trace import Link
from cstlm.lessons.lesson_file import Lesson, built_in_lessons
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS
from cstlm.lessons.progress import Progress, shared_progress
from cstlm.lessons.staged_lesson import StagedLesson
from cstlm.lessons.staging import load_lesson_network, stage_lesson
from cstlm.pages.background import BackgroundTask
from cstlm.pages.page import Key, Outcome, Page, PageWithFollowUp
from cstlm.pages.panes.progress import problem_line, progress_pane
from cstlm.pages.session import Session
from cstlm.safe_write import unused_path, write_atomically
from cstlm.text.visible import visible

_RESULT_WORDS = {True: "right", False: "missed", None: "not tried"}


def _describe_score(progress: Progress, lesson: Lesson) -> str:
    """Return the number of right first tries, as in "2 of 3", or "" if nothing was tried."""
    tries, titles = progress.first_tries(lesson.key), lesson.question_titles
    return f"{sum(tries.get(title, False) for title in titles)} of {len(titles)}" if tries else ""


def progress_report(progress: Progress, lessons: list[Lesson]) -> str:
    """Return the plain-text report that a student hands in."""
    lines = [f"cstlm: what was right at the first try, as of {date.today()}", "Name:"]
    for lesson in lessons:
        bookmark, tries = progress.bookmark(lesson.key), progress.first_tries(lesson.key)
        if bookmark and bookmark.is_finished:
            status = "finished"
        else:
            status = "begun" if bookmark or tries else "not started"
        if tries:
            status += f", {_describe_score(progress, lesson)}"
        lines += ["", f"{visible(lesson.title)}: {status}"]
        if tries:
            lines += [
                f"  {_RESULT_WORDS[tries.get(title)]:9}  {visible(title)}"
                for title in lesson.question_titles
            ]
    lines += ["", "By kind of problem, in lessons and practice:"]
    for name, (asked, right, _) in sorted(progress.kinds.items()):
        title = PROBLEM_KINDS[name].title if name in PROBLEM_KINDS else visible(name)
        lines.append(f"  {right:3} of {asked:<3}  {title}")
    return "".join(f"{line}\n" for line in lines)


class _LoadingLesson(NamedTuple):
    """A lesson that is staged in the background, because its neural model is slow to load."""

    lesson: Lesson
    task: BackgroundTask[StagedLesson]


@dataclass(frozen=True, eq=False)
class LessonListPage(Page[list[Lesson]]):
    """The built-in lessons, followed by the user's own lesson file if one was opened."""

    uses_own_text: bool = False  # whether lessons take their examples from the loaded corpus
    loading: _LoadingLesson | None = None

    name, title = "lessons", "Lessons"
    row_name, enter_name = "lesson", "start"
    question = "Which lesson would you like to take?"
    has_own_session = True
    needs_corpus = False
    about = """
        Each lesson takes ten to fifteen minutes, and they build on each other. The first five are
        about predicting words, the next four about finding counts, and four more about the
        paper's model. ‘The paper's Figure 2’ also stands alone. The last is optional, and downloads
        a neural model.

        A lesson goes on where you left it. o lets the lessons take their examples from the loaded
        corpus. x saves what you got right at the first try, to hand in. Tab leads to practice.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        lessons = built_in_lessons()
        if not isinstance(link_subject, Lesson):
            return cls(session, lessons)
        lessons = lessons if link_subject in lessons else [*lessons, link_subject]
        return cls(session, lessons, row=lessons.index(link_subject))

    @property
    def rows(self) -> int:
        return len(self.subject)

    @property
    def _progress(self) -> Progress:
        return shared_progress(self.session.may_use_files)

    def enter(self) -> Outcome:
        """Start the selected lesson at its bookmark, or from the start if that is its last page.

        For a lesson with a neural model, the first call only starts loading the model.
        """
        lesson, session = self.subject[self.row], self.session
        bookmark = self._progress.bookmark(lesson.key)
        page = bookmark.page if bookmark and bookmark.page < len(lesson.pages) - 1 else 0

        def load_and_stage(progress: Callable[[float], None]) -> StagedLesson:
            load_lesson_network(lesson, session.may_use_files, lambda done: progress(done or 0))
            return stage_lesson(
                lesson, session.may_use_files, session if self.uses_own_text else None
            )

        if not lesson.network:
            staged: StagedLesson | None = load_and_stage(lambda done: None)
        elif self.loading and self.loading.lesson is lesson and not self.loading.task.error:
            staged = self.loading.task.value()
        else:
            return replace(self, loading=_LoadingLesson(lesson, BackgroundTask(load_and_stage)))
        if staged is None:  # The task is still running.
            return None
        return PageWithFollowUp(Link("lessons/lesson", staged, "it", page), staged.note)

    @property
    def is_waiting(self) -> bool:
        return bool(self.loading and self.loading.task.is_running)

    def _loading_pane(self) -> Pane | None:
        """Return the state of the selected lesson's background task, or None if it has none."""
        if not self.loading or self.loading.lesson is not self.subject[self.row]:
            return None
        if self.is_waiting:
            return progress_pane("Fetching and loading the network", self.loading.task.done or None)
        try:
            self.loading.task.value()
        except Error as error:
            return prose_pane(problem_line(error))
        return prose_pane(marked("result", "Ready: Enter starts it."))

    def _save_report(self) -> str:
        self.session.require_files()
        path = unused_path("cstlm-progress", ".txt")
        with write_atomically(path) as file:
            file.write(progress_report(self._progress, self.subject).encode())
        return f"Saved {path}."

    def extra_keys(self) -> list[Key]:
        toggled = replace(self, uses_own_text=not self.uses_own_text)
        label = "use samples" if self.uses_own_text else "use my text"
        return [Key("o", label, lambda: toggled), Key("x", "export", self._save_report)]

    def _status_cell(self, lesson: Lesson) -> str:
        bookmark, pages = self._progress.bookmark(lesson.key), len(lesson.pages)
        if not bookmark:
            return faint(f"{pages} pages")
        if bookmark.is_finished:
            return marked(
                "result", f"✓ finished {_describe_score(self._progress, lesson)}".rstrip()
            )
        return marked("symbol", f"page {min(bookmark.page + 1, pages)} of {pages}")

    def panes(self) -> PaneTree:
        rows = [
            [
                faint(number),
                strong(visible(lesson.title)),
                faint(visible(lesson.key)),
                self._status_cell(lesson),
            ]
            for number, lesson in enumerate(self.subject, 1)
        ]
        table = choice_list(
            lambda width: grid(rows, "><<<", width=width, elastic=2), self.rows, self.row
        )
        lesson = self.subject[self.row]
        caution = f" It is optional, and downloads {lesson.network}." if lesson.network else ""
        aim = replace(prose_pane(visible(lesson.aim + caution)), max_width=90)
        note = faint(f"with examples from {self.session.recipe.name}") if self.uses_own_text else ""
        return Row(Column(Pane("Lessons", table, note, max_width=90), self._loading_pane() or aim))

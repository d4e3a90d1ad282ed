"""The explorer page that lists the lessons, and the progress report that it can save.

Choosing a lesson stages it and links to `LessonReaderPage`. The last row links to `PracticePage`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple, Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneSize, PaneTree, Row, choice_list, prose_pane
from cstlm.errors import Error
from cstlm.explanations.numbers import counted
from cstlm.explanations.trace import Link
from cstlm.lessons.contents import contents_lines
from cstlm.lessons.downloads import download_notice
from cstlm.lessons.lesson_file import Lesson, built_in_lessons
from cstlm.lessons.practice import PRACTICE_KINDS, PracticePage, kind_title, score_lines
from cstlm.lessons.progress import Progress, shared_progress
from cstlm.lessons.staged_lesson import StagedLesson
from cstlm.lessons.staging import load_lesson_network, stage_lesson
from cstlm.pages.background import BackgroundTask
from cstlm.pages.page import Key, Outcome, Page, PageWithFollowUp
from cstlm.pages.panes.progress import problem_line, progress_pane
from cstlm.pages.session import Session
from cstlm.safe_write import unused_path, write_atomically
from cstlm.text.visible import visible

_RESULT_WORDS = {True: "correct", False: "missed", None: "not tried"}
_LIST_MIN_WIDTH, _LIST_MAX_WIDTH = 76, 80
_PREVIEW_MIN_WIDTH, _PREVIEW_MAX_WIDTH = 32, 52
_PRACTICE_AIM = (
    "Solve problems of every kind, for as long as you like. The kinds that you miss come back "
    "until you get them right."
)


def _describe_score(progress: Progress, lesson: Lesson) -> str:
    """Return the score on first tries, as in "2 of 3 correct", or "" if nothing was tried."""
    tries, titles = progress.first_tries(lesson.key), lesson.question_titles
    right = sum(tries.get(title, False) for title in titles)
    return f"{right} of {len(titles)} correct" if tries and titles else ""


def progress_report(progress: Progress, lessons: list[Lesson]) -> str:
    """Return the plain-text report that a student hands in."""
    lines = [f"cstlm progress report, {date.today()}: correct answers on the first try", "Name:"]
    for lesson in lessons:
        bookmark, tries = progress.bookmark(lesson.key), progress.first_tries(lesson.key)
        if bookmark and bookmark.is_finished:
            status = "finished"
        else:
            status = "started" if bookmark or tries else "not started"
        if score := _describe_score(progress, lesson):
            status += f", {score}"
        lines += ["", f"{visible(lesson.title)}: {status}"]
        if tries:
            lines += [
                f"  {_RESULT_WORDS[tries.get(title)]:9}  {visible(title)}"
                for title in lesson.question_titles
            ]
    lines += ["", "By kind of problem, in lessons and practice:"]
    for name, (asked, right, _) in sorted(progress.kinds.items()):
        lines.append(f"  {right:3} of {asked:<3}  {kind_title(name)}")
    return "".join(f"{line}\n" for line in lines)


class _LoadingLesson(NamedTuple):
    """A lesson that is staged in the background, because its neural model is slow to load."""

    lesson: Lesson
    task: BackgroundTask[StagedLesson]


@dataclass(frozen=True, eq=False)
class LessonListPage(Page[list[Lesson]]):
    """The built-in lessons, then the user's own lesson file if one was opened, then Practice."""

    uses_own_text: bool = False  # whether lessons take their examples from the loaded corpus
    loading: _LoadingLesson | None = None
    unconfirmed: Lesson | None = None  # the lesson whose download the user is being asked about

    name, title = "lessons", "Lessons"
    row_name, enter_name = "lesson", "start"
    question = "Which lesson would you like to take?"
    has_own_session = True
    needs_corpus = False
    about = """
        Each lesson builds on the earlier ones. Lessons 1 to 5 are about predicting words, 6 to 10
        are about finding counts in an index, and 11 to 14 are about the paper's model. You can also
        take lesson 10, on the paper's Figure 2, by itself. Lesson 15 is optional, and asks before
        it downloads a neural model. The last row, Practice, asks problems from all the lessons.

        A lesson resumes at the page where you left it. Press o to make the lessons take their
        examples from the loaded corpus. Press x to save a report of the questions that you
        answered correctly on the first try, which you can hand in.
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
        return len(self.subject) + 1

    @property
    def _chosen_lesson(self) -> Lesson | None:
        """The lesson under the cursor, or None if the cursor is on Practice."""
        return self.subject[self.row] if self.row < len(self.subject) else None

    @property
    def _progress(self) -> Progress:
        return shared_progress(self.session.may_use_files)

    def enter(self) -> Outcome:
        """Start the selected lesson, or first ask whether it may download its neural model."""
        lesson = self._chosen_lesson
        is_loading = self.loading and self.loading.lesson is lesson
        # A visitor to a shared explorer cannot cause a download.
        if lesson and not is_loading and self.session.may_use_files and download_notice(lesson):
            return replace(self, unconfirmed=lesson)
        return self._start()

    @property
    def _is_asking(self) -> bool:
        return self.unconfirmed is not None and self.unconfirmed is self._chosen_lesson

    def _start(self) -> Outcome:
        """Start the selected lesson at its bookmark, or from the start if that is its last page.

        For a lesson with a neural model, the first call only starts loading the model.
        """
        lesson, session = self._chosen_lesson, self.session
        if lesson is None:
            return Link(PracticePage.name, None, "the practice problems")
        bookmark = self._progress.bookmark(lesson.key)
        page = bookmark.page_in(lesson) if bookmark else 0
        if page == len(lesson.pages) - 1:
            page = 0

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
            loading = _LoadingLesson(lesson, BackgroundTask(load_and_stage))
            return replace(self, loading=loading, unconfirmed=None)
        if staged is None:  # The task is still running.
            return None
        return PageWithFollowUp(Link("lessons/lesson", staged, "the lesson", page), staged.note)

    @property
    def is_waiting(self) -> bool:
        return bool(self.loading and self.loading.task.is_running)

    def _loading_pane(self) -> Pane | None:
        """Return the state of the selected lesson's background task, or None if it has none."""
        if not self.loading or self.loading.lesson is not self._chosen_lesson:
            return None
        if self.is_waiting:
            return progress_pane("Loading the neural model", self.loading.task.done or None)
        try:
            self.loading.task.value()
        except Error as error:
            return prose_pane(problem_line(error))
        return prose_pane(marked("result", "The neural model is ready. Press Enter to start."))

    def _save_report(self) -> str:
        self.session.require_files()
        path = unused_path("cstlm-progress", ".txt")
        with write_atomically(path) as file:
            file.write(progress_report(self._progress, self.subject).encode())
        return f"Saved {path}."

    def extra_keys(self) -> list[Key]:
        if self._is_asking:
            declined = replace(self, unconfirmed=None)
            return [Key("y", "download", self._start), Key("n", "cancel", lambda: declined)]
        toggled = replace(self, uses_own_text=not self.uses_own_text)
        label = "use samples" if self.uses_own_text else "use my corpus"
        return [Key("o", label, lambda: toggled), Key("x", "save report", self._save_report)]

    def _status_cell(self, lesson: Lesson) -> str:
        bookmark, pages = self._progress.bookmark(lesson.key), len(lesson.pages)
        if not bookmark:
            return faint(counted(pages, "page"))
        if bookmark.is_finished:
            score = _describe_score(self._progress, lesson)
            return marked("result", f"✓ finished, {score}" if score else "✓ finished")
        return marked("symbol", f"page {bookmark.page_in(lesson) + 1} of {pages}")

    def _aim_pane(self) -> Pane:
        if not (lesson := self._chosen_lesson):
            return prose_pane(_PRACTICE_AIM)
        if self._is_asking:
            question = f"{download_notice(lesson)} Press y to download it, or n to cancel."
            return prose_pane(marked("symbol.strong", question))
        caution = " This lesson needs a neural model."
        return prose_pane(visible(lesson.aim + (caution if lesson.network else "")))

    def _preview_pane(self) -> Pane:
        """Return the chosen lesson's pages, or the scores in practice, for a wide screen."""
        lesson = self._chosen_lesson

        def lines(size: PaneSize) -> MarkedLines:
            if lesson:
                return contents_lines(lesson, self._progress.first_tries(lesson.key))
            return score_lines(self._progress.kinds, size.width)

        return Pane(
            "Pages of this lesson" if lesson else "Correct on the first try",
            lines,
            priority=1,
            min_width=_PREVIEW_MIN_WIDTH,
            max_width=_PREVIEW_MAX_WIDTH,
            reserved=len(PRACTICE_KINDS),
        )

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
        rows.append(["", strong(PracticePage.title), "", faint("random problems")])
        table = choice_list(
            lambda width: grid(rows, "><<<", width=width, elastic=2), self.rows, self.row
        )

        note = faint(f"with examples from {self.session.recipe.name}") if self.uses_own_text else ""
        lessons = Pane("Lessons", table, note, min_width=_LIST_MIN_WIDTH, max_width=_LIST_MAX_WIDTH)
        below = replace(self._loading_pane() or self._aim_pane(), max_width=_LIST_MAX_WIDTH)
        left = Column(lessons, below)
        return Row(left, self._preview_pane(), otherwise=left)

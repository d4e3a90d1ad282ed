"""The list of lessons, and the record of them that a student hands in."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneTree, Row, choices, prose
from cstlm.errors import Error
from cstlm.explanations.trace import Link
from cstlm.lessons.lesson_file import Lesson, built_in_lessons
from cstlm.lessons.problems.catalogue import KINDS
from cstlm.lessons.progress import Progress, progress_of
from cstlm.lessons.script import Script
from cstlm.lessons.staging import network_of, stage
from cstlm.pages.background import BackgroundTask
from cstlm.pages.page import Change, Key, Outcome, Page
from cstlm.pages.panes.progress import problem_line, progress_pane
from cstlm.pages.session import Session
from cstlm.safe_write import free_name, replacing
from cstlm.text.visible import visible

_WORDS = {True: "right", False: "missed", None: "not tried"}


def _score(progress: Progress, lesson: Lesson) -> str:
    tries, titles = progress.first_tries(lesson.key), lesson.question_titles
    return f"{sum(tries.get(title, False) for title in titles)} of {len(titles)}" if tries else ""


def report(progress: Progress, lessons: list[Lesson]) -> str:
    lines = [f"cstlm: what was right at the first try, as of {date.today()}", "Name:"]
    for lesson in lessons:
        mark, tries = progress.bookmark(lesson.key), progress.first_tries(lesson.key)
        state = (
            "not started"
            if not (mark or tries)
            else "finished"
            if mark and mark.is_finished
            else "begun"
        )
        lines += [
            "",
            f"{visible(lesson.title)}: "
            f"{', '.join(filter(None, (state, _score(progress, lesson))))}",
        ]
        lines += [
            f"  {_WORDS[tries.get(each)]:9}  {visible(each)}"
            for each in lesson.question_titles
            if tries
        ]
    lines += ["", "By kind of problem, in lessons and practice:"]
    for name, (asked, right, _) in sorted(progress.kinds.items()):
        lines.append(
            f"  {right:3} of {asked:<3}  {KINDS[name].title if name in KINDS else visible(name)}"
        )
    return "".join(f"{line}\n" for line in lines)


@dataclass(frozen=True, eq=False)
class LessonListPage(Page[list[Lesson]]):
    uses_own_text: bool = False
    readied: tuple[Lesson, BackgroundTask[Script]] | None = (
        None  # one with a network, which is slow
    )

    name, title, row_name, enter_name = "lessons", "Lessons", "lesson", "start"
    question = "Which lesson would you like to take?"
    keeps_session, needs_corpus = True, False
    about = """
        Each lesson takes ten to fifteen minutes, and they build on each other. The first five are
        about predicting words, the next four about finding counts, and four more about the
        paper's model. ‘The paper's Figure 2’ also stands alone. The last is optional, and downloads
        a neural model.

        A lesson goes on where you left it. o lets the lessons take their examples from the loaded
        corpus. x saves what you got right at the first try, to hand in. Tab leads to practice.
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

    @property
    def _progress(self) -> Progress:
        return progress_of(self.session.may_use_files)

    def enter(self) -> Outcome:
        lesson, session = self.subject[self.row], self.session
        mark = self._progress.bookmark(lesson.key)
        page = mark.page if mark and mark.page < len(lesson.pages) - 1 else 0

        def staged(progress: Callable[[float], None]) -> Script:
            network_of(lesson, session.may_use_files, lambda done: progress(done or 0))
            return stage(lesson, session.may_use_files, session if self.uses_own_text else None)

        if not lesson.network:
            script: Script | None = staged(lambda done: None)
        elif self.readied and self.readied[0] is lesson and not self.readied[1].error:
            script = self.readied[1].value()
        else:
            return replace(self, readied=(lesson, BackgroundTask(staged)))
        if script is None:
            return None
        return Change(Link("lessons/lesson", script, "it", page), script.note)

    @property
    def is_waiting(self) -> bool:
        return bool(self.readied and self.readied[1].is_under_way)

    def _readiness(self) -> Pane | None:
        if not self.readied or self.readied[0] is not self.subject[self.row]:
            return None
        if self.is_waiting:
            return progress_pane("Fetching and loading the network", self.readied[1].done or None)
        try:
            self.readied[1].value()
        except Error as error:
            return prose(problem_line(error))
        return prose(marked("result", "Ready: Enter starts it."))

    def _export(self) -> str:
        self.session.require_files()
        with replacing(path := free_name("cstlm-progress", ".txt")) as file:
            file.write(report(self._progress, self.subject).encode())
        return f"Saved {path}."

    def own_keys(self) -> list[Key]:
        other = replace(self, uses_own_text=not self.uses_own_text)
        label = "use samples" if self.uses_own_text else "use my text"
        return [Key("o", label, lambda: other), Key("x", "export", self._export)]

    def _state(self, lesson: Lesson) -> str:
        mark, pages = self._progress.bookmark(lesson.key), len(lesson.pages)
        if not mark:
            return faint(f"{pages} pages")
        if mark.is_finished:
            return marked("result", f"✓ finished {_score(self._progress, lesson)}".rstrip())
        return marked("symbol", f"page {min(mark.page + 1, pages)} of {pages}")

    def panes(self) -> PaneTree:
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
        lesson = self.subject[self.row]
        caution = f" It is optional, and downloads {lesson.network}." if lesson.network else ""
        aim = replace(prose(visible(lesson.aim + caution)), widest=90)
        note = faint(f"with examples from {self.session.recipe.name}") if self.uses_own_text else ""
        return Row(Column(Pane("Lessons", table, note, widest=90), self._readiness() or aim))

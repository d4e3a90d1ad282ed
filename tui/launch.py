"""What an explorer is started with, and the place that it opens on."""

from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions
from cstlm.lessons.lesson_file import find_lesson
from cstlm.lessons.list_page import LessonListPage
from cstlm.lessons.script import Script
from cstlm.lessons.staging import stage
from cstlm.model.smoothing._methods import Method
from cstlm.pages.build_job import BuildJob
from cstlm.pages.held_out_text import USUAL_ORDERS, HeldOutText
from cstlm.pages.session import Recipe, Session
from cstlm.parallel import in_background

from .navigation import Position, open_page

FIGURE2 = Recipe("sample:figure2", BuildOptions())
_WELCOME = "Press → to go on, t to type your own text, h for Home, or 9 for a lesson."


class Building(NamedTuple):
    job: BuildJob
    outcome: Future[Position]


def _carried_over(session: Session, recipe: Recipe) -> dict[str, Any]:
    """From one bare corpus to the next. An ARPA or model file has settings of its own."""
    is_bare = session.has_corpus and not session.whole and session.recipe.is_corpus
    return session.index_scorer.settings._asdict() if is_bare and recipe.is_corpus else {}


@dataclass(frozen=True)
class Launch:
    recipe: Recipe
    orders: Sequence[int | None]  # empty if none was given
    sentence: str | None
    test: str | None
    script: Script | None
    may_use_files: bool
    is_figure2: bool = False  # no corpus was named
    threads: int | None = None
    method: Method | None = None

    @property
    def changes(self) -> dict[str, Any]:
        order = {"order": self.orders[0]} if self.orders else {}
        return order | ({"method": self.method} if self.method else {})

    def start(self, recipe: Recipe, position: Position | None = None) -> Building:
        """Build in the background. Without a `position`, this is the explorer's first index."""
        changes = _carried_over(position.session, recipe) if position else self.changes
        job = BuildJob(recipe, changes, self.threads)
        arrive = position.rebuilt if position else self._first_position
        return Building(job, in_background(lambda: arrive(job.run())))

    def script_on(self, session: Session) -> Script:
        """The lesson, on the corpus that was named, if one was."""
        assert self.script
        return (
            self.script
            if self.is_figure2
            else stage(self.script.lesson, self.may_use_files, session)
        )

    def _first_position(self, session: Session) -> Position:
        session = replace(session, may_use_files=self.may_use_files)
        if session.recipe != self.recipe:  # that build was cancelled
            return Position(open_page(session, Link("build")), message="The build was cancelled.")
        if self.test is not None:
            orders = self.orders if self.orders[1:] else USUAL_ORDERS
            session = replace(
                session,
                held_out=HeldOutText(
                    session.scorer.text, self.test, orders, self.recipe.options.reading()
                ),
            )
        if self.script:
            script = self.script_on(session)
            listing = replace(
                LessonListPage.open(session, script.lesson), uses_own_text=not self.is_figure2
            )
            return Position(listing).apply(Link("lessons/lesson", script)).apply(script.note)
        if self.test is not None and self.sentence is None:
            return Position(open_page(session, Link("test")))
        if self.sentence is not None:
            page = open_page(session, Link("score/flow", self.sentence))
            return Position(page, message=" ".join(session.said[:2]))
        if self.is_figure2:
            return Position(open_page(session, Link("tree/figure")), message=_WELCOME)
        return Position(open_page(session, Link("home")))


def plan_launch(
    recipe: Recipe,
    orders: Sequence[int | None],
    sentence: str | None,
    test: str | None,
    lesson: str | None,
    may_use_files: bool = True,
) -> Launch:
    script = None if lesson is None else stage(find_lesson(lesson), may_use_files)
    return Launch(recipe, orders, sentence, test, script, may_use_files)

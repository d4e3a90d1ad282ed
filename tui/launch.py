"""Starts the explorer's builds, and chooses the page that it opens on.

A `Launch` holds the choices from the command line. It comes from `main.py`, or from
`serving/visitor.py` for a visitor to the server.
"""

from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cstlm.errors import UsageError
from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions
from cstlm.lessons.lesson_file import find_lesson
from cstlm.lessons.list_page import LessonListPage
from cstlm.lessons.staged_lesson import StagedLesson
from cstlm.lessons.staging import stage_lesson
from cstlm.model.smoothing._methods import Method
from cstlm.pages.address import Address, open_address, parse_ordinal
from cstlm.pages.build_job import BuildJob
from cstlm.pages.held_out_text import DEFAULT_TEST_ORDERS, HeldOutText
from cstlm.pages.page import AnyPage
from cstlm.pages.session import ModelRecipe, Session
from cstlm.parallel import run_in_background
from cstlm.topics.catalogue import SCORE, TEST

from .navigation import Position, trail_to
from .subject import share_choices
from .views import VIEWS, open_page, page_named, view_named

FIGURE2 = ModelRecipe("sample:figure2", BuildOptions())  # the corpus to open if none is named
_WELCOME = "Press → for the next step, t to type your own text, or 9 for a lesson."


class RunningBuild(NamedTuple):
    """A build on a background thread, and the position to show when it finishes."""

    job: BuildJob
    outcome: Future[Position]


def _settings_to_keep(session: Session, recipe: ModelRecipe) -> dict[str, Any]:
    """Return the model settings, such as the order, that carry over to the next source.

    They carry over only from one plain corpus to another. An ARPA file or a model file has its own.
    """
    is_plain_index = session.has_corpus and not session.mixture and session.recipe.is_corpus
    return session.index_scorer.settings._asdict() if is_plain_index and recipe.is_corpus else {}


@dataclass(frozen=True)
class Launch:
    """The options that an explorer was started with."""

    recipe: ModelRecipe
    orders: Sequence[int | None]  # The model takes the first, and the Test view compares them all.
    sentence: str | None  # the sentence to score first
    test: str | None  # the path of the test file
    staged_lesson: StagedLesson | None  # the lesson to start
    may_use_files: bool
    is_figure2: bool = False  # true if no corpus was named
    threads: int | None = None
    method: Method | None = None
    address: Address = Address()  # the screen to open first  # noqa: RUF009 (it is immutable)

    @property
    def model_settings(self) -> dict[str, Any]:
        """The settings that the command line gave for the first model."""
        order = {"order": self.orders[0]} if self.orders else {}
        return order | ({"method": self.method} if self.method else {})

    def start(self, recipe: ModelRecipe, position: Position | None = None) -> RunningBuild:
        """Start a build in the background. Without a `position`, it is the explorer's first."""
        settings = _settings_to_keep(position.session, recipe) if position else self.model_settings
        job = BuildJob(recipe, settings, self.threads)
        position_for = position.rebuilt if position else self._first_position
        return RunningBuild(job, run_in_background(lambda: position_for(job.run())))

    def staged_lesson_for(self, session: Session) -> StagedLesson:
        """Return the lesson, adapted to the session's corpus if the user named one."""
        assert self.staged_lesson
        if self.is_figure2:
            return self.staged_lesson
        return stage_lesson(self.staged_lesson.lesson, self.may_use_files, session)

    def _first_position(self, session: Session) -> Position:
        """Return the position to open on, which depends on the options that were given."""
        session = replace(session, may_use_files=self.may_use_files)
        if session.recipe != self.recipe:  # The requested build was cancelled.
            return Position(open_page(session, Link("build")), message="The build was cancelled.")
        if self.test is not None:
            orders = self.orders if len(self.orders) > 1 else DEFAULT_TEST_ORDERS
            reading = self.recipe.options.read_options()
            held_out = HeldOutText(session.scorer.text, self.test, orders, reading)
            session = replace(session, held_out=held_out)
        if self.staged_lesson:
            return self._lesson_position(session)
        if self.sentence is not None:
            session = share_choices(open_page(session, Link("score/flow", self.sentence))).session
        address = self.address._replace(page=self.address.page or self._default_page(session))
        page = open_address(session, address, self._open_offered_page)
        if self.address != Address():
            page = page if address.input is None else share_choices(page)
            return Position(page, trail_to(page))
        if self.sentence is not None:
            return Position(page, message=" ".join(session.reading_notes[:2]))
        return Position(page, message=_WELCOME if address.page == "tree/figure" else "")

    def _default_page(self, session: Session) -> str:
        if self.sentence is not None:
            return SCORE.offered_pages(session)[0].name
        if self.test is not None:
            return "test"
        return "tree/figure" if self.is_figure2 or self.recipe.is_textbook else "home"

    @staticmethod
    def _open_offered_page(session: Session, link: Link) -> AnyPage:
        """Open a page, and refuse one that is not available instead of opening another."""
        if not page_named(link.page).is_offered(session):
            offered = (page.name for view in VIEWS for page in view.offered_pages(session))
            remedy = f"use one of {', '.join(offered)}"
            if view_named(link.page) == TEST and not session.held_out:
                remedy = "add --test FILE"
            raise UsageError(f"the view {link.page} is not available for this model; {remedy}")
        return open_page(session, link)

    def _lesson_position(self, session: Session) -> Position:
        staged_lesson = self.staged_lesson_for(session)
        lesson_list = replace(
            LessonListPage.open(session, staged_lesson.lesson), uses_own_text=not self.is_figure2
        )
        position = Position(lesson_list).apply(Link("lessons/lesson", staged_lesson))
        if step := self.address.step:
            page = position.page
            position = position.apply(page.at_step(parse_ordinal(step, "step", page.steps)))
        return position.apply(staged_lesson.note)


def plan_launch(
    recipe: ModelRecipe,
    orders: Sequence[int | None],
    sentence: str | None,
    test: str | None,
    lesson: str | None,
    may_use_files: bool = True,
) -> Launch:
    """Return a `Launch`, first preparing any lesson so that its mistakes are reported early."""
    staged_lesson = None if lesson is None else stage_lesson(find_lesson(lesson), may_use_files)
    return Launch(recipe, orders, sentence, test, staged_lesson, may_use_files)

"""A staged lesson: its pages with all numbers, figures and questions filled in.

`staging.py` creates these objects from a lesson file. The explorer and the exports only lay them
out. Paragraphs are marked text (see `cstlm.draw.marks`).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from cstlm.draw.figures import Figure
from cstlm.draw.marks import faint
from cstlm.explanations.trace import Link
from cstlm.lessons.controls import Control
from cstlm.lessons.lesson_file import Lesson
from cstlm.lessons.problems.catalogue import fact_context_of
from cstlm.lessons.questions import Question
from cstlm.pages.page import AnyPage
from cstlm.pages.session import Session
from cstlm.topics.catalogue import ENGINE_VIEWS, open_link
from cstlm.topics.suffix_array.page import IndexPage


class PageDisplay(NamedTuple):
    """What a lesson page shows at one time: before its question is answered, or after."""

    session: Session
    link: Link | None  # the explorer view on the same subject
    paragraphs: Sequence[str]
    figures: Sequence[Figure] = ()
    draws_view: bool = False  # whether the linked view is drawn as the page's picture
    shows_lf: bool = False  # whether the Index view draws its LF-mapping arrow
    hide_answer: bool = False  # whether the view must hide what the question asks for

    def open(self) -> AnyPage:
        """Open the explorer page that `link` points to."""
        assert self.link
        page = open_link(ENGINE_VIEWS, self.session, self.link)
        return replace(page, shows_lf=self.shows_lf) if isinstance(page, IndexPage) else page


class LessonPage(NamedTuple):
    """One page of a staged lesson. It has both `question` and `revealed`, or neither."""

    title: str
    first: PageDisplay  # shown when the page opens
    question: Question | None = None
    revealed: PageDisplay | None = None  # shown once the question is answered or skipped
    is_optional: bool = False  # whether it is a note that the student may skip
    controls: Sequence[Control] = ()
    # Stages the page again, given a value for each control.
    restage: Callable[[tuple[str, ...]], "LessonPage"] | None = None


class StagedLesson(NamedTuple):
    """A whole lesson, ready to be shown or exported."""

    lesson: Lesson
    pages: list[LessonPage]
    source: Session | None = None  # the user's own corpus, if one was given
    note: str = ""  # why the lesson does not use `source`
    is_adapted: bool = False  # whether the examples come from `source`


def page_with_question(
    title: str, question: Question, first: PageDisplay, revealed: PageDisplay
) -> LessonPage:
    """Return a page that asks `question`, with the question's figures after the page's own."""
    revealed_figures = question.revealed_figures
    if revealed_figures is None:
        revealed_figures = question.figures
    return LessonPage(
        title,
        first._replace(figures=[*first.figures, *question.figures], hide_answer=True),
        question,
        revealed._replace(
            figures=[*revealed.figures, *revealed_figures], link=revealed.link or question.link
        ),
    )


def other_corpus_note(session: Session, source: Session | None) -> list[str]:
    """Return a paragraph if a page does not use the user's corpus `source`, or else nothing.

    A short text that occurs in the user's corpus counts as part of it.
    """
    recipe = session.recipe
    if not source or recipe == source.recipe:
        return []
    if recipe.is_typed and fact_context_of(source).count(recipe.source.removesuffix("$")):
        return []
    return [faint(f"This page uses the lesson's own text, not {source.recipe.name}.")]


def problem_page(
    title: str, session: Session, question: Question, source: Session | None = None
) -> LessonPage:
    """Return a page that holds only a generated problem. `source` is the user's corpus, if any."""
    empty = PageDisplay(session, None, [])
    first = empty._replace(paragraphs=other_corpus_note(session, source))
    return page_with_question(title, question, first, empty)

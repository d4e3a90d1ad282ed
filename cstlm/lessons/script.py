"""A lesson with its numbers filled in, ready for a screen or for paper."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cstlm.draw.figures import Figure
from cstlm.explanations.trace import Link
from cstlm.lessons.lesson_file import Lesson
from cstlm.lessons.questions import Question
from cstlm.pages.page import AnyPage
from cstlm.pages.session import Session
from cstlm.topics.catalogue import ENGINE_VIEWS, open_among
from cstlm.topics.suffix_array.page import IndexPage


class Showing(NamedTuple):
    session: Session
    link: Link | None  # where the explorer shows it
    paragraphs: Sequence[str]  # marked
    figures: Sequence[Figure] = ()
    draws_view: bool = False  # its picture is the page that the link opens
    has_lf: bool = False  # the Index view draws its arrow
    asks: bool = False

    def open(self) -> AnyPage:
        assert self.link
        page = open_among(ENGINE_VIEWS, self.session, self.link)
        return replace(page, shows_lf=self.has_lf) if isinstance(page, IndexPage) else page


class LessonPage(NamedTuple):
    title: str
    first: Showing
    question: Question | None = None
    revealed: Showing | None = None


class Script(NamedTuple):
    lesson: Lesson
    stops: list[LessonPage]
    source: Session | None = None  # the teacher's own text, if one was given
    note: str = ""  # on why that is not used
    is_adapted: bool = False


def asking(title: str, question: Question, first: Showing, revealed: Showing) -> LessonPage:
    """The question's own pictures join those of its page."""
    later = question.shown if question.revealed is None else question.revealed
    return LessonPage(
        title,
        first._replace(figures=[*first.figures, *question.shown], asks=True),
        question,
        revealed._replace(figures=[*revealed.figures, *later], link=revealed.link or question.link),
    )


def problem_stop(title: str, session: Session, question: Question) -> LessonPage:
    bare = Showing(session, None, [])
    return asking(title, question, bare, bare)

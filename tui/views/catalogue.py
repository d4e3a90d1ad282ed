"""All the views: those of the engine, and those that are built on them."""

from cstlm.trace.steps import Link

from ..session import Session
from .core import CORE_VIEWS, View, open_among
from .held_out import LengthsPage, OrdersPage, SentencesPage
from .help import HelpPage
from .lessons import LessonListPage, LessonPage, PracticePage
from .page import Page

LESSONS = View("9", "Lessons", (LessonListPage, PracticePage))
VIEWS = (*CORE_VIEWS, LESSONS, View("0", "Test", (SentencesPage, LengthsPage, OrdersPage)))
PAGES = {page.name: page for view in VIEWS for page in view.pages}
# Only a link leads to these.
_UNLISTED = View("", "", (HelpPage, LessonPage))


def view_of(page: Page | type[Page]) -> View:
    name = page.explained.name if isinstance(page, HelpPage) else page.name
    return next((view for view in VIEWS if PAGES.get(name) in view.pages), LESSONS)


def open_page(session: Session, link: Link) -> Page:
    return open_among((*VIEWS, _UNLISTED), session, link)

"""All the views: those of the engine, and those that are built on them."""

from cstlm.lessons.pages import LessonListPage, LessonPage, PracticePage
from cstlm.topics.catalogue import CORE_VIEWS, View, open_among
from cstlm.topics.held_out.page import LengthsPage, OrdersPage, SentencesPage
from cstlm.topics.help.page import HelpPage
from cstlm.topics.page import Page
from cstlm.topics.session import Session
from cstlm.topics.steps import Link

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

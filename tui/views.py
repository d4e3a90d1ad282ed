"""All the explorer's views, and the view and the tab that each page belongs to.

This adds the lessons to the views of `cstlm/topics/catalogue.py`.
"""

from cstlm.errors import UsageError
from cstlm.explanations.trace import Link
from cstlm.lessons.list_page import LessonListPage
from cstlm.lessons.names import name_remedy
from cstlm.lessons.practice import PracticePage
from cstlm.lessons.reader_page import LessonReaderPage
from cstlm.pages.page import AnyPage
from cstlm.pages.session import Session
from cstlm.topics.catalogue import (
    COUNTS,
    ENGINE_VIEWS,
    HOME,
    OLD_PAGE_NAMES,
    TEST,
    PageClass,
    Tab,
    View,
    open_link,
)
from cstlm.topics.corpus_text.page import SourcePage
from cstlm.topics.help.page import HelpPage

LESSONS = View("9", "Lessons", (Tab("Lessons", (LessonListPage,), (PracticePage,)),))
VIEWS = (HOME, *ENGINE_VIEWS, LESSONS, TEST)
# These pages belong to no tab, and only a link leads to them.
_UNLISTED_PAGES = View("", "", (Tab("", (HelpPage, LessonReaderPage, SourcePage)),))
_VIEW_OF_PAGE = {page.name: view for view in VIEWS for page in view.pages} | {
    SourcePage.name: COUNTS
}


def view_named(page_name: str) -> View:
    """Return the view of the named page. A lesson in progress belongs to Lessons."""
    return _VIEW_OF_PAGE.get(page_name, LESSONS)


def view_of(page: AnyPage) -> View:
    """Return the view that a page belongs to. A help page belongs with the page it explains."""
    return view_named(page.subject.name if isinstance(page, HelpPage) else page.name)


def tab_of(page: AnyPage) -> Tab | None:
    """Return the tab that a page belongs to, or None for an unlisted page.

    A detail whose own tab does not apply to the model belongs to the view's first tab.
    """
    view = view_of(page)
    if type(page) not in view.pages:
        return None
    offered = view.offered_tabs(page.session)
    return next((tab for tab in offered if type(page) in tab.pages), next(iter(offered), None))


def page_named(name: str) -> PageClass:
    """Return the page that `--view` names, or raise UsageError."""
    pages = {page.name: page for view in VIEWS for page in view.pages}
    pages[SourcePage.name] = SourcePage
    if page := pages.get(OLD_PAGE_NAMES.get(name, name)):
        return page
    raise UsageError(f"there is no view ‘{name:.40}’; {name_remedy(name, pages)}")


def open_page(session: Session, link: Link) -> AnyPage:
    """Open the page that a link leads to."""
    return open_link((*VIEWS, _UNLISTED_PAGES), session, link)

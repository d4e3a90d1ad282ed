"""The user's position in the explorer, and how each key and click changes it.

A view is a group of pages that one key leads to. A `Position` is the current page together with the
user's history. Nothing here imports Textual, so navigation can be tested without a terminal.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cstlm.errors import Error
from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions
from cstlm.lessons.list_page import LessonListPage
from cstlm.lessons.practice import PracticePage
from cstlm.lessons.reader_page import LessonReaderPage
from cstlm.model.index_scorer import index_scorers_in
from cstlm.pages.held_out_text import HeldOutText
from cstlm.pages.page import AnyPage, AppRequest, LinkInSession, Outcome, Page, PageWithFollowUp
from cstlm.pages.sentence_page import TokenPage
from cstlm.pages.session import ModelRecipe, Session
from cstlm.topics.catalogue import BUILD, ENGINE_VIEWS, HOME, SCORE, TEST, View, open_link
from cstlm.topics.corpus_text.page import SourcePage
from cstlm.topics.help.page import HelpPage

LESSONS = View("9", "Lessons", (LessonListPage, PracticePage))
VIEWS = (HOME, *ENGINE_VIEWS, LESSONS, TEST)
SCROLL_KEYS = {"up": -1, "down": 1, "pageup": -12, "pagedown": 12}  # the rows that each key moves
# These pages have no tab, and only a link leads to them.
_UNLISTED_PAGES = View("", "", (HelpPage, LessonReaderPage, SourcePage))
# These pages are not remembered, so returning to a view never leads to one of them.
_TEMPORARY_PAGES = (HelpPage, SourcePage)
_MAX_TRAIL_LENGTH = 50

Trail = tuple[AnyPage, ...]  # pages in the order in which they were visited


def _view_of_name(name: str) -> View:
    """Return the view of the named page. The two unlisted kinds belong to Counts and Lessons."""
    name = "counts" if name == SourcePage.name else name
    return next((view for view in VIEWS if any(each.name == name for each in view.pages)), LESSONS)


def view_of(page: AnyPage) -> View:
    """Return the view that a page belongs to. A help page belongs with the page it explains."""
    return _view_of_name(page.subject.name if isinstance(page, HelpPage) else page.name)


def _no_corpus_message(view: View, session: Session) -> str:
    if index_scorers_in(session.scorer):
        return f"{view.title} needs one corpus. Press 8, choose a part of the mixture, and Enter."
    return f"{view.title} needs a corpus, and this model has none. Press 1 to open a text."


def open_page(session: Session, link: Link) -> AnyPage:
    """Open the page that a link leads to."""
    return open_link((*VIEWS, _UNLISTED_PAGES), session, link)


@dataclass(frozen=True)
class Position:
    """The current page, the way back from it, and any message to show with it.

    Every move returns a new position, so cancelling a slow move leaves the old one intact.
    """

    page: AnyPage
    trail: Trail = ()  # the pages that Esc leads back through, with the most recent last
    # Where the user left each view: a trail that ends with the page to return to.
    last_visits: Mapping[View, Trail] = field(default_factory=dict)
    message: str = ""
    is_problem: bool = False  # whether the message is an error
    refused_text: str | None = None  # rejected input, which stays in the input line for correction
    request: AppRequest | ModelRecipe | None = None  # something for the app to carry out

    @property
    def session(self) -> Session:
        return self.page.session

    def _go_to(self, page: AnyPage, trail: Trail) -> "Position":
        """Move to a page, and remember where the current view was left.

        If the model's settings have changed since that page was opened, it is reopened with the new
        ones.
        """
        is_same_index = (
            page.basic_formatter is self.session.basic_formatter and not page.has_own_session
        )
        is_detour = (
            self.session is page.session.before_detour or page.session is self.session.before_detour
        )
        if is_same_index and page.session is not self.session and not is_detour:
            page = open_page(self.session, page.link_here())
        # A lesson keeps its trail, so that Esc still leads to the list after a look elsewhere.
        visit = (*self.trail, self.page) if self.page.has_own_session else (self.page,)
        last_visits = dict(self.last_visits)
        if not isinstance(self.page, _TEMPORARY_PAGES):
            last_visits[view_of(self.page)] = visit
        return Position(page, trail[-_MAX_TRAIL_LENGTH:], last_visits)

    def apply(self, outcome: Outcome) -> "Position":
        """Return the position after an outcome. `cstlm.pages.page` describes each kind."""
        match outcome:
            case Page():
                return replace(self, page=outcome)
            case PageWithFollowUp(page, then):
                return self.apply(page).apply(then)
            case Link():
                return self._go_to(open_page(self.session, outcome), (*self.trail, self.page))
            case LinkInSession(session, link):
                page = open_page(replace(session, before_detour=self.session), link)
                return self._go_to(page, (*self.trail, self.page))
            case Session():
                return replace(self, page=open_page(outcome, self.page.link_here()))
            case ModelRecipe():
                self.session.check_recipe(outcome)
                return replace(self, request=outcome)
            case AppRequest():
                return replace(self, request=outcome)
        return replace(self, message=outcome or "")

    def back(self, pages: int = 1) -> "Position":
        """Go back this many pages along the trail. With an empty trail, stay here."""
        return self._go_to(self.trail[-pages], self.trail[:-pages]) if self.trail else self

    def to_view(self, view: View) -> "Position":
        """Go to the page where the user left a view, or else to the view's first page."""
        here = self.back() if isinstance(self.page, _TEMPORARY_PAGES) else self
        offered = view.offered_pages(self.session)
        if not offered:
            return here if view == TEST else here.apply(_no_corpus_message(view, self.session))
        if view == view_of(here.page):
            return here if here.page.has_own_session else here._go_to(here.page, ())
        visit = here.last_visits.get(view)
        if not visit or not (
            visit[-1].basic_formatter is self.session.basic_formatter or visit[-1].has_own_session
        ):
            visit = (open_page(self.session, Link(offered[0].name)),)
        return here._go_to(visit[-1], visit[:-1])

    def to_page(self, name: str) -> "Position":
        """Go to the named page, and offer it the subject of the page that its view was showing."""
        view = _view_of_name(name)
        is_same_view = view_of(self.page) == view and type(self.page) not in _UNLISTED_PAGES.pages
        here = self if is_same_view else self.to_view(view)
        page = open_page(self.session, Link(name, here.page.link_subject()))
        return here._go_to(page, self.trail if is_same_view else ())

    @property
    def tabs(self) -> list[type[AnyPage]]:
        """The pages to show as tabs. There are none for a lone page or an unlisted one."""
        pages = view_of(self.page).offered_pages(self.session)
        return pages if len(pages) > 1 and type(self.page) in pages else []

    def press(self, key: str) -> "Position":
        """Respond to a key. The page's own keys come first, then the views', then the rest."""
        page, tabs = self.page, self.tabs
        for page_key in page.extra_keys():
            if page_key.key == key:
                return self.apply(page_key.action())
        for view in VIEWS:
            if view.key == key:
                return self.to_view(view)
        match key:
            case "left" | "right":
                return self.apply(page.advance(1 if key == "right" else -1))
            case "up" | "down" | "pageup" | "pagedown":
                move = page.scroll if page.row_name else page.advance
                return self.apply(move(SCROLL_KEYS[key]))
            case "home" | "end":
                return self.apply(page.at_end(key == "end"))
            case "enter":
                return self.apply(page.enter())
            case "escape" | "backspace":
                return self.back()
            case "tab" | "shift+tab" if tabs:
                number = tabs.index(type(page)) + (1 if key == "tab" else -1)
                return self.to_page(tabs[number % len(tabs)].name)
            case "m" if self.session.mixture:
                word = page.link_subject() if isinstance(page, TokenPage) else None
                return self._go_to(open_page(self.session.mixture, Link("score/mixture", word)), ())
            case "a":
                return self.apply(self.session.advised_recipe)
            case "f1" | "question_mark":
                return self.back() if isinstance(page, HelpPage) else self.apply(Link("help", page))
        return self

    def click(self, target: str, is_double: bool) -> "Position":
        """Respond to a click on a target, which is written "kind:name".

        A double click also presses Enter, unless the click itself has followed a link.
        """
        kind, _, name = target.partition(":")
        match kind:
            case "page":
                return self.to_page(name)
            case "back":
                return self.back(int(name))
        moved = self.apply(self.page.click(kind, int(name)))
        return moved.press("enter") if is_double and moved.trail == self.trail else moved

    def submit(self, text: str) -> "Position":
        """Give the page the text of the input line. Text that it rejects is kept for correction."""
        try:
            return self.apply(self.page.submit(text))
        except Error as error:
            return replace(self.with_problem(error), refused_text=text)

    def start_playing(self) -> "Position":
        """Return the position from which autoplay begins. At the last step, that is the first."""
        is_at_end = self.page.advance(1) is self.page
        return self.apply(self.page.at_end(is_last=False)) if is_at_end else self

    def typed_recipe(self, corpus: str) -> ModelRecipe:
        """Return a recipe for a typed corpus, with the Build page's options if it is showing."""
        shown_recipe = self.page.link_subject()
        options = (
            shown_recipe.options
            if isinstance(shown_recipe, ModelRecipe)
            else BuildOptions(adapts=True)
        )
        return ModelRecipe(corpus, options, is_typed=True)

    def _last_page_in(self, view: View) -> AnyPage | None:
        return self.page if view_of(self.page) == view else self.last_visits.get(view, [None])[-1]

    def rebuilt(self, session: Session) -> "Position":
        """Return the position to show after a build has produced a new session.

        A new corpus opens at Home. If only the build options changed, the text that the user had
        typed is kept, and so is the current view if it is Build or Score.
        """
        session = replace(session, may_use_files=self.session.may_use_files)
        if old := self.session.held_out:
            held_out = HeldOutText(session.scorer.text, old.path, old.orders, old.reading)
            session = replace(session, held_out=held_out)
        if session.recipe.source != self.session.recipe.source:
            return Position(open_page(session, Link("home")))
        score_page = self._last_page_in(SCORE)
        if isinstance(score_page, TokenPage):
            session = replace(session, sentence=score_page.sentence.text)
        home_page = self._last_page_in(HOME)
        home_text = home_page.link_subject() if home_page else None
        position = Position(open_page(session, Link("home", home_text)))
        view = view_of(self.page)
        if view not in (BUILD, SCORE):
            return position
        message = " ".join(session.reading_notes[:2]) or f"{session.recipe.name} is ready."
        return replace(position.to_view(view), message=message)

    def without_message(self) -> "Position":
        """Return the position without the last move's message, rejected input or request."""
        return Position(self.page, self.trail, self.last_visits)

    def with_problem(self, error: Error) -> "Position":
        """Return the position with an error as its message."""
        return replace(self, message=str(error), is_problem=True)

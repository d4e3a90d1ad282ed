"""The user's position in the explorer, and how each key and click changes it.

A `Position` is the current page together with the user's history. `views.py` lists the pages, and
`subject.py` keeps them on one subject. Nothing here imports Textual, so navigation can be tested
without a terminal.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile

from cstlm.errors import Error
from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions
from cstlm.model.index_scorer import index_scorers_in
from cstlm.pages.held_out_text import HeldOutText
from cstlm.pages.page import AnyPage, AppRequest, LinkInSession, Outcome, Page, PageWithFollowUp
from cstlm.pages.sentence_page import TokenPage
from cstlm.pages.session import ModelRecipe, Session
from cstlm.topics.catalogue import BUILD, HOME, SCORE, TEST, TREE, PageClass, Tab, View
from cstlm.topics.corpus_text.page import SourcePage
from cstlm.topics.help.page import HelpPage

from .subject import (
    is_on_same_index,
    resume,
    share_choices,
    share_linked_subject,
    substitution_note,
    with_current_model,
)
from .views import VIEWS, open_page, tab_of, view_named, view_of

SCROLL_KEYS = {"up": -1, "down": 1, "pageup": -12, "pagedown": 12}  # the rows that each key moves
# These pages are not remembered, so returning to a view never leads to one of them.
_TEMPORARY_PAGES = (HelpPage, SourcePage)
_MAX_TRAIL_LENGTH = 50
_NO_TEST_TEXT = "The Test view needs a test text. Name one in the Build view, or with --test FILE."

Trail = tuple[AnyPage, ...]  # pages in the order in which they were visited


def _no_corpus_message(view: View, session: Session) -> str:
    if index_scorers_in(session.scorer):
        return (
            f"The {view.title} view needs a single corpus. Press 8, choose a part of the mixture, "
            "and press Enter."
        )
    return f"The {view.title} view needs a corpus, and this model has none. Press 1 to open one."


def trail_to(page: AnyPage) -> Trail:
    """Return the way back from a page that is opened directly: to its tab, if it is a detail."""
    tab = tab_of(page)
    tab_page = tab.page_for(page.session) if tab else None
    if tab_page is None or tab_page is type(page):
        return ()
    return (open_page(page.session, Link(tab_page.name)),)


@dataclass(frozen=True)
class Position:
    """The current page, the way back from it, and any message to show with it.

    Every move returns a new position, so cancelling a slow move leaves the old one intact.
    """

    page: AnyPage
    trail: Trail = ()  # the pages that Esc leads back through, with the most recent last
    # Where the user left each view: a trail that ends with the page to return to.
    last_visits: Mapping[View, Trail] = field(default_factory=dict)
    places: Mapping[str, AnyPage] = field(default_factory=dict)  # each page as it was left, by name
    message: str = ""
    is_problem: bool = False  # whether the message is an error
    refused_text: str | None = None  # rejected input, which stays in the input line for correction
    request: AppRequest | ModelRecipe | None = None  # something for the app to carry out

    @property
    def session(self) -> Session:
        return self.page.session

    def _go_to(self, page: AnyPage, trail: Trail) -> "Position":
        """Move to a page, and remember where the current page and its view were left."""
        trail = trail[-_MAX_TRAIL_LENGTH:]
        if isinstance(self.page, _TEMPORARY_PAGES):
            return Position(page, trail, self.last_visits, self.places)
        # A lesson keeps its whole trail, so that Esc still leads to the list after a look
        # elsewhere. A detail keeps the way back to its tab.
        view = view_of(self.page)
        in_view = [*takewhile(lambda earlier: view_of(earlier) == view, reversed(self.trail))]
        way_back = self.trail if self.page.has_own_session else tuple(reversed(in_view))
        last_visits = {**self.last_visits, view: (*way_back, self.page)}
        return Position(page, trail, last_visits, {**self.places, self.page.name: self.page})

    def apply(self, outcome: Outcome) -> "Position":
        """Return the position after an outcome. `cstlm.pages.page` describes each kind."""
        match outcome:
            case Page():
                return replace(self, page=share_choices(outcome, before=self.page))
            case PageWithFollowUp(page, then):
                return self.apply(page).apply(then)
            case Link():
                return self._follow(self.session, outcome)
            case LinkInSession(session, link):
                return self._follow(replace(session, before_detour=self.session), link)
            case Session():
                return replace(self, page=open_page(outcome, self.page.link_here()))
            case ModelRecipe():
                self.session.check_recipe(outcome)
                return replace(self, request=outcome)
            case AppRequest():
                return replace(self, request=outcome)
        return replace(self, message=outcome or "")

    def _follow(self, session: Session, link: Link) -> "Position":
        page = share_linked_subject(open_page(session, link), link)
        return self._go_to(page, (*self.trail, self.page))

    def back(self, pages: int = 1) -> "Position":
        """Go back this many pages along the trail. With an empty trail, stay here."""
        if not self.trail:
            return self
        earlier = self.trail[-pages]
        page = with_current_model(earlier, self.session)
        # A link may have changed the subject, which now goes back to what this page shows.
        return self._go_to(page if page is earlier else share_choices(page), self.trail[:-pages])

    def _resume_page(self, name: str) -> AnyPage:
        """Return the named page where the user left it, or else open it."""
        earlier = self.page if self.page.name == name else self.places.get(name)
        if earlier and is_on_same_index(earlier, self.session):
            return resume(earlier, self.session)
        return open_page(self.session, Link(name))

    def to_view(self, view: View) -> "Position":
        """Go to the page where the user left a view, or else to the view's first page."""
        here = self.back() if isinstance(self.page, _TEMPORARY_PAGES) else self
        session = here.session
        offered = view.offered_pages(session)
        if not offered:
            message = _NO_TEST_TEXT if view == TEST else _no_corpus_message(view, session)
            return here.apply(message)
        if view == view_of(here.page):
            if here.page.has_own_session:
                return here
            # Pressing the view's key again leads from a detail back to its tab.
            tab = tab_of(here.page)
            tab_page = (tab and tab.page_for(session)) or offered[0]
            return here._go_to(here._resume_page(tab_page.name), ())
        visit = here.last_visits.get(view, ())
        page = visit[-1] if visit else None
        if page and page.has_own_session:
            return here._go_to(page, visit[:-1])
        if not (page and is_on_same_index(page, session)):
            page, trail = open_page(session, Link(offered[0].name)), Trail()
        else:
            page = resume(page, session)
            trail = visit[:-1] if page.subject is visit[-1].subject else trail_to(page)
        return here._go_to(page, trail).apply(substitution_note(page))

    def to_page(self, name: str) -> "Position":
        """Go to the named page. Within a view, Esc still leads back to the view before it."""
        view = view_named(name)
        here = self.back() if isinstance(self.page, _TEMPORARY_PAGES) else self
        outside: Trail = ()
        if view_of(here.page) == view:
            outside = tuple(takewhile(lambda earlier: view_of(earlier) != view, here.trail))
        page = here._resume_page(name)
        return here._go_to(page, (*outside, *trail_to(page)))

    @property
    def tabs(self) -> dict[Tab, PageClass]:
        """The tabs to show, with their pages. A lone tab or an unlisted page gives none."""
        tabs = view_of(self.page).offered_tabs(self.session)
        return tabs if len(tabs) > 1 and tab_of(self.page) else {}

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
            case "tab" | "shift+tab" if tabs and (current := tab_of(page)):
                number = [*tabs].index(current) + (1 if key == "tab" else -1)
                return self.to_page([*tabs.values()][number % len(tabs)].name)
            case "m" if self.session.mixture:
                word = page.link_subject() if isinstance(page, TokenPage) else None
                mixture_page = open_page(self.session.mixture, Link("score/mixture", word))
                return self._go_to(share_choices(mixture_page), ())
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

    def rebuilt(self, session: Session) -> "Position":
        """Return the position to show after a build has produced a new session.

        A new corpus opens at Home, unless it was typed in the Tree view. If only the build options
        changed, the text that the user had typed is kept, and so is the current view if it is Build
        or Score.
        """
        session = replace(session, may_use_files=self.session.may_use_files)
        if old := self.session.held_out:
            held_out = HeldOutText(session.scorer.text, old.path, old.orders, old.reading)
            session = replace(session, held_out=held_out)
        if session.recipe.is_textbook and view_of(self.page) == TREE:
            message = f"Every view now shows {session.recipe.name}. Press 1 to open another corpus."
            return Position(open_page(session, Link(self.page.name)), message=message)
        if session.recipe.source != self.session.recipe.source:
            return Position(open_page(session, Link("home")))
        if self.session.word:
            session = replace(session, sentence=self.session.sentence)
        home_page = self.page if view_of(self.page) == HOME else self.places.get("home")
        home_text = home_page.link_subject() if home_page else None
        position = Position(open_page(session, Link("home", home_text)))
        view = view_of(self.page)
        if view not in (BUILD, SCORE):
            return position
        message = " ".join(session.reading_notes[:2]) or f"{session.recipe.name} is ready."
        return replace(position.to_view(view), message=message)

    def without_message(self) -> "Position":
        """Return the position without the last move's message, rejected input or request."""
        return Position(self.page, self.trail, self.last_visits, self.places)

    def with_problem(self, error: Error) -> "Position":
        """Return the position with an error as its message."""
        return replace(self, message=str(error), is_problem=True)

"""Where the user is, and what each key does to that. Nothing here knows of Textual."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cstlm.errors import Error
from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions
from cstlm.lessons.lesson_page import LessonReaderPage
from cstlm.lessons.list_page import LessonListPage
from cstlm.lessons.practice import PracticePage
from cstlm.model.index_scorer import index_scorers_in
from cstlm.pages.held_out_text import HeldOutText
from cstlm.pages.page import AnyPage, Ask, Change, Detour, Outcome, Page
from cstlm.pages.sentence_page import TokenPage
from cstlm.pages.session import Recipe, Session
from cstlm.topics.catalogue import BUILD, ENGINE_VIEWS, HOME, SCORE, TEST, View, open_among
from cstlm.topics.corpus_text.page import SourcePage
from cstlm.topics.help.page import HelpPage

LESSONS = View("9", "Lessons", (LessonListPage, PracticePage))
VIEWS = (HOME, *ENGINE_VIEWS, LESSONS, TEST)
SCROLL_KEYS = {"up": -1, "down": 1, "pageup": -12, "pagedown": 12}
_UNLISTED = View("", "", (HelpPage, LessonReaderPage, SourcePage))  # only a link leads to these
_ASIDES = (HelpPage, SourcePage)  # a view's key never leads back to one
_LONGEST_TRAIL = 50

Trail = tuple[AnyPage, ...]


def _view_with(name: str) -> View:
    name = "counts" if name == SourcePage.name else name
    return next((view for view in VIEWS if any(each.name == name for each in view.pages)), LESSONS)


def view_of(page: AnyPage) -> View:
    return _view_with(page.subject.name if isinstance(page, HelpPage) else page.name)


def _lack_of_corpus(view: View, session: Session) -> str:
    if index_scorers_in(session.scorer):
        return f"{view.title} needs one corpus. Press 8, choose a part of the mixture, and Enter."
    return f"{view.title} needs a corpus, and this model has none. Press 1 to open a text."


def open_page(session: Session, link: Link) -> AnyPage:
    return open_among((*VIEWS, _UNLISTED), session, link)


@dataclass(frozen=True)
class Position:
    """Moves return a new one, so a slow move that is given up leaves the old one as it was."""

    page: AnyPage
    trail: Trail = ()  # the way back
    left: Mapping[View, Trail] = field(default_factory=dict)  # each view's last page, at the end
    message: str = ""
    is_problem: bool = False
    refused_text: str | None = None  # it stays in the input line, to be put right
    request: Ask | Recipe | None = None  # for the app to carry out

    @property
    def session(self) -> Session:
        return self.page.session

    def _show(self, page: AnyPage, trail: Trail) -> "Position":
        is_same_index = page.spelling is self.session.spelling and not page.keeps_session
        is_detour = self.session is page.session.lender or page.session is self.session.lender
        if is_same_index and page.session is not self.session and not is_detour:  # a new model
            page = open_page(self.session, page.place())
        # A lesson keeps its way back, so that Esc still leads to the list after a look elsewhere.
        way = (*self.trail, self.page) if self.page.keeps_session else (self.page,)
        left = {} if isinstance(self.page, _ASIDES) else {view_of(self.page): way}
        return Position(page, trail[-_LONGEST_TRAIL:], {**self.left, **left})

    def apply(self, outcome: Outcome) -> "Position":
        match outcome:
            case Page():
                return replace(self, page=outcome)
            case Change(page, then):
                return self.apply(page).apply(then)
            case Link():
                return self._show(open_page(self.session, outcome), (*self.trail, self.page))
            case Detour(session, link):
                page = open_page(replace(session, lender=self.session), link)
                return self._show(page, (*self.trail, self.page))
            case Session():
                return replace(self, page=open_page(outcome, self.page.place()))
            case Recipe():
                self.session.check_recipe(outcome)
                return replace(self, request=outcome)
            case Ask():
                return replace(self, request=outcome)
        return replace(self, message=outcome or "")

    def back(self, pages: int = 1) -> "Position":
        return self._show(self.trail[-pages], self.trail[:-pages]) if self.trail[-pages:] else self

    def to_view(self, view: View) -> "Position":
        here = self.back() if isinstance(self.page, _ASIDES) else self
        if not view.offered(self.session):
            return here if view == TEST else here.apply(_lack_of_corpus(view, self.session))
        if view == view_of(here.page):
            return here if here.page.keeps_session else here._show(here.page, ())
        way = here.left.get(view)
        if not way or not (way[-1].spelling is self.session.spelling or way[-1].keeps_session):
            way = (open_page(self.session, Link(view.offered(self.session)[0].name)),)
        return here._show(way[-1], way[:-1])

    def to_page(self, name: str) -> "Position":
        """Within a view, the subject goes along."""
        is_near = view_of(self.page) == _view_with(name) and type(self.page) not in _UNLISTED.pages
        here = self if is_near else self.to_view(_view_with(name))
        return here._show(
            open_page(self.session, Link(name, here.page.given())), self.trail if is_near else ()
        )

    @property
    def tabs(self) -> list[type[AnyPage]]:
        pages = view_of(self.page).offered(self.session)
        return pages if len(pages) > 1 and type(self.page) in pages else []

    def press(self, key: str) -> "Position":
        page, tabs = self.page, self.tabs
        for offered in page.own_keys():
            if offered.key == key:
                return self.apply(offered.action())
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
            case "m" if self.session.whole:
                place = page.given() if isinstance(page, TokenPage) else None
                return self._show(open_page(self.session.whole, Link("score/mixture", place)), ())
            case "a":
                return self.apply(self.session.advised_recipe)
            case "f1" | "question_mark":
                return self.back() if isinstance(page, HelpPage) else self.apply(Link("help", page))
        return self

    def click(self, target: str, is_double: bool) -> "Position":
        kind, _, name = target.partition(":")
        match kind:
            case "page":
                return self.to_page(name)
            case "back":
                return self.back(int(name))
        moved = self.apply(self.page.click(kind, int(name)))
        return moved.press("enter") if is_double and moved.trail == self.trail else moved

    def submit(self, text: str) -> "Position":
        try:
            return self.apply(self.page.submit(text))
        except Error as error:
            return replace(self.with_problem(error), refused_text=text)

    def start_playing(self) -> "Position":
        """From the last step, it starts over."""
        return self.apply(self.page.at_end(False)) if self.page.advance(1) is self.page else self

    def typed_recipe(self, corpus: str) -> Recipe:
        """With the settings that the Build view shows."""
        pending = self.page.given()
        options = pending.options if isinstance(pending, Recipe) else BuildOptions(adapts=True)
        return Recipe(corpus, options, is_typed=True)

    def _last_of(self, view: View) -> AnyPage | None:
        return self.page if view_of(self.page) == view else self.left.get(view, [None])[-1]

    def rebuilt(self, session: Session) -> "Position":
        """A new corpus opens at Home. If only the settings have changed, what was typed stays."""
        session = replace(session, may_use_files=self.session.may_use_files)
        if old := self.session.held_out:
            held_out = HeldOutText(session.scorer.text, old.path, old.orders, old.reading)
            session = replace(session, held_out=held_out)
        if session.recipe.source != self.session.recipe.source:
            return Position(open_page(session, Link("home")))
        scored, home, view = self._last_of(SCORE), self._last_of(HOME), view_of(self.page)
        if isinstance(scored, TokenPage):
            session = replace(session, sentence=scored.sentence.text)
        position = Position(open_page(session, Link("home", home and home.given())))
        if view not in (BUILD, SCORE):
            return position
        said = " ".join(session.said[:2]) or f"{session.recipe.name} is ready."
        return replace(position.to_view(view), message=said)

    def afresh(self) -> "Position":
        """Without what the last move had to say."""
        return Position(self.page, self.trail, self.left)

    def with_problem(self, error: Error) -> "Position":
        return replace(self, message=str(error), is_problem=True)

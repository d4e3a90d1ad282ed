"""Where the user is, and what each key does to that. Nothing here knows of Textual."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cstlm.errors import Error
from cstlm.index.sources import BuildOptions
from cstlm.topics.catalogue import View
from cstlm.topics.held_out.text import HeldOutText
from cstlm.topics.help.page import HelpPage
from cstlm.topics.page import Ask, Outcome, Page, Replace
from cstlm.topics.scoring.page import SentencePage
from cstlm.topics.session import Recipe, Session
from cstlm.topics.steps import Link

from .catalogue import PAGES, VIEWS, open_page, view_of

_LONGEST_TRAIL = 50
_SCROLL_KEYS = {"up": -1, "down": 1, "pageup": -12, "pagedown": 12}


@dataclass(frozen=True)
class Position:
    """Moves return a new one, so a slow move that is given up leaves the old one as it was."""

    page: Page
    trail: tuple[Page, ...] = ()  # the way back
    last_pages: Mapping[View, Page] = field(default_factory=dict)
    message: str = ""
    is_problem: bool = False
    refused_text: str | None = None  # it stays in the input line, to be put right
    request: Ask | Recipe | None = None  # for the app to carry out
    is_stuck: bool = False  # the last step had nowhere to go

    @property
    def session(self) -> Session:
        return self.page.session

    def _show(self, page: Page, trail: tuple[Page, ...]) -> "Position":
        is_same_index = page.store is self.session.store and not page.keeps_session
        if is_same_index and page.session is not self.session:  # the model has changed meanwhile
            page = open_page(self.session, page.place())
        left = {} if isinstance(self.page, HelpPage) else {view_of(self.page): self.page}
        return Position(page, trail[-_LONGEST_TRAIL:], {**self.last_pages, **left})

    def apply(self, outcome: Outcome) -> "Position":
        match outcome:
            case Link():
                page, trail = open_page(self.session, outcome), (*self.trail, self.page)
                page.way_back = trail * page.keeps_session
                return self._show(page, trail)
            case Replace(link, message):
                return replace(
                    self._show(open_page(self.session, link), self.trail), message=message
                )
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
        here = self.back() if isinstance(self.page, HelpPage) else self
        if not view.offered(self.session):
            return here
        if view == view_of(here.page):
            return here._show(here.page, here.page.way_back)
        page = here.last_pages.get(view)
        if not page or not (page.store is self.session.store or page.keeps_session):
            page = open_page(self.session, Link(view.offered(self.session)[0].name))
        return here._show(page, page.way_back)

    def to_page(self, name: str) -> "Position":
        """Within a view, the subject goes along."""
        here = (
            self
            if view_of(self.page) == view_of(PAGES[name]) and self.page.name in PAGES
            else self.to_view(view_of(PAGES[name]))
        )
        trail = self.trail if here is self else ()
        page = open_page(self.session, Link(name, here.page.shared_subject()))
        return here._show(page, trail)

    def _next_page(self, by: int) -> "Position":
        names = [each.name for each in view_of(self.page).offered(self.session)]
        if self.page.name not in names or len(names) == 1:
            return self
        return self.to_page(names[(names.index(self.page.name) + by) % len(names)])

    def press(self, key: str) -> "Position":
        page = self.page
        for offered in page.keys():  # noqa: SIM118 (a page is no dict)
            if offered.key == key:
                return self.apply(offered.action())
        for view in VIEWS:
            if view.digit == key:
                return self.to_view(view)
        match key:
            case "left" | "right":
                return replace(self, is_stuck=not page.advance(1 if key == "right" else -1))
            case "up" | "down" | "pageup" | "pagedown":
                page.scroll(_SCROLL_KEYS[key])
            case "home" | "end":
                page.go_to_end(key == "end")
            case "enter":
                return self.apply(page.enter())
            case "escape" | "backspace":
                return self.back()
            case "tab" | "shift+tab":
                return self._next_page(1 if key == "tab" else -1)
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
        self.page.pick(kind, int(name))
        return self.press("enter") if is_double else self

    def submit(self, text: str) -> "Position":
        try:
            return self.apply(self.page.submit(text))
        except Error as error:
            return replace(self.with_problem(error), refused_text=text)

    def start_playing(self) -> "Position":
        """From the last step, it starts over."""
        if 0 < self.page.step == self.page.steps - 1:
            self.page.go_to_step(0)
        return self.press("right") if self.page.steps == 1 else self

    def typed_recipe(self, corpus: str) -> Recipe:
        """With the settings that the Build view shows."""
        pending = self.page.place().subject
        options = pending.options if isinstance(pending, Recipe) else BuildOptions()
        return Recipe(corpus, options, is_typed=True)

    def rebuilt(self, session: Session) -> "Position":
        """On a new index. If only its settings have changed, the sentence stays."""
        is_scoring = isinstance(self.page, SentencePage)
        scored = self.page if is_scoring else self.last_pages.get(view_of(PAGES["score"]))
        if isinstance(scored, SentencePage) and session.recipe.source == self.session.recipe.source:
            session = replace(session, sentence=scored.sentence.text)
        session = replace(session, may_use_files=self.session.may_use_files)
        if old := self.session.held_out:
            session = replace(
                session, held_out=HeldOutText(session.store, old.path, old.orders, old.reading)
            )
        if is_scoring:
            return Position(open_page(session, Link("score")), message=session.said)
        message = session.said or f"{session.recipe.name} is ready. Press 8 to score a sentence."
        return Position(open_page(session, Link("build")), message=message)

    def afresh(self) -> "Position":
        """Without what the last move had to say."""
        return Position(self.page, self.trail, self.last_pages)

    def with_problem(self, error: Error) -> "Position":
        return replace(self, message=str(error), is_problem=True)

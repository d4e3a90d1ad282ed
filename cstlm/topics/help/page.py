"""What F1 shows: the page that it was pressed on, explained."""

import re
from dataclasses import dataclass, replace
from typing import Self

from cstlm.draw.grid import grid
from cstlm.draw.lines import wrap
from cstlm.draw.marks import MarkedLines, marked, plain, strong
from cstlm.draw.panes import Pane, PaneSize, PaneTree, Row, wrapped
from cstlm.draw.static import compose
from cstlm.explanations.trace import Link
from cstlm.pages.glossary import every_term, terms_in
from cstlm.pages.page import AnyPage, Key, Page
from cstlm.pages.session import Session

_LARGE_SCREEN = 140, 45
_KEYS = {
    "← →": "one step back or on; Home and End go to the first and the last",
    "↑ ↓": "choose a row; PgUp and PgDn go further",
    "space": "play the steps; + and − set the speed",
    "enter": "open the chosen number; Esc comes back",
    "/": "edit the input; Tab takes the completion",
    "h, 0 to 9": "go Home, or to a view; Tab goes through its pages",
    "F6": "let the arrows scroll another pane",
    "ctrl+p": "the command palette",
    "ctrl+s": "save the page as SVG",
    "ctrl+t": "light or dark",
    "mouse": "click to choose, double-click to open, point at a term",
    "q": "quit",
}


@dataclass(frozen=True, eq=False)
class HelpPage(Page[AnyPage]):
    shows_every_term: bool = False

    name, title, about, enter_name = "help", "Help", "", ""
    needs_corpus = False

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        assert isinstance(given, Page)
        return cls(session, given)

    def place(self) -> Link:
        return Link(self.name, self.subject)

    @property
    def question(self) -> str:
        return self.subject.question

    def own_keys(self) -> list[Key]:
        other = replace(self, shows_every_term=not self.shows_every_term)
        return [Key("g", "this page" if self.shows_every_term else "glossary", lambda: other)]

    def _subject_text(self) -> str:
        lines = [self.subject.question, *compose(self.subject.panes(), *_LARGE_SCREEN)]
        return plain("\n".join(lines))

    def _terms(self, width: int) -> MarkedLines:
        terms = every_term() if self.shows_every_term else terms_in(self._subject_text())
        entries = (f"{marked('symbol.strong', term.name)}  {term.meaning}" for term in terms)
        return [line for entry in entries for line in wrap(entry, width, 2)]

    def _lines(self, room: PaneSize) -> MarkedLines:
        if self.shows_every_term:
            return self._terms(room.width)
        paragraphs = [" ".join(each.split()) for each in re.split(r"\n\s*\n", self.subject.about)]
        keys = {
            **{
                key.key: key.label
                for key in self.subject.own_keys()
                if key.label and len(key.key) == 1
            },
            **_KEYS,
        }
        return [
            *wrapped(paragraphs, room.width, is_spaced=True),
            *("", strong("Terms on this page"), *self._terms(room.width), "", strong("Keys")),
            *grid([[marked("symbol.strong", key), use] for key, use in keys.items()], "<<"),
        ]

    def panes(self) -> PaneTree:
        return Row(
            Pane(
                "Glossary" if self.shows_every_term else "About this page", self._lines, widest=100
            )
        )

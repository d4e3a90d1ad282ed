"""The Help page, which explains the page on which the user pressed F1.

It shows that page's `about` text, the glossary terms that appear on it, and the keys.
"""

import re
from dataclasses import dataclass, replace
from typing import Self

from cstlm.draw.composer import compose
from cstlm.draw.grid import grid
from cstlm.draw.lines import wrap
from cstlm.draw.marks import MarkedLines, marked, plain, strong
from cstlm.draw.panes import Pane, PaneSize, PaneTree, Row, wrap_paragraphs
from cstlm.explanations.trace import Link
from cstlm.pages.glossary import all_terms, terms_in
from cstlm.pages.page import AnyPage, Key, Page
from cstlm.pages.session import Session

_LARGE_SCREEN = 140, 45  # width and height
_COMMON_KEYS = {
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
    """Shows the help for another page, which is its subject, or else the whole glossary."""

    shows_glossary: bool = False

    name, title, about, enter_name = "help", "Help", "", ""
    needs_corpus = False

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        assert isinstance(link_subject, Page)
        return cls(session, link_subject)

    def link_here(self) -> Link:
        return Link(self.name, self.subject)

    @property
    def question(self) -> str:
        return self.subject.question

    def extra_keys(self) -> list[Key]:
        other = replace(self, shows_glossary=not self.shows_glossary)
        return [Key("g", "this page" if self.shows_glossary else "glossary", lambda: other)]

    def _subject_text(self) -> str:
        """Return the subject's text on a large screen, where its optional panes are shown too."""
        lines = [self.subject.question, *compose(self.subject.panes(), *_LARGE_SCREEN)]
        return plain("\n".join(lines))

    def _term_lines(self, width: int) -> MarkedLines:
        terms = all_terms() if self.shows_glossary else terms_in(self._subject_text())
        entries = (f"{marked('symbol.strong', term.name)}  {term.meaning}" for term in terms)
        return [line for entry in entries for line in wrap(entry, width, 2)]

    def _key_lines(self) -> MarkedLines:
        """List the subject's own single-character keys, and then the keys of every page."""
        page_keys = {
            key.key: key.label
            for key in self.subject.extra_keys()
            if key.label and len(key.key) == 1
        }
        keys = page_keys | _COMMON_KEYS
        return grid([[marked("symbol.strong", key), use] for key, use in keys.items()], "<<")

    def _lines(self, size: PaneSize) -> MarkedLines:
        if self.shows_glossary:
            return self._term_lines(size.width)
        paragraphs = [" ".join(text.split()) for text in re.split(r"\n\s*\n", self.subject.about)]
        return [
            *wrap_paragraphs(paragraphs, size.width, is_spaced=True),
            "",
            strong("Terms on this page"),
            *self._term_lines(size.width),
            "",
            strong("Keys"),
            *self._key_lines(),
        ]

    def panes(self) -> PaneTree:
        title = "Glossary" if self.shows_glossary else "About this page"
        return Row(Pane(title, self._lines, max_width=100))

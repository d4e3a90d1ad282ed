"""The Help page, which explains the page on which the user pressed F1.

It shows that page's `about` text, the glossary terms that appear on it, and the keys.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Self

from cstlm.draw.lines import fit, wrap
from cstlm.draw.marks import MarkedLines, marked, strong
from cstlm.draw.panes import Pane, PaneSize, PaneTree, Row, wrap_paragraphs
from cstlm.explanations.trace import Link
from cstlm.pages.glossary import Term, all_terms
from cstlm.pages.page import AnyPage, Key, Page
from cstlm.pages.session import Session
from cstlm.topics.help.terms import terms_on

_COMMON_KEYS = {
    "← →": "go to the previous or the next step",
    "Home End": "go to the first or the last step",
    "↑ ↓": "choose a row; PgUp and PgDn move further",
    "Space": "play the steps; + and − change the speed",
    "Enter": "open the details of what is selected",
    "Esc": "go back",
    "/": "edit the input; Tab accepts a suggestion",
    "h, 0 to 9": "go to Home, or to another view",
    "Tab": "move between the view's tabs",
    "l": "show and copy the command that reopens this screen",
    "F6": "choose which pane ↑ and ↓ scroll",
    "Ctrl+P": "open the command palette",
    "Ctrl+S": "save the screen as an SVG picture",
    "Ctrl+T": "switch between the dark and light themes",
    "mouse": "click to select, double-click to open, or point at a term to see its meaning",
    "q": "quit",
}
_KEY_COLUMN_WIDTH = 11
_MIN_TEXT_WIDTH, _MAX_TEXT_WIDTH = 60, 84
_MIN_KEYS_WIDTH, _MAX_KEYS_WIDTH = 44, 54


def _term_lines(terms: Iterable[Term], width: int) -> MarkedLines:
    entries = (f"{marked('symbol.strong', term.name)}  {term.meaning}" for term in terms)
    return [line for entry in entries for line in wrap(entry, width, 2)]


def _glossary_lines(size: PaneSize) -> MarkedLines:
    """List every term, under the heading of its group."""
    lines: MarkedLines = []
    for group, terms in groupby(all_terms(), lambda term: term.group):
        lines += ["", strong(group), *_term_lines(terms, size.width)]
    return lines[1:]


def _key_table(keys: dict[str, str], width: int) -> MarkedLines:
    entries = (
        fit(marked("symbol.strong", key), _KEY_COLUMN_WIDTH) + use for key, use in keys.items()
    )
    return [line for entry in entries for line in wrap(entry, width, _KEY_COLUMN_WIDTH)]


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

    @cached_property
    def terms(self) -> list[Term]:
        return terms_on(self.subject)

    def _key_lines(self, size: PaneSize) -> MarkedLines:
        """List the subject's own single-character keys, and then the keys of every page."""
        own = {
            key.key: key.label
            for key in self.subject.extra_keys()
            if key.label and len(key.key) == 1
        }
        own_lines = [strong("Keys on this page"), *_key_table(own, size.width), ""] if own else []
        return [*own_lines, strong("Keys on every page"), *_key_table(_COMMON_KEYS, size.width)]

    def _about_lines(self, size: PaneSize) -> MarkedLines:
        """Explain the subject, and then the terms that appear on it."""
        paragraphs = [" ".join(text.split()) for text in re.split(r"\n\s*\n", self.subject.about)]
        lines = wrap_paragraphs(paragraphs, size.width, is_spaced=True)
        if self.terms:
            lines += ["", strong("Terms on this page"), *_term_lines(self.terms, size.width)]
        return lines

    def panes(self) -> PaneTree:
        if self.shows_glossary:
            return Pane("Glossary", _glossary_lines, max_width=_MAX_TEXT_WIDTH)
        about = Pane(
            "About this page",
            self._about_lines,
            min_width=_MIN_TEXT_WIDTH,
            max_width=_MAX_TEXT_WIDTH,
        )
        keys = Pane("Keys", self._key_lines, min_width=_MIN_KEYS_WIDTH, max_width=_MAX_KEYS_WIDTH)
        both = replace(
            about, source=lambda size: [*self._about_lines(size), "", *self._key_lines(size)]
        )
        return Row(about, keys, otherwise=Row(both))

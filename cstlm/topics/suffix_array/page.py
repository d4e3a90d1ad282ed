"""The Index view."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from cstlm.draw.panes import Column, PaneTree, Row
from cstlm.errors import read_number
from cstlm.explanations.index.rows import lf_trace
from cstlm.explanations.trace import Link, RowRange, Step
from cstlm.pages.narration import code_pane, telling
from cstlm.pages.page import Page
from cstlm.pages.panes.row_table import row_table, text_pane
from cstlm.pages.session import Session
from cstlm.text.tokens.vocabulary import Pattern


class Sought(NamedTuple):
    what: int | Pattern
    rows: RowRange = (0, 0)  # of a pattern


@dataclass(frozen=True, eq=False)
class IndexPage(Page[Sought]):
    shows_lf: bool = True

    name, title, prompt = "index", "Index", "Row or pattern"
    question = "What does the index hold? Every ending of the text, sorted."
    step_name, row_name = "follow LF", "row"
    about = """
        Each row is one suffix of the text, in sorted order: the table of the paper's Figure 2a.
        F is its first symbol. → follows the LF mapping, which reads the text from right to left,
        and ← goes the other way.

        Type a number to jump to a row, or a pattern to jump to its rows. To search for a number,
        put it in double quotes. The index stores none of these columns but the BWT: each row is
        worked out when it is drawn.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        if isinstance(given, str) and given.strip().replace(",", "").lstrip("-").isdecimal():
            given = read_number(given, "row", 0, len(session.store.fm) - 1)
        if isinstance(given, int):
            return cls(session, Sought(given), row=given)
        if isinstance(given, str) and given[1:-1].isdecimal():
            given = given.strip('"')
        pattern = session.pattern_of(given)
        rows = session.occurring_rows(pattern, "; the Search view shows where it fails")
        return cls(session, Sought(pattern, rows), row=rows[0])

    def given(self) -> object:
        return self.subject.what

    @property
    def text(self) -> str:
        if isinstance(what := self.subject.what, int):
            return str(what)
        typed = self.formatter.typed(what.tokens)
        return f'"{typed}"' if typed.isdecimal() else typed

    @property
    def rows(self) -> int:
        return len(self.store.fm)

    @property
    def crumb(self) -> str:
        return f"row {self.row}"

    @cached_property
    def _lf(self) -> Step[int]:
        return lf_trace(self.formatter)[self.row]

    def advance(self, by: int) -> Self:
        fm = self.store.fm
        row = self._lf.state if by > 0 else fm.row_of((fm.locate(self.row) + 1) % len(fm))
        return replace(self, row=row)

    def link(self) -> Link | None:
        return self._lf.link

    def working(self) -> Sequence[str]:
        return self._lf.working if self.shows_lf else ()

    def figure(self, hide_answer: bool) -> PaneTree:
        what, rows = self.subject
        length = 0 if isinstance(what, int) else len(what.symbols)
        target = self._lf.state if self.shows_lf else None
        return row_table(self.formatter).index_pane(self.row, target, rows, length)

    def panes(self) -> PaneTree:
        table, step = self.figure(False), self._lf
        text = text_pane(self.formatter, self.store.fm.locate(self.row))
        code = replace(code_pane(lf_trace(self.formatter), step.line), priority=1)
        beside = Column(text, telling(step, reserved=10), code)
        below = Column(table, replace(text, title=""), telling(step, reserved=4))
        return Row(table, beside, otherwise=below)

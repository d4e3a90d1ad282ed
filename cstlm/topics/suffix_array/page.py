"""The Index view, whose only page lists the sorted suffixes and follows the LF mapping.

The table is drawn by `cstlm/pages/panes/row_table.py`, which other pages use too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from cstlm.draw.marks import marked
from cstlm.draw.panes import Column, Pane, PaneTree, Row, prose_pane
from cstlm.errors import parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.index.rows import lf_trace
from cstlm.explanations.trace import Link, RowRange, Step
from cstlm.pages.narration import narration_pane, pseudocode_pane
from cstlm.pages.page import Page
from cstlm.pages.panes.row_table import row_table, text_position_pane
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern


class RowTarget(NamedTuple):
    """The row or pattern that the user jumped to."""

    row_or_pattern: int | Pattern
    rows: RowRange = (0, 0)  # the pattern's rows, which are highlighted; empty for a row


def _is_number(text: str) -> bool:
    """Return whether typed text is a number, perhaps in quotation marks."""
    return text.strip().strip('"').replace(",", "").lstrip("-").isdecimal()


@dataclass(frozen=True, eq=False)
class IndexPage(Page[RowTarget]):
    """Shows the suffix array as a table. The page's row is a row of the suffix array."""

    shows_lf: bool = True  # A lesson can hide the LF mapping.

    name, title, prompt = "index", "Suffix array", "Row or pattern"
    question = "What does the index hold? Every suffix of the text, in sorted order."
    follows = "pattern"
    step_name, row_name = "follow LF", "row"
    about = """
        Each row holds one suffix of the text, and the rows are sorted, as in the paper's Figure 2a.
        A row number is not a text position: SA gives the position at which the row's suffix starts.
        F is the suffix's first symbol, and BWT is the symbol that precedes it. LCP is the length of
        the prefix that it shares with the suffix in the row above.

        Press → to follow the LF mapping, which leads to the suffix that starts one position
        earlier. It works because equal symbols have the same order in the BWT and in F. Press ← to
        go the other way.

        Type a number to jump to a row, or a pattern to jump to its interval. To search for a
        number, put it in double quotes.

        The index does not store this table. Each row is reconstructed from the BWT and a few other
        compressed structures when it is drawn.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        if isinstance(link_subject, str) and _is_number(link_subject):
            if '"' in link_subject:  # A number in quotation marks is a pattern.
                link_subject = link_subject.strip().removeprefix('"').removesuffix('"')
            else:
                link_subject = parse_whole_number(link_subject, "row", 0, len(session.store.fm) - 1)
        if isinstance(link_subject, int):
            return cls(session, RowTarget(link_subject), row=link_subject)
        pattern = session.pattern_to_locate(link_subject)
        rows = session.occurring_rows(pattern, "; type it in the Search view to see why not")
        return cls(session, RowTarget(pattern, rows), row=rows[0])

    def link_subject(self) -> object:
        return self.subject.row_or_pattern

    @property
    def chosen_pattern(self) -> Pattern | None:
        row_or_pattern = self.subject.row_or_pattern
        return None if isinstance(row_or_pattern, int) else row_or_pattern

    @property
    def text(self) -> str:
        row_or_pattern = self.subject.row_or_pattern
        if isinstance(row_or_pattern, int):
            return str(row_or_pattern)
        typed = self.formatter.as_input(row_or_pattern.tokens)
        return f'"{typed}"' if _is_number(typed) else typed

    @property
    def rows(self) -> int:
        return len(self.store.fm)

    @property
    def breadcrumb(self) -> str:
        return f"Row {self.row}"

    @cached_property
    def _lf_step(self) -> Step[int]:
        """The explanation of LF at the selected row. Its state is the row that LF leads to."""
        return lf_trace(self.formatter)[self.row]

    def advance(self, by: int) -> Self:
        """Move to the suffix that starts one position earlier (LF), or later if `by` < 0."""
        fm = self.store.fm
        row = self._lf_step.state if by > 0 else fm.row_of((fm.locate(self.row) + 1) % len(fm))
        return replace(self, row=row)

    def link(self) -> Link | None:
        return self._lf_step.link

    def formulas(self) -> Sequence[str]:
        return self._lf_step.formulas if self.shows_lf else ()

    def figure(self, hide_answer: bool) -> PaneTree:
        row_or_pattern, rows = self.subject
        length = 0 if isinstance(row_or_pattern, int) else len(row_or_pattern.symbols)
        lf_row = self._lf_step.state if self.shows_lf else None
        return row_table(self.formatter).index_pane(self.row, lf_row, rows, length)

    def _introduction(self) -> Pane:
        """Return a pane that tells rows from positions, and gives the pattern's interval."""
        interval = ""
        if pattern := self.chosen_pattern:
            start, stop = rows = self.subject.rows
            interval = (
                f"{self.formatter.quoted(pattern.tokens)} has the interval "
                f"{marked('interval', numbers.rows(rows))}: {stop - 1} − {start} + 1 = "
                f"{numbers.counted(stop - start, 'row')}."
            )
        return prose_pane(
            "A row is a suffix's place in sorted order, and SA is its position in the text.",
            interval,
        )

    def panes(self) -> PaneTree:
        table = self.figure(hide_answer=False)
        step = self._lf_step
        text = text_position_pane(self.formatter, self.store.fm.locate(self.row))
        code = replace(pseudocode_pane(lf_trace(self.formatter), step.line), priority=1)
        beside = Column(text, code, narration_pane(step, reserved=12))
        narration = narration_pane(step, reserved=5, is_tight=True)
        below = Column(table, replace(text, title=""), narration)
        return Column(self._introduction(), Row(table, beside, otherwise=below))

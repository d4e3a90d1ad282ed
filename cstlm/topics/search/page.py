"""The Search view, whose only page steps through backward search.

The trace comes from `cstlm/explanations/index/backward_search.py`.
"""

from typing import Self

from cstlm.draw.panes import Column, PaneTree
from cstlm.explanations.index.backward_search import SearchState, SearchTrace
from cstlm.explanations.trace import Trace
from cstlm.pages.narration import step_panes, steps_to_measure
from cstlm.pages.page import PatternPage, TracePage
from cstlm.pages.panes.row_table import row_table
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.topics.search.picture import first_rows_pane, intervals_pane


class SearchPage(PatternPage[SearchTrace], TracePage[SearchTrace, SearchState]):
    """Steps through the backward search for a pattern, on the rows of the suffix array."""

    name, title = "search", "Backward search"
    about = """
        Backward search finds the interval [lb, rb] of rows whose suffixes begin with a pattern. It
        starts with the pattern's last symbol, and each backward step prepends one more symbol. It
        never reads the text. It uses only the BWT and the array C, where C[c] is the first row
        whose suffix begins with c.

        The interval includes both of its ends, so the pattern occurs rb − lb + 1 times. The ends
        are rows of the suffix array, not positions in the text.

        In the table, ┃ marks the interval that a step starts from, and ◁ marks the new interval.
        The BWT symbols in parentheses are the ones that RANK counts.

        Section 3.1 of the paper has a misprint: its formula for rb says C[c+1] instead of C[c].
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, SearchTrace(session.formatter, session.pattern_of(link_subject)))

    @property
    def pattern(self) -> Pattern:
        return self.subject.pattern

    @property
    def trace(self) -> Trace[SearchState]:
        return self.subject.trace

    @property
    def question(self) -> str:
        return f"How does backward search find {self.quoted}?"

    @property
    def breadcrumb(self) -> str:
        return f"Search for {self.quoted}"

    def figure(self, hide_answer: bool) -> PaneTree:
        state = self.current.state
        names = ("old", "new" if state.old else "interval")
        return row_table(self.formatter).search_pane(state, names)

    def extra_panes(self) -> PaneTree:
        state = self.current.state
        # Step 0 finds the first interval. Each later one takes two steps, one for each bound.
        completed = min(1 + self.step // 2, state.length)
        intervals = self.subject.intervals[:completed]
        return Column(
            intervals_pane(self.formatter, self.pattern, intervals),
            first_rows_pane(self.formatter, self.pattern, state.symbol),
            priority=1,
        )

    def panes(self) -> PaneTree:
        trace, figure = self.trace, self.figure(hide_answer=False)
        return step_panes(trace, self.current, figure, self.extra_panes(), steps_to_measure(trace))

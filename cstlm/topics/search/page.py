"""The Search view, whose only page steps through backward search.

The trace comes from `cstlm/explanations/index/backward_search.py`.
"""

from typing import Self

from cstlm.draw.panes import Column, PaneTree
from cstlm.explanations.index.backward_search import SearchState, SearchTrace
from cstlm.explanations.trace import Trace
from cstlm.pages.page import PatternPage, TracePage
from cstlm.pages.panes.row_table import row_table
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.topics.search.picture import first_rows_pane, intervals_pane


class SearchPage(PatternPage[SearchTrace], TracePage[SearchTrace, SearchState]):
    """Steps through the backward search for a pattern, on the rows of the suffix array."""

    name, title = "search", "Search"
    about = """
        Backward search finds the rows of the suffix array that begin with a pattern. It starts
        with the last symbol, and puts one symbol in front at a time. It reads only the BWT and C.

        The paper's section 3.1 has C[c+1] in its formula for the upper end, where C[c] is meant.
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
        return f"How is {self.quoted} found, without reading the text?"

    @property
    def breadcrumb(self) -> str:
        return f"search {self.formatter.tokens(self.pattern.tokens)}"

    def figure(self, hide_answer: bool) -> PaneTree:
        return row_table(self.formatter).search_pane(self.current.state)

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

"""The Discounts tab of the Smoothing view, and its detail, Algorithm 4.

A discount set holds the discounts of one level. Each level k has two sets: one for when it is the
model's top level (k = m), and one for when it is a lower level (k < m).
"""

from dataclasses import replace
from typing import Self

from cstlm.draw.panes import Column, PaneTree, Row
from cstlm.errors import parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.index.backward_search import SearchState
from cstlm.explanations.index.discounts import (
    TallyState,
    discount_set_step,
    discounts_per_set,
    formula_trace,
    tally_trace,
)
from cstlm.explanations.trace import MAX_TRACED_ROWS, Link, Trace
from cstlm.index.discounts import DiscountSet
from cstlm.model.smoothing._methods import METHODS
from cstlm.pages.narration import narration_pane, pseudocode_pane
from cstlm.pages.page import Key, Outcome, TracePage
from cstlm.pages.panes.row_table import row_table
from cstlm.pages.session import Session
from cstlm.topics.discounts.picture import (
    counts_of_counts_pane,
    discount_bars_pane,
    group_fallbacks,
    plot_pane,
    sets_pane,
    tally_pane,
)


class DiscountsPage(TracePage[list[DiscountSet], DiscountSet]):
    """Shows every discount set in a table. The step selects a set, whose formula is explained.

    The arrow keys move by rows of the table, and one row may summarise several sets.
    """

    name, title, prompt, row_name = "discounts", "Discounts", "Level", "set"
    question = "How much does Kneser-Ney subtract from each count?"
    step_name, counter = "", None
    about = """
        Kneser-Ney subtracts a discount from every count that is not 0, and gives the freed
        probability to the next lower level. Modified Kneser-Ney (MKN) has three discounts. The
        n-gram's own count selects one: D1 for a count of 1, D2 for a count of 2, and D3+ for every
        count of 3 or more, however large. Plain Kneser-Ney has a single discount.

        The discounts of level k are estimated from the counts of counts n1 to n4, which are the
        numbers of k-grams with a count of exactly 1, 2, 3 and 4. On a small corpus, Enter opens
        Algorithm 4, which finds these numbers.

        Each level has two sets of discounts. The top set applies when k is the model's order m, and
        is estimated from frequencies. The lower set applies when k < m, and is estimated from
        continuation counts. A model of infinite order uses only the lower sets.

        If the formula gives no valid discounts, fixed fallback discounts are used. Consecutive
        fallback sets share one row of the table. Type a level to see it separately.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        table = session.store.discounts
        level = (
            parse_whole_number(link_subject, "level", 1, table.depth)
            if isinstance(link_subject, str)
            else 1
        )
        step = discount_set_step(level, is_top=level == session.index_scorer.order)
        return cls(session, table.all_sets(discounts_per_set(session.index_scorer.method)), step)

    @property
    def _per_set(self) -> int:
        """The number of discounts in each set under the session's smoothing method."""
        return discounts_per_set(self.session.index_scorer.method)

    @property
    def trace(self) -> Trace[DiscountSet]:
        return formula_trace(self.formatter, self._per_set)

    @property
    def text(self) -> str:
        return str(self.subject[self.step].level)

    @property
    def breadcrumb(self) -> str:
        return f"Discounts of level {self.text}"

    @property
    def _groups(self) -> list[range]:
        """The numbers of the sets in each row of the table, as it is currently drawn."""
        return group_fallbacks(self.subject, self.step)

    def advance(self, by: int) -> Self:
        groups = group_fallbacks(self.subject)
        current_row = next(number for number, group in enumerate(groups) if self.step in group)
        return self.at_step(groups[min(max(current_row + by, 0), len(groups) - 1)].start)

    scroll = advance

    def at_end(self, is_last: bool) -> Self:
        return self.advance(self.steps if is_last else -self.steps)

    def click(self, kind: str, number: int) -> Outcome:
        return self.at_step(self._groups[number].start)

    def completion(self, text: str) -> None:
        return None

    def link(self) -> Link | None:
        has_tally = TallyPage.is_offered(self.session)
        return Link(TallyPage.name, None, "Algorithm 4") if has_tally else None

    @property
    def enter_name(self) -> str:
        return "count n1 to n4" if self.link() else ""

    def _unused_note(self) -> str:
        """Say why the session's model does not use the selected set, or return "" if it does."""
        scorer = self.session.index_scorer
        method = scorer.method
        if not method.discounts_per_level or type(method) not in METHODS:
            return f"not used by {method.label}"
        if self.subject[self.step] in method.discount_sets(self.store.discounts, scorer.order):
            return ""
        return f"not used at order {numbers.order_name(scorer.order)}"

    def extra_keys(self) -> list[Key]:
        # The key switches between a method with one discount per set and a method with three.
        other = next(
            method() for method in METHODS if method.discounts_per_level not in (0, self._per_set)
        )
        return [Key("s", "smoothing", lambda: self.session.with_settings(method=other))]

    def figure(self, hide_answer: bool) -> PaneTree:
        return sets_pane(self.subject, self._groups, self.step)

    def panes(self) -> PaneTree:
        step = self.current
        table = self.figure(hide_answer=False)
        plot = plot_pane(self.store.discounts, step.state, self._per_set)
        code = pseudocode_pane(self.trace, step.line)
        left = Column(
            discount_bars_pane(step.state, self._per_set, self._unused_note()),
            table,
            narration_pane(step, reserved=7, is_tight=True),
            counts_of_counts_pane(step.state),
        )
        return Row(left, Column(plot, code, priority=1))


class TallyPage(TracePage[Trace[TallyState], TallyState]):
    """Steps through Algorithm 4, which tallies n1 to n4 for every level, one edge at a time."""

    name, title = "discounts/tally", "Algorithm 4"
    max_index_rows = MAX_TRACED_ROWS
    question = "How many n-grams have a count of 1, 2, 3 and 4? (Algorithm 4)"
    about = """
        Algorithm 4 finds the counts of counts n1 to n4 for every level up to the discount depth m̄,
        in one traversal of the suffix tree. Each n-gram of the corpus ends on exactly one edge, and
        all the n-grams on an edge have the same frequency i and the same continuation count c. The
        frequency is tallied for the top set of discounts, and the continuation count for the lower
        set.

        An edge's label may cross a sentence boundary, but an n-gram may not. An n-gram can end with
        </s>, and the rest of that edge is then ignored. Nothing precedes <s>, so an n-gram that
        starts with <s> uses its frequency for both sets.

        The real build computes the same numbers faster, in one pass over the LCP array. This page
        is available only for a small corpus.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, tally_trace(session.formatter))

    @property
    def trace(self) -> Trace[TallyState]:
        return self.subject

    def figure(self, hide_answer: bool) -> PaneTree:
        return tally_pane(self.formatter, self.current.state)

    def panes(self) -> PaneTree:
        visit = self.current.state.visit
        rows = SearchState(visit.node.depth, new=visit.node.rows) if visit else SearchState(0)
        table = row_table(self.formatter).search_pane(rows, ("", "the leaves below v"))
        return Column(super().panes(), replace(table, priority=1, min_height=6))

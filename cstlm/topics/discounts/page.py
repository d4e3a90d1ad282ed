"""The pages of the Methods view that show Kneser-Ney's discounts and how they are estimated.

A discount set holds the discounts of one level. Each level k has two sets: one for when it is the
model's top level (k = m), and one for when it is a lower level (k < m).
"""

from dataclasses import replace
from typing import Self

from cstlm.draw.panes import Column, PaneTree, Row
from cstlm.errors import parse_whole_number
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
from cstlm.pages.session import Session
from cstlm.topics.discounts.picture import (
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
    question = "How much is taken off each count, to spare some for the unseen?"
    step_name, counter = "", None
    about = """
        Kneser-Ney takes a little off every count, and gives it to the level below. Modified
        Kneser-Ney (MKN) takes D1 off a count of 1, D2 off a count of 2, and D3+ off every larger
        count. They are estimated from n1 to n4: how many k-grams have a count of 1 to 4.

        Each level has two sets. One is for when it is the model's top level (k = m), where a count
        is a frequency. The other is for when it is a lower level, where a count is a number of
        left contexts. A model of infinite order uses only the second kind.

        A run of sets that take the fallback is one row. Type a level to see one of them.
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
        return f"discounts of level {self.text}"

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
        return Link(TallyPage.name, None, "the counting") if has_tally else None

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
        code = replace(pseudocode_pane(self.trace, step.line), priority=2)
        left = Column(
            discount_bars_pane(step.state), table, narration_pane(step, reserved=6, is_tight=True)
        )
        return Row(left, Column(plot, code, priority=1))


class TallyPage(TracePage[Trace[TallyState], TallyState]):
    """Steps through Algorithm 4, which tallies n1 to n4 for every level, one edge at a time."""

    name, title = "discounts/tally", "Counting the counts"
    max_index_rows = MAX_TRACED_ROWS
    question = "How many n-grams occur once, twice, three and four times? (Algorithm 4)"
    about = """
        Algorithm 4 counts n1 to n4 for every level in one walk over the tree. Each k-gram of the
        corpus ends somewhere on one edge, and all those on an edge have the same frequency and the
        same left contexts.

        A label may run on through a sentence boundary, but a k-gram may not: it can end with the
        boundary, as </s>, and there the walk stops.

        The real build gets the same tallies in one sweep over the LCP array. This page is offered
        for small corpora.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, tally_trace(session.formatter))

    @property
    def trace(self) -> Trace[TallyState]:
        return self.subject

    def figure(self, hide_answer: bool) -> PaneTree:
        return tally_pane(self.formatter, self.current.state)

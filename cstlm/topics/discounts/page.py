"""The Discounts view."""

from collections.abc import Sequence

from cstlm.draw.marks import Block
from cstlm.errors import read_number
from cstlm.index.discounts import DiscountSet
from cstlm.topics.discounts.picture import plot_panel, sets_panel, tally_panel
from cstlm.topics.discounts.steps import TallyState, formula_trace, set_number, tally_trace
from cstlm.topics.layout import BORDER_HEIGHT, beside, code_panel, telling
from cstlm.topics.model_keys import smoothing_key
from cstlm.topics.page import Key, Page, TracePage, is_small
from cstlm.topics.session import Session
from cstlm.topics.steps import Link, Step

_PLOT_WIDTH = 34


class DiscountsPage(Page):
    name, title, prompt, step_name = "discounts", "Discounts", "Level", "set"
    about = """
        Kneser-Ney takes a little off every count, and gives it to the level below. Modified
        Kneser-Ney (MKN) takes D1 off a count of 1, D2 off a count of 2, and D3+ off every larger
        count. They are estimated from n1 to n4: how many k-grams have a count of 1 to 4.

        Each level has two sets. One is for when it is the model's top level (k = m), where a count
        is a frequency. The other is for when it is a lower level, where a count is a number of
        left contexts. A model of infinite order uses only the second kind.

        Where n1, n2 or n3 is 0, or a discount would not be positive, that one set falls back to
        0.5, 1 and 1.5. Small corpora need this all the time.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._trace = formula_trace(self.speller, session.engine.smoothing)
        level = 1
        if isinstance(subject, str):
            level = read_number(subject, "level", 1, self.store.discounts.depth)
        self.go_to_step(set_number(level, level == session.engine.order))

    @property
    def steps(self) -> int:
        return len(self._trace)

    @property
    def crumb(self) -> str:
        return f"discounts of level {self._trace[self.step].state.level}"

    def go_to_step(self, step: int) -> None:
        super().go_to_step(step)
        self.text = str(self._trace[self.step].state.level)

    def place(self) -> Link:
        return Link(self.name, step=self.step)

    def completion(self, text: str) -> None:
        return None

    def link(self) -> Link | None:
        return Link("discounts/tally", None, "Algorithm 4") if is_small(self.session) else None

    def keys(self) -> list[Key]:
        return [smoothing_key(self.session)]

    def figure(self, width: int, height: int) -> Block:
        return sets_panel(
            self._trace, self.step, width, min(height, self.steps + BORDER_HEIGHT + 1)
        )

    def working(self) -> Sequence[str]:
        return self._trace[self.step].working

    def _told(self, step: Step[DiscountSet], width: int, height: int) -> Block:
        told = telling(step, width, spaced=height > 12)
        return code_panel(self._trace, step.line, width, height - len(told)) + told

    def draw(self, width: int, height: int) -> Block:
        step = self._trace[self.step]
        table, smoothing = self.store.discounts, self.session.engine.smoothing
        lower = min(max(height // 2 + 1, 9), 20)
        upper = min(height - lower, self.steps + BORDER_HEIGHT + 1)
        lower, side = min(height - upper, 20), max(width // 2 - 8, _PLOT_WIDTH)
        plot = plot_panel(table, step.state, smoothing, side, lower)
        told = self._told(step, width - side, lower)
        return sets_panel(self._trace, self.step, width, upper) + beside(plot, side, told)


class TallyPage(TracePage[TallyState]):
    name, title = "discounts/tally", "Algorithm 4"
    about = """
        Algorithm 4 counts n1 to n4 for every level in one walk over the tree. Each k-gram of the
        corpus ends somewhere on one edge, and all those on an edge have the same frequency and the
        same left contexts.

        A label may run on through a sentence boundary, but a k-gram may not: it can end with the
        boundary, as </s>, and there the walk stops.

        The real build gets the same tallies in one sweep over the LCP array. This page is offered
        for small corpora.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self.trace = tally_trace(self.speller)
        self.figure_width = 36 if len(self.store.fm) < 100 else 46

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return is_small(session)

    def picture(self, step: Step[TallyState], width: int, height: int) -> Block:
        return tally_panel(self.speller, step.state, width, height)

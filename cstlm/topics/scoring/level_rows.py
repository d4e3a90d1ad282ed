"""The base class and the panes that several pages in `page.py` share."""

from dataclasses import replace
from typing import Self

from cstlm.draw.marks import MarkedLines
from cstlm.draw.panes import (
    Pane,
    PaneSize,
)
from cstlm.explanations.sentence.index_sentence import IndexWord, LevelGroup
from cstlm.explanations.sentence.quantities import (
    level_quantities,
    probability_formula,
)
from cstlm.explanations.trace import Link
from cstlm.pages.panes.concordance import concordance_pane
from cstlm.pages.sentence_page import (
    IndexTokenPage,
    TokenSteppingPage,
)
from cstlm.pages.session import Session
from cstlm.topics.scoring import picture
from cstlm.topics.scoring.algorithm3 import (
    QUANTITIES_PER_LEVEL,
)


def quantities_pane(
    word: IndexWord, k: int, revealed: int | None = None, priority: int = 1
) -> Pane:
    """Return the pane that lists level k's quantities, or only the first `revealed` of them."""

    def draw(size: PaneSize) -> MarkedLines:
        if k == 0:
            return [probability_formula(word, 0)]
        return picture.quantity_table(level_quantities(word, k)[:revealed], size.width)

    height = QUANTITIES_PER_LEVEL
    title = f"The quantities of level {k} (Table 1)"
    return Pane(title, draw, priority=priority, min_width=62, min_height=height, reserved=height)


def level_concordance_pane(page: IndexTokenPage, priority: int) -> Pane:
    """Return the corpus lines behind the page's selected level, as tall as the quantities."""
    height = QUANTITIES_PER_LEVEL
    pane = concordance_pane(page.level_contexts())
    return replace(pane, priority=priority, min_width=50, max_height=height, reserved=height)


class LevelRowsPage(IndexTokenPage, TokenSteppingPage[IndexWord]):
    """A page whose steps are the words, and whose rows are the word's levels from the top down."""

    row_name = "level"

    @classmethod
    def for_word(cls, session: Session, word: IndexWord, level: int | None) -> Self:
        level = word.level_up_to(level)
        row = next(
            row for row, group in enumerate(word.level_groups[::-1]) if level in group.levels
        )
        return cls(session, word, step=word.number, row=row)

    @property
    def groups(self) -> list[LevelGroup]:
        """The group of levels in each row. Most groups hold a single level."""
        return self.word.level_groups[::-1]

    @property
    def rows(self) -> int:
        return len(self.word.level_groups)

    @property
    def level(self) -> int:
        return self.groups[self.row].levels[-1]

    def link(self) -> Link | None:
        return (
            Link("score/level", self.link_subject(), f"level {self.level}") if self.level else None
        )

    def work_line(self) -> str:
        """Return the engine's work counters for the words up to and including the selected one."""
        return picture.work_line(self.sentence.work_before(self.word.number + 1))

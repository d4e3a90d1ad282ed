"""The page that reads the corpus from one place on."""

from typing import Self

from cstlm.draw.panes import PaneTree
from cstlm.explanations.places import Spot, link_to_score
from cstlm.explanations.trace import Link
from cstlm.pages.page import Page
from cstlm.pages.panes.corpus_text import source_pane
from cstlm.pages.session import Session


class SourcePage(Page[Spot]):
    name, title, row_name, enter_name = "source", "Source", "sentence", "score it"
    question = "What does the corpus say there?"
    about = """
        The sentences round one place of the corpus, each after the line of its file where it
        starts. They are read back from the index, so they stand as the model sees them, and the
        file itself is not needed.

        ↑ and ↓ move by a sentence. Enter scores the one that the title names.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        is_here = isinstance(given, Spot) and given.position < len(session.store.fm)
        spot = given if isinstance(given, Spot) and is_here else Spot(0, 0)
        return cls(session, spot, row=session.store.sentence_at(spot.position))

    def given(self) -> Spot:
        return self.subject

    @property
    def rows(self) -> int:
        return self.store.sentences

    def link(self) -> Link:
        return link_to_score(self.formatter, self.row)

    def panes(self) -> PaneTree:
        return source_pane(self.formatter, self.subject, "interval.box", at=self.row)

"""The Source page, which shows the sentences around one position of the corpus.

The page has no tab. Other pages link to it, such as the list of a pattern's occurrences.
"""

from typing import Self

from cstlm.draw.panes import PaneTree
from cstlm.explanations.places import CorpusSpan, link_to_score
from cstlm.explanations.trace import Link
from cstlm.pages.page import Page
from cstlm.pages.panes.corpus_text import corpus_text_pane
from cstlm.pages.session import Session


class SourcePage(Page[CorpusSpan]):
    """Shows the corpus with one span highlighted. The row is the number of a sentence."""

    name, title, row_name, enter_name = "source", "Source", "sentence", "score it"
    question = "What does the corpus say there?"
    about = """
        The sentences round one place of the corpus, each after the line of its file where it
        starts. They are read back from the index, so they stand as the model sees them, and the
        file itself is not needed.

        ↑ and ↓ move by a sentence. Enter scores the one that the title names.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        span = CorpusSpan(0, 0)
        # The span may come from a longer corpus that was open before this one.
        if isinstance(link_subject, CorpusSpan) and link_subject.position < len(session.store.fm):
            span = link_subject
        return cls(session, span, row=session.store.sentence_at(span.position))

    def link_subject(self) -> CorpusSpan:
        return self.subject

    @property
    def rows(self) -> int:
        return self.store.sentences

    def link(self) -> Link:
        return link_to_score(self.formatter, self.row)

    def panes(self) -> PaneTree:
        return corpus_text_pane(self.formatter, self.subject, "interval.box", at=self.row)

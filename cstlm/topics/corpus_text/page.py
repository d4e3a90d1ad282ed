"""The page that shows the sentences around one position of the corpus.

The page has no tab. Other pages link to it, such as the list of a pattern's occurrences.
"""

from dataclasses import replace
from typing import Self

from cstlm.draw.panes import PaneTree
from cstlm.errors import parse_whole_number
from cstlm.explanations.places import CorpusSpan, link_to_score
from cstlm.explanations.trace import Link
from cstlm.pages.page import Page
from cstlm.pages.panes.corpus_text import corpus_text_pane
from cstlm.pages.session import Session

_READABLE_WIDTH = 110


class SourcePage(Page[CorpusSpan]):
    """Shows the corpus with one span highlighted. The row is the number of a sentence."""

    name, title, row_name, enter_name = "source", "Corpus text", "sentence", "score sentence"
    question = "What is the surrounding text in the corpus?"
    about = """
        This page shows the sentences around one position in the corpus. Each sentence is labelled
        with the line of the file on which it starts. The text is reconstructed from the index, so
        it appears as the model sees it, and the original file is not needed.

        Press ↑ or ↓ to move by one sentence. The pane's title names the current sentence, and Enter
        opens that sentence in the Score view.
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
    def address_settings(self) -> dict[str, str]:
        return {name: str(value) for name, value in self.subject._asdict().items()}

    def with_address_setting(self, name: str, value: str) -> Self:
        if name not in CorpusSpan._fields:
            return super().with_address_setting(name, value)
        number = parse_whole_number(value, name, 0, len(self.store.fm) - 1)
        return self.open(self.session, self.subject._replace(**{name: number}))

    @property
    def rows(self) -> int:
        return self.store.sentences

    def link(self) -> Link:
        return link_to_score(self.formatter, self.row)

    def panes(self) -> PaneTree:
        pane = corpus_text_pane(self.formatter, self.subject, "interval.box", at=self.row)
        return replace(pane, max_width=_READABLE_WIDTH)

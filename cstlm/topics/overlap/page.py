"""Two pages that show a text's overlap with the corpus: for typed text, and for the test file.

`cstlm.explanations.overlap` finds the shared passages, and `picture.py` draws them.
"""

from typing import NamedTuple, Self, TypeVar

from cstlm.draw.marks import faint
from cstlm.draw.panes import Column, Pane, PaneTree, Row, prose
from cstlm.errors import Error
from cstlm.explanations import numbers
from cstlm.explanations.overlap import Copy, Copying
from cstlm.explanations.places import Spot
from cstlm.explanations.trace import Link
from cstlm.pages.background import BackgroundTask
from cstlm.pages.page import Page
from cstlm.pages.panes.corpus_text import source_pane
from cstlm.pages.panes.progress import PATIENCE_SECONDS, problem_line, progress_pane
from cstlm.pages.sentence_page import WordPlace
from cstlm.pages.session import Session
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.visible import visible
from cstlm.topics.overlap.picture import coloured_text, legend, novelty_lines, verdict

_ABOUT = """
    Each word has the colour of the longest stretch round it that the corpus has, word for word. A
    passage is a stretch of 8 words or 40 characters that cannot be extended at either end. It ends
    with its sentence.

    ↑ and ↓ go from passage to passage, and show one place where the corpus has it. Enter reads on
    there.
    """

Subject = TypeVar("Subject")


def _span_in_corpus(passage: Copy) -> Spot:
    return Spot(passage.position, passage.length)


class OverlapPage(Page[Subject]):
    """The base of both pages. Its rows are the passages that the text shares with the corpus."""

    title = "Copied?"
    row_name = "passage"
    enter_name = "source"

    @property
    def overlap(self) -> Copying | None:
        """The shared passages, or None if the search for them is unfinished or has failed."""
        raise NotImplementedError

    @property
    def rows(self) -> int:
        return len(self.overlap or ())

    @property
    def counter(self) -> tuple[str, int, int] | None:
        return (self.row_name, self.row, self.rows) if self.rows else None

    def link(self) -> Link | None:
        if not self.overlap:
            return None
        return Link("source", _span_in_corpus(self.overlap[self.row]), "its source")

    def overlap_panes(self, overlap: Copying, title: str) -> PaneTree:
        """Return a summary, the text around the selected passage, and that passage's source."""
        passage = overlap[self.row] if len(overlap) else None
        totals = overlap.totals
        span = overlap.stretch(passage)
        summary = prose(verdict(totals))
        text = Pane(
            title,
            lambda size: coloured_text(self.spelling, span, totals.least, passage, size.width),
            legend(totals.least),
            narrowest=34,
        )
        chart = Pane(
            "What the corpus lacks",
            lambda size: novelty_lines(totals, size.width),
            priority=1,
            shortest=6,
            widest=60,
        )
        if passage is None:
            return Column(summary, text, Row(chart, priority=1))
        note = faint(f"{passage.length:,} tokens, {numbers.times(passage.times)}")
        source = source_pane(self.formatter, _span_in_corpus(passage), "fly.box", note)
        return Column(summary, Row(text, source), Row(chart, priority=1))


class TypedTextOverlap(NamedTuple):
    """A text that the user typed, and its overlap with the corpus."""

    text: str
    overlap: Copying


class TypedCopyingPage(OverlapPage[TypedTextOverlap]):
    """The overlap of the Score view's sentence, or of any other text that the user types."""

    name = "score/copied"
    prompt = "Text"
    question = "How much of this text stands in the corpus?"
    about = _ABOUT

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        match given:
            case str():
                text = session.spelling.as_meant(given)
            case WordPlace(sentence):
                text = sentence if isinstance(sentence, str) else sentence.text
            case _:
                text = session.sentence
        block = SentenceBlock(session.scorer.text.normalize_sentence(text) + b"\n", 1, 0)
        overlap = Copying(session.store, [block], progress=lambda _: None)
        return cls(session, TypedTextOverlap(text, overlap), row=overlap.longest)

    @property
    def overlap(self) -> Copying:
        return self.subject.overlap

    @property
    def text(self) -> str:
        return visible(self.subject.text.replace("\n", " "))

    def given(self) -> WordPlace:
        return WordPlace(self.subject.text)

    def panes(self) -> PaneTree:
        return self.overlap_panes(self.overlap, "The text")


class LeakPage(OverlapPage[BackgroundTask[Copying]]):
    """The overlap of the test file, which is computed in the background."""

    name = "test/copied"
    question = "Does the test file leak from the corpus?"
    about = f"""
    A model is judged fairly only on text that it has not seen. What the test file shares with the
    corpus makes its perplexity look better than it is.
    {_ABOUT}"""

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.has_corpus and session.held_out is not None

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        assert session.held_out
        return cls(session, session.held_out.copying(session.store))

    @property
    def is_waiting(self) -> bool:
        return self.subject.is_under_way

    @property
    def overlap(self) -> Copying | None:
        try:
            return self.subject.value()
        except Error:  # `panes` shows the error.
            return None

    def panes(self) -> PaneTree:
        assert self.session.held_out
        name = self.session.held_out.name
        try:
            overlap = self.subject.value(PATIENCE_SECONDS)
        except Error as error:
            return prose(problem_line(error))
        if overlap is None:
            return progress_pane(f"Matching {name}", self.subject.done)
        title = f"{name}:{overlap.line_of(overlap[self.row])}" if len(overlap) else name
        return self.overlap_panes(overlap, title)

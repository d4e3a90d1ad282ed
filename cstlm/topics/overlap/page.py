"""The pages that ask whether a text is copied: one that is typed, and the test file."""

from typing import NamedTuple, Self, TypeVar

from cstlm.draw.marks import faint
from cstlm.draw.panes import Column, Pane, PaneTree, Row, prose
from cstlm.errors import Error
from cstlm.explanations import numbers
from cstlm.explanations.overlap import Copying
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
from cstlm.topics.overlap.picture import coloured, legend, novelty_lines, verdict

_ABOUT = """
    Each word has the colour of the longest stretch round it that the corpus has, word for word. A
    passage is a stretch of 8 words or 40 characters that cannot be extended at either end. It ends
    with its sentence.

    ↑ and ↓ go from passage to passage, and show one place where the corpus has it. Enter reads on
    there.
    """

Subject = TypeVar("Subject")


class CopyingPage(Page[Subject]):
    title, row_name, enter_name = "Copied?", "passage", "source"

    @property
    def copying(self) -> Copying | None:
        """None until it is known."""
        raise NotImplementedError

    @property
    def rows(self) -> int:
        return len(self.copying or ())

    @property
    def counter(self) -> tuple[str, int, int] | None:
        return (self.row_name, self.row, self.rows) if self.rows else None

    def _spot(self) -> Spot | None:
        copy = self.copying[self.row] if self.copying else None
        return Spot(copy.position, copy.length) if copy else None

    def link(self) -> Link | None:
        return Link("source", spot, "its source") if (spot := self._spot()) else None

    def found_panes(self, copying: Copying, title: str) -> PaneTree:
        copy, totals = copying[self.row] if copying else None, copying.totals
        stretch = copying.stretch(copy)
        text = Pane(
            title,
            lambda room: coloured(self.spelling, stretch, totals.least, copy, room.width),
            legend(totals.least),
            narrowest=34,
        )
        chart = Pane(
            "What the corpus lacks",
            lambda room: novelty_lines(totals, room.width),
            priority=1,
            shortest=6,
            widest=60,
        )
        if not (copy and (spot := self._spot())):
            return Column(prose(verdict(totals)), text, Row(chart, priority=1))
        note = faint(f"{copy.length:,} tokens, {numbers.times(copy.times)}")
        source = source_pane(self.formatter, spot, "fly.box", note)
        return Column(prose(verdict(totals)), Row(text, source), Row(chart, priority=1))


class Typed(NamedTuple):
    text: str
    copying: Copying


class TypedCopyingPage(CopyingPage[Typed]):
    name, prompt = "score/copied", "Text"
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
        copying = Copying(session.store, [block], lambda _: None)
        return cls(session, Typed(text, copying), row=copying.longest)

    @property
    def copying(self) -> Copying:
        return self.subject.copying

    @property
    def text(self) -> str:
        return visible(self.subject.text.replace("\n", " "))

    def given(self) -> WordPlace:
        return WordPlace(self.subject.text)

    def panes(self) -> PaneTree:
        return self.found_panes(self.copying, "The text")


class LeakPage(CopyingPage[BackgroundTask[Copying]]):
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
    def copying(self) -> Copying | None:
        try:
            return self.subject.value()
        except Error:
            return None

    def panes(self) -> PaneTree:
        assert self.session.held_out
        name = self.session.held_out.name
        try:
            copying = self.subject.value(PATIENCE_SECONDS)
        except Error as error:
            return prose(problem_line(error))
        if copying is None:
            return progress_pane(f"Matching {name}", self.subject.done)
        line = f":{copying.line_of(copying[self.row])}" if copying else ""
        return self.found_panes(copying, name + line)

"""Two pages that show a text's overlap with the corpus: for typed text, and for the test file.

`cstlm.explanations.overlap` finds the shared passages, and `picture.py` draws them.
"""

from contextlib import suppress
from typing import NamedTuple, Self, TypeVar

from cstlm.draw.marks import faint
from cstlm.draw.panes import Column, Pane, PaneTree, Row, prose_pane
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.overlap import OverlapPassage, TextOverlap
from cstlm.explanations.places import CorpusSpan
from cstlm.explanations.sentence.base import ScoredToken
from cstlm.explanations.trace import Link
from cstlm.model.tasks.overlap import typed_text_block
from cstlm.pages.background import BackgroundTask
from cstlm.pages.page import Page
from cstlm.pages.panes.corpus_text import corpus_text_pane
from cstlm.pages.panes.progress import result_or_pane
from cstlm.pages.sentence_page import WordReference, resolve_word
from cstlm.pages.session import Session
from cstlm.text.visible import visible
from cstlm.topics.overlap.picture import coloured_text, legend, novel_ngram_chart, overlap_summary

_ABOUT = """
    Each token is coloured by the length of the longest match that includes it. A match is a run of
    tokens that appears in both the text and the corpus. A passage is a match of at least 8 words
    (or 40 characters) that cannot be extended at either end. Within a record or a paragraph of
    prose, a passage can continue from one sentence to the next.

    ↑ and ↓ select a passage, and show one of its occurrences in the corpus. Enter opens the corpus
    at that place.
    """

Subject = TypeVar("Subject")


def _span_in_corpus(passage: OverlapPassage) -> CorpusSpan:
    return CorpusSpan(passage.position, passage.length)


class OverlapPage(Page[Subject]):
    """The base of both pages. Its rows are the passages that the text shares with the corpus."""

    title = "Overlap"
    row_name = "passage"
    enter_name = "open in corpus"

    @property
    def overlap(self) -> TextOverlap | None:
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
        return Link("source", _span_in_corpus(self.overlap[self.row]), "the passage in the corpus")

    def overlap_panes(self, overlap: TextOverlap, title: str) -> PaneTree:
        """Return a summary, the text around the selected passage, and that passage's source."""
        passage = overlap[self.row] if len(overlap) else None
        totals, noun = overlap.totals, self.basic_formatter.noun
        span = overlap.span_around(passage)
        summary = prose_pane(overlap_summary(totals, noun))
        text = Pane(
            title,
            lambda size: coloured_text(
                self.basic_formatter, span, totals.min_length, passage, size.width
            ),
            legend(totals.min_length),
            min_width=34,
        )
        chart = Pane(
            "N-grams that are not in the corpus",
            lambda size: novel_ngram_chart(totals, size.width),
            priority=1,
            min_height=6,
        )
        if passage is None:
            return Column(summary, text, chart)
        length = numbers.counted(overlap.tokens_in(passage), noun)
        note = faint(f"{length}; occurs {numbers.times(passage.times)}")
        source = corpus_text_pane(self.formatter, _span_in_corpus(passage), "fly.box", note)
        return Column(summary, Row(Column(text, chart), source))


class TypedTextOverlap(NamedTuple):
    """A text that the user typed, and its overlap with the corpus."""

    text: str
    overlap: TextOverlap
    word: ScoredToken | None  # for the other views; None if the text is too long to score, or empty


class TypedOverlapPage(OverlapPage[TypedTextOverlap]):
    """The overlap of the Score view's sentence, or of any other text that the user types."""

    name = "score/overlap"
    prompt = "Text"
    question = "How much of this text appears in the corpus?"
    about = _ABOUT
    follows = "sentence"

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        match link_subject:
            case str():
                text = session.basic_formatter.unescape(link_subject)
            case WordReference(sentence):
                text = sentence if isinstance(sentence, str) else sentence.text
            case _:
                text = session.sentence
        block = typed_text_block(text, session.scorer.text)
        overlap = TextOverlap(session.store, [block], progress=lambda _: None)
        word = None
        with suppress(UsageError):
            word, _ = resolve_word(session, link_subject)
        return cls(session, TypedTextOverlap(text, overlap, word), row=overlap.longest)

    @property
    def chosen_word(self) -> ScoredToken | None:
        return self.subject.word

    @property
    def overlap(self) -> TextOverlap:
        return self.subject.overlap

    @property
    def text(self) -> str:
        return visible(self.subject.text.replace("\n", " "))

    def link_subject(self) -> WordReference:
        text, _, word = self.subject
        return WordReference(text, word.number if word else None)

    def panes(self) -> PaneTree:
        return self.overlap_panes(self.overlap, "The text")


class HeldOutOverlapPage(OverlapPage[BackgroundTask[TextOverlap]]):
    """The overlap of the test file, which is computed in the background."""

    name = "test/overlap"
    question = "How much of the test text appears in the corpus?"
    about = f"""
    A model should be evaluated on text that it was not trained on. If part of the test text also
    appears in the corpus, the perplexity is too optimistic.
    {_ABOUT}"""

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.has_corpus and session.held_out is not None

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        assert session.held_out
        return cls(session, session.held_out.overlap_task(session.store))

    @property
    def is_waiting(self) -> bool:
        return self.subject.is_running

    @property
    def overlap(self) -> TextOverlap | None:
        return self.subject.value_if_succeeded()

    def panes(self) -> PaneTree:
        assert self.session.held_out
        name = self.session.held_out.name
        overlap = result_or_pane(self.subject, f"Searching the corpus for passages of {name}")
        if isinstance(overlap, Pane):
            return overlap
        title = f"{name}:{overlap.line_of(overlap[self.row])}" if len(overlap) else name
        return self.overlap_panes(overlap, title)

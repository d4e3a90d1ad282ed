"""The pages of the Test view that score the test file.

They list its sentences and documents from worst to best, chart its matched lengths, and compare its
perplexity across orders. `HeldOutText` does the scoring in the background, so each page shows a
progress bar until the result is ready. `picture.py` draws the tables.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Column, Pane, PaneTree, Row, lazy_choice_list, prose_pane
from cstlm.errors import Error
from cstlm.explanations import numbers
from cstlm.explanations.overlap import TextOverlap
from cstlm.explanations.sentence.tokenisation_advice import (
    UNKNOWN_SAMPLE_SIZE,
    TextSample,
    tokenisation_warning,
)
from cstlm.explanations.trace import Link
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing.settings import parse_orders
from cstlm.model.tasks.scored_text import ScoredText
from cstlm.pages.background import BackgroundTask
from cstlm.pages.held_out_text import HeldOutText
from cstlm.pages.model_keys import order_and_smoothing_keys, smoothing_keys
from cstlm.pages.page import Key, Outcome, Page
from cstlm.pages.panes.progress import (
    QUICK_TASK_SECONDS,
    problem_line,
    progress_pane,
    result_or_pane,
)
from cstlm.pages.panes.sentence_strip import describe_model
from cstlm.pages.reports import label_by_order, order_chart, summary_lines
from cstlm.pages.sentence_page import WordReference
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.visible import visible
from cstlm.topics.evaluation.picture import ItemTotals, item_table, lengths_pane, totals_line

# The user is warned if at least this share of the tokens lies in passages from the corpus.
_MIN_OVERLAP_TO_WARN = 0.05
_MAX_FILE_NOTES = 2
_SORT_COLUMN_BY_KEY = {"p": "perplexity", "t": "log10", "u": "unknown", "n": "line"}

Subject = TypeVar("Subject")


class ListOptions(NamedTuple):
    """The sorting and filtering of a list of items. An item is a sentence or a document."""

    sorted_by: str = "perplexity"
    pattern: Pattern | None = None  # If this is set, only items that contain it are listed.
    within: range | None = None  # If this is set, only these sentences of a document are listed.


# Pages call these three functions on every frame, so their results are cached.


@lru_cache(2)
def _unknown_words_warning(scored: ScoredText) -> str | None:
    """Return a warning if the unknown words suggest that the file is tokenized differently."""
    sample = TextSample(scored.unknown_words(UNKNOWN_SAMPLE_SIZE), scored.blocks[0].text)
    totals = scored.totals
    return tokenisation_warning(scored.scorer, sample, totals.oov, totals.tokens)


_item_totals = lru_cache(2)(ItemTotals.of)


@lru_cache(2)
def _sort_and_filter(
    scored: ScoredText, options: ListOptions, by_document: bool
) -> NDArray[np.intp]:
    """Return the numbers of the items to list, worst first or in the order of the file."""
    items = _item_totals(scored, by_document)
    first_sentences = items.boundaries[:-1]
    sort_keys = {
        "perplexity": items.log10 / items.tokens,
        "log10": items.log10,
        "unknown": -items.unknown,
        "line": first_sentences,
    }
    listed = np.argsort(sort_keys[options.sorted_by], kind="stable")
    if options.within:
        listed = listed[(options.within.start <= listed) & (listed < options.within.stop)]
    if not options.pattern:
        return listed
    sentence_matches = scored.sentences_containing(options.pattern.tokens)
    item_matches: NDArray[np.bool_] = np.logical_or.reduceat(sentence_matches, first_sentences)
    return listed[item_matches[listed]]


class HeldOutPage(Page[Subject]):
    """A page that is offered only when the session has a test file."""

    needs_corpus = False

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.held_out is not None

    @property
    def test_file(self) -> HeldOutText:
        assert self.session.held_out
        return self.session.held_out


class ScoredFilePage(HeldOutPage[ListOptions]):
    """A page that shows the file's perplexity and any warnings, above its own `body`."""

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(
            session, link_subject if isinstance(link_subject, ListOptions) else ListOptions()
        )

    def link_subject(self) -> ListOptions:
        return self.subject

    @property
    def _scoring(self) -> BackgroundTask[ScoredText]:
        return self.test_file.scoring_task(self.session.scorer)

    @property
    def _overlap_search(self) -> BackgroundTask[TextOverlap] | None:
        """The search for passages from the corpus, which starts once the file has been scored."""
        is_due = self.session.has_corpus and not self._scoring.is_running
        return self.test_file.overlap_task(self.store) if is_due else None

    @property
    def is_waiting(self) -> bool:
        search = self._overlap_search
        return self._scoring.is_running or bool(search and search.is_running)

    def _overlap_warning(self) -> str:
        """Return a warning if much of the file appears in the corpus, and otherwise ""."""
        search = self._overlap_search
        overlap = search.value(QUICK_TASK_SECONDS) if search else None
        if not overlap or overlap.totals.covered_share < _MIN_OVERLAP_TO_WARN:
            return ""
        share = numbers.percent(overlap.totals.covered_share)
        return problem_line(
            f"{share} of it stands in the corpus, so this is too good; see ‘Copied?’"
        )

    def extra_keys(self) -> list[Key]:
        return order_and_smoothing_keys(self.session)

    def body(self, scored: ScoredText) -> PaneTree:
        """Return the panes that go below the summary."""
        raise NotImplementedError

    def panes(self) -> PaneTree:
        scored = result_or_pane(self._scoring, f"Scoring {self.test_file.name}")
        if isinstance(scored, Pane):
            return scored
        notes = [faint(visible(note.message)) for note in self.test_file.notes[:_MAX_FILE_NOTES]]
        if scored.note:
            notes.append(problem_line(scored.note))
        notes.append(self._overlap_warning())
        if warning := _unknown_words_warning(scored):
            notes.append(problem_line(warning))
        return Column(prose_pane(totals_line(scored), *notes), self.body(scored))


class SentencesPage(ScoredFilePage):
    """The test file's sentences, in a list that the user can sort and filter."""

    name = "test"
    title = "Sentences"
    prompt = "Only with"
    row_name = "sentence"
    question = "Which sentences of the test file surprise the model most?"
    by_document = False  # Whether each item of the list is a document instead of a sentence.
    about = """
        The test file's sentences, the worst first. Enter opens one in the Score view, at its most
        surprising word. Type a word or a phrase to list only the sentences that have it.

        A sentence's log10 is the sum over its words, so it puts long sentences first. Perplexity
        is a mean over the tokens, so it puts odd sentences first. The file's perplexity pools all
        its tokens; it is not the mean of the sentences' perplexities.
        """

    @property
    def text(self) -> str:
        pattern = self.subject.pattern
        return self.basic_formatter.as_input(pattern.tokens) if pattern else ""

    @property
    def rows(self) -> int:
        scored = self._scoring.value_if_succeeded()
        return len(self._listed_items(scored)) if scored else 0

    def _listed_items(self, scored: ScoredText) -> NDArray[np.intp]:
        return _sort_and_filter(scored, self.subject, self.by_document)

    def submit(self, text: str) -> Outcome:
        pattern = self.basic_formatter.read_pattern(text) if text.strip() else None
        return self.open(self.session, self.subject._replace(pattern=pattern, within=None))

    def extra_keys(self) -> list[Key]:
        def sort_by(column: str) -> Outcome:
            return self.open(self.session, self.subject._replace(sorted_by=column))

        sort_keys = [
            Key(key, f"by {column}", partial(sort_by, column))
            for key, column in _SORT_COLUMN_BY_KEY.items()
        ]
        return sort_keys + super().extra_keys()

    def _item_link(self, scored: ScoredText, item: int) -> Link:
        """Return the link that Enter follows from an item of the list."""
        return Link(
            "score/flow", WordReference(self.basic_formatter.joined(scored.words(item))), "it"
        )

    def link(self) -> Link | None:
        scored = self._scoring.value_if_succeeded()
        if not (scored and self.rows):
            return None
        return self._item_link(scored, int(self._listed_items(scored)[self.row]))

    def body(self, scored: ScoredText) -> PaneTree:
        listed = self._listed_items(scored)
        items = _item_totals(scored, self.by_document)

        def table(shown: range, width: int) -> MarkedLines:
            in_view = listed[shown.start : shown.stop].tolist()
            return item_table(
                self.basic_formatter, scored, items, in_view, self.subject.sorted_by, width
            )

        source = (
            lazy_choice_list(len(listed), table, self.row, headings=1)
            if len(listed)
            else prose_pane(f"No {self.row_name} has that.").source
        )
        title = f"{self.test_file.name}: {numbers.counted(len(listed), self.row_name)}"
        note = marked("problem", "unknown word") + faint(f"  {describe_model(scored.scorer)}")
        return Row(
            Pane(title, source, note, min_width=86),
            lengths_pane(scored, priority=1),
            otherwise=Pane(title, source, note),
        )


class DocumentsPage(SentencesPage):
    """The same list with a row for each document, which links to the document's sentences."""

    name = "test/documents"
    title = "Documents"
    row_name = "document"
    question = "Which documents of the test file surprise the model most?"
    by_document = True
    about = """
        The files of a folder, or the records of JSON or of a table, the worst first. Each pools
        its sentences. Enter lists the sentences of one. In plain text, each line is a document.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        # `within` numbers sentences, so it cannot filter documents.
        options = (
            link_subject._replace(within=None) if isinstance(link_subject, ListOptions) else None
        )
        return super().open(session, options)

    def _item_link(self, scored: ScoredText, item: int) -> Link:
        boundaries = _item_totals(scored, self.by_document).boundaries
        within = range(boundaries[item], boundaries[item + 1])
        return Link("test", self.subject._replace(within=within), "its sentences")


class MatchedLengthsPage(ScoredFilePage):
    """A histogram of the matched lengths of the test file's tokens."""

    name = "test/lengths"
    title = "Matches"
    enter_name = ""
    question = "How much context does the corpus know, for each token of the test file?"
    about = """
        For each token, the longest n-gram ending in it that the corpus has. Many short matches mean
        that the text is unlike the corpus. Very long ones mean that parts of it are in the corpus.
        """

    def body(self, scored: ScoredText) -> PaneTree:
        return Row(lengths_pane(scored))


class OrderEvaluation(NamedTuple):
    """An evaluation of the test file at several orders."""

    orders: Sequence[int | None]  # as they were requested
    scorers: Sequence[Scorer]  # one for each distinct order
    task: BackgroundTask[bool]


class OrdersPage(HeldOutPage[OrderEvaluation]):
    """The test file's perplexity at several orders. The table fills in as each one finishes."""

    name = "test/orders"
    title = "By order"
    prompt = "Orders"
    enter_name = ""
    question = "Does a longer context predict the test file better? (Table 2)"
    about = """
        The test file under several orders, as in the paper's Table 2. They all come from the one
        index. Type orders with commas between them; inf is infinite.
        """

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return super().is_offered(session) and session.scorer.has_orders

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        test_file = session.held_out
        assert test_file
        orders = parse_orders(link_subject) if isinstance(link_subject, str) else test_file.orders
        requested = (session.scorer.with_settings(order=order) for order in orders)
        scorers = list({scorer.order: scorer for scorer in requested}.values())
        return cls(session, OrderEvaluation(orders, scorers, test_file.start_evaluating(scorers)))

    @property
    def text(self) -> str:
        return ",".join(str(order or "inf") for order in self.subject.orders)

    def link_subject(self) -> str:
        return self.text

    @property
    def is_waiting(self) -> bool:
        return self.subject.task.is_running

    def extra_keys(self) -> list[Key]:
        return smoothing_keys(self.session)

    def completion(self, text: str) -> None:
        return None

    def panes(self) -> PaneTree:
        _, scorers, task = self.subject
        try:
            is_done = task.value(QUICK_TASK_SECONDS)
        except Error as error:
            return prose_pane(problem_line(error))
        tallies = [tally for tally in map(self.test_file.known_tally, scorers) if tally]
        results = label_by_order(tallies)
        table = Pane(
            self.test_file.name,
            lambda _: summary_lines("order", results),
            faint(scorers[0].label),
            max_width=90,
        )
        if not is_done:
            return Row(Column(progress_pane("Scoring", task.done), table))

        chart = Pane("Lower is better", lambda size: order_chart(results, size.width), max_width=90)
        best_order, best = min(results, key=lambda result: result[1].perplexity)
        reduction = 1 - best.perplexity / max(totals.perplexity for _, totals in results)
        summary = f"Order {best_order} is best here, {reduction:.1%} below the worst."
        # A note explains why some perplexity is not finite, which makes the comparison meaningless.
        if notes := [tally.note for tally in tallies if tally.note]:
            summary = problem_line(notes[0])
        return Row(Column(chart, replace(prose_pane(summary), max_width=90), table))

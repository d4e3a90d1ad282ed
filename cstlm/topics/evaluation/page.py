"""The pages of the Test view that score the test file.

They list its sentences and documents from worst to best, and chart its perplexity by order and its
matched lengths. `HeldOutText` does the scoring in the background, so each page shows a progress bar
until the result is ready. `picture.py` draws the tables, and `narration.py` explains them.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Column, Pane, PaneSize, PaneTree, Row, lazy_choice_list, prose_pane
from cstlm.errors import Error, UsageError, parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.overlap import TextOverlap
from cstlm.explanations.sentence.any_model import explain_sentence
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
from cstlm.pages.model_keys import order_and_smoothing_keys
from cstlm.pages.page import Key, Outcome, Page
from cstlm.pages.panes.progress import (
    QUICK_TASK_SECONDS,
    problem_line,
    progress_pane,
    result_or_pane,
)
from cstlm.pages.panes.sentence_strip import SURPRISE_LEGEND, SentenceStrip
from cstlm.pages.reports import label_by_order, order_chart, summary_lines
from cstlm.pages.sentence_page import WordReference
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.visible import visible
from cstlm.topics.evaluation.narration import compare_orders, describe_item, describe_totals
from cstlm.topics.evaluation.picture import ItemTotals, item_table, lengths_pane

# The user is warned if at least this share of the tokens lies in passages from the corpus.
_MIN_OVERLAP_TO_WARN = 0.05
_MAX_FILE_NOTES = 2
_MAX_SENTENCE_NUMBER = 2**32
_MAX_RESCORED_TOKENS = 200
_NARRATION_LINES = 4
_TABLE_WIDTH = 68  # the table of perplexities by order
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

    @property
    def _scoring(self) -> BackgroundTask[ScoredText]:
        return self.test_file.scoring_task(self.session.scorer)


class SentencesPage(HeldOutPage[ListOptions]):
    """The test file's perplexity, and its sentences in a list that the user can sort and filter."""

    name = "test"
    title = "Sentences"
    prompt = "Filter"
    row_name = "sentence"
    question = "Which sentences of the test text surprise the model most?"
    by_document = False  # Whether each item of the list is a document instead of a sentence.
    about = """
        This page lists the sentences of the test text, with the most surprising first. Enter opens
        the selected sentence in the Score view. Type a pattern to list only the sentences that
        contain it, or press d to list documents.

        A sentence's log10 probability is the sum of its tokens' log10 probabilities. Every token
        lowers the sum, so a short sentence of nonsense can score higher than a long, good one.
        Perplexity corrects for length, because it uses the mean log10 probability per token.

        </s> counts as a token, because the model has to predict it. <s> does not count, because it
        is only context. The perplexity of the whole text pools all its tokens; it is not the mean
        of the sentences' perplexities.

        p sorts by perplexity, t by total log10 probability, u by the number of unknown tokens, and
        n by line number.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        options = link_subject if isinstance(link_subject, ListOptions) else ListOptions()
        page = cls(session, options)
        return page.submit(link_subject) if isinstance(link_subject, str) else page

    def link_subject(self) -> ListOptions:
        return self.subject

    @property
    def address_input(self) -> str | None:
        return self.text or None

    @property
    def address_settings(self) -> dict[str, str]:
        column = self.subject.sorted_by
        settings = {} if column == ListOptions().sorted_by else {"sort": column}
        if within := self.subject.within:
            settings["sentences"] = f"{within.start + 1}-{within.stop}"
        return settings

    def with_address_setting(self, name: str, value: str) -> Self:
        if name == "sort":
            if value not in _SORT_COLUMN_BY_KEY.values():
                columns = ", ".join(_SORT_COLUMN_BY_KEY.values())
                raise UsageError(
                    f"the list cannot be sorted by ‘{value:.20}’; use one of {columns}"
                )
            return self._sorted_by(value)
        if name == "sentences" and not self.by_document:
            first, _, last = value.partition("-")
            start = parse_whole_number(first, "sentence", 1, _MAX_SENTENCE_NUMBER)
            stop = parse_whole_number(last or first, "last sentence", start, _MAX_SENTENCE_NUMBER)
            return self.open(self.session, self.subject._replace(within=range(start - 1, stop)))
        return super().with_address_setting(name, value)

    def _sorted_by(self, column: str) -> Self:
        return self.open(self.session, self.subject._replace(sorted_by=column))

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
            f"{share} of the test text also appears in the corpus, so this perplexity is too "
            "optimistic. See the Overlap tab."
        )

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

    def submit(self, text: str) -> Self:
        pattern = self.basic_formatter.read_pattern(text) if text.strip() else None
        return self.open(self.session, self.subject._replace(pattern=pattern, within=None))

    def extra_keys(self) -> list[Key]:
        sort_keys = [
            Key(
                key,
                "" if column == self.subject.sorted_by else f"by {column}",
                partial(self._sorted_by, column),
            )
            for key, column in _SORT_COLUMN_BY_KEY.items()
        ]
        documents = Link(DocumentsPage.name, self.subject, "the documents")
        document_keys = [] if self.by_document else [Key("d", "documents", lambda: documents)]
        return document_keys + sort_keys + order_and_smoothing_keys(self.session)

    def _item_link(self, scored: ScoredText, item: int) -> Link:
        """Return the link that Enter follows from an item of the list."""
        return Link(
            "score/flow",
            WordReference(self.basic_formatter.joined(scored.words(item))),
            "this sentence",
        )

    def link(self) -> Link | None:
        scored = self._scoring.value_if_succeeded()
        if not (scored and self.rows):
            return None
        return self._item_link(scored, int(self._listed_items(scored)[self.row]))

    def _summary_pane(self, scored: ScoredText) -> Pane:
        """Return the whole file's perplexity, followed by any notes and warnings."""
        notes = [faint(visible(note.message)) for note in self.test_file.notes[:_MAX_FILE_NOTES]]
        if scored.note:
            notes.append(problem_line(scored.note))
        notes.append(self._overlap_warning())
        if warning := _unknown_words_warning(scored):
            notes.append(problem_line(warning))
        return prose_pane(*describe_totals(scored), *notes)

    def panes(self) -> PaneTree:
        scored = result_or_pane(self._scoring, f"Scoring {self.test_file.name}")
        if isinstance(scored, Pane):
            return scored
        formatter, listed = self.basic_formatter, self._listed_items(scored)
        items = _item_totals(scored, self.by_document)

        def table(shown: range, width: int) -> MarkedLines:
            in_view = listed[shown.start : shown.stop].tolist()
            return item_table(formatter, scored, items, in_view, self.subject.sorted_by, width)

        source = prose_pane(f"No {self.row_name} contains this pattern.").source
        narration = None
        if len(listed):
            source = lazy_choice_list(len(listed), table, self.row, headings=1)
            paragraphs = describe_item(scored, items, int(listed[self.row]), self.row_name)
            narration = prose_pane(*paragraphs, reserved=_NARRATION_LINES)
        title = f"{self.test_file.name}: {numbers.counted(len(listed), self.row_name)}"
        note = marked("sentinel", f"unknown {formatter.noun}")
        body = Row(
            Pane(title, source, note, min_width=86),
            lengths_pane(scored, priority=1),
            otherwise=Pane(title, source, note),
        )
        return Column(self._summary_pane(scored), body, narration, self._scores_pane(scored))

    def _scores_pane(self, scored: ScoredText) -> Pane | None:
        """Return an optional pane with the score of each token of the selected sentence."""
        # Only an index is sure to score a sentence again within one frame.
        if self.by_document or not (self.rows and self.session.has_corpus):
            return None
        item = int(self._listed_items(scored)[self.row])
        if not 1 < scored.tokens[item] <= _MAX_RESCORED_TOKENS:
            return None

        def source(size: PaneSize) -> MarkedLines:
            text = self.basic_formatter.joined(scored.words(item))
            sentence = explain_sentence(scored.scorer, text, self.basic_formatter)
            strip = SentenceStrip(sentence, size.width)
            return [line for number in range(len(strip)) for line in strip.lines(number, None)]

        return Pane("Scores in the selected sentence", source, SURPRISE_LEGEND, priority=1)

    def click(self, kind: str, number: int) -> Outcome:
        if kind == "word" and (link := self.link()) and isinstance(link.subject, WordReference):
            return replace(link, subject=link.subject._replace(word=number))
        return super().click(kind, number)


class DocumentsPage(SentencesPage):
    """The same list with a row for each document, which links to the document's sentences."""

    name = "test/documents"
    title = "Documents"
    row_name = "document"
    question = "Which documents of the test text surprise the model most?"
    by_document = True
    about = """
        This page lists the documents of the test text, with the most surprising first. A document
        is a file in a folder, a record in a JSON file or a table, or a line of plain text. Its
        perplexity pools the tokens of all its sentences. Enter lists those sentences.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        # `within` numbers sentences, so it cannot filter documents.
        if isinstance(link_subject, ListOptions):
            link_subject = link_subject._replace(within=None)
        return super().open(session, link_subject)

    def _item_link(self, scored: ScoredText, item: int) -> Link:
        boundaries = _item_totals(scored, self.by_document).boundaries
        within = range(boundaries[item], boundaries[item + 1])
        return Link("test", self.subject._replace(within=within), "its sentences")


class OrderEvaluation(NamedTuple):
    """An evaluation of the test file at several orders."""

    orders: Sequence[int | None]  # as they were requested
    scorers: Sequence[Scorer]  # one for each distinct order
    task: BackgroundTask[bool]


class OrdersPage(HeldOutPage[OrderEvaluation]):
    """Two charts: the file's perplexity at several orders, and its tokens' matched lengths."""

    name = "test/charts"
    title = "Charts"
    prompt = "Orders"
    question = "Does a higher order predict the test text better?"
    about = """
        The first chart shows the perplexity of the test text at several orders, as in Table 2 of
        the paper. Lower is better. One index serves every order. To choose the orders, type them
        with commas in between; inf means infinite order.

        The second chart uses the model's current order. A token's matched length is the length of
        the longest n-gram that ends with the token and occurs in the corpus. Mostly short matches
        mean that the test text is unlike the corpus. Very long matches mean that parts of the test
        text also appear in the corpus.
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
        return self.subject.task.is_running or self._scoring.is_running

    def extra_keys(self) -> list[Key]:
        return order_and_smoothing_keys(self.session)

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
            self.test_file.name, lambda _: summary_lines("order", results), max_width=_TABLE_WIDTH
        )
        title = f"Scoring {self.test_file.name}"
        if not is_done:
            return Column(progress_pane(title, task.done), table)
        chart = Pane(
            "Perplexity by order",
            lambda size: order_chart(results, size.width),
            faint("lower is better"),
            min_width=36,
        )
        scored = result_or_pane(self._scoring, title)
        lengths = scored if isinstance(scored, Pane) else lengths_pane(scored)
        summary = prose_pane(compare_orders(tallies))
        # Beside the histogram, the table needs a wide screen. Otherwise it goes underneath.
        charts = Row(
            Column(
                replace(chart, min_width=_TABLE_WIDTH, max_width=_TABLE_WIDTH),
                replace(summary, max_width=_TABLE_WIDTH),
                table,
            ),
            lengths,
            otherwise=Column(Row(Column(chart, summary), lengths), table),
        )
        return Column(charts, None if isinstance(scored, Pane) else self._worst_pane(scored))

    def _worst_pane(self, scored: ScoredText) -> Pane:
        """Return an optional pane with the sentences that have the highest perplexity."""
        options, items = ListOptions(), _item_totals(scored, False)

        def source(size: PaneSize) -> MarkedLines:
            worst = _sort_and_filter(scored, options, False)[: size.height - 1].tolist()
            formatter = self.basic_formatter
            return item_table(formatter, scored, items, worst, options.sorted_by, size.width)

        title = f"Most surprising sentences at order {numbers.order_name(scored.scorer.order)}"
        note = marked("sentinel", f"unknown {self.basic_formatter.noun}")
        return Pane(title, source, note, priority=1, min_height=5)

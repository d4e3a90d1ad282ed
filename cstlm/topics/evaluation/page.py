"""The Test view: the sentences of a test file, and its perplexity."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Column, Pane, PaneTree, Row, listing, prose
from cstlm.errors import Error
from cstlm.explanations import numbers
from cstlm.explanations.overlap import Copying
from cstlm.explanations.sentence.unknown_words import SAMPLE_SIZE, tokenisation_warning
from cstlm.explanations.token_format import spelling_of
from cstlm.explanations.trace import Link
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing.settings import read_orders
from cstlm.model.tasks.scored_text import ScoredText
from cstlm.pages.background import BackgroundTask
from cstlm.pages.held_out_text import HeldOutText
from cstlm.pages.model_keys import order_keys, smoothing_keys
from cstlm.pages.page import Key, Outcome, Page
from cstlm.pages.panes.progress import PATIENCE_SECONDS, problem_line, progress_pane
from cstlm.pages.panes.sentence_strip import describe_model
from cstlm.pages.reports import by_order, order_chart, summary_lines
from cstlm.pages.sentence_page import WordPlace
from cstlm.pages.session import Session
from cstlm.text.tokens.vocabulary import Pattern
from cstlm.text.visible import visible
from cstlm.topics.evaluation.picture import Items, item_lines, lengths_pane, totals_line

_LEAKING = 0.05  # of its tokens in passages of the corpus
_SORTS = {"p": "perplexity", "t": "log10", "u": "unknown", "n": "line"}

Subject = TypeVar("Subject")


class Listing(NamedTuple):
    sorted_by: str = "perplexity"
    wanted: Pattern | None = None
    within: range | None = None  # the sentences of one document


@lru_cache(2)
def _warning(scored: ScoredText) -> str | None:
    sample, totals = scored.unknown_words(SAMPLE_SIZE), scored.totals
    return tokenisation_warning(spelling_of(scored.scorer), sample, totals.oov, totals.tokens)


_items = lru_cache(2)(Items.of)


@lru_cache(2)
def _listed(scored: ScoredText, how: Listing, are_documents: bool) -> NDArray[np.intp]:
    items = _items(scored, are_documents)
    firsts = items.firsts[:-1]
    badness = {
        "perplexity": items.log10 / items.tokens,
        "log10": items.log10,
        "unknown": -items.unknown,
        "line": firsts,
    }
    order = np.argsort(badness[how.sorted_by], kind="stable")
    if how.within:
        order = order[(how.within.start <= order) & (order < how.within.stop)]
    if not how.wanted:
        return order
    holds: NDArray[np.bool_] = np.logical_or.reduceat(scored.holding(how.wanted.tokens), firsts)
    return order[holds[order]]


class HeldOutPage(Page[Subject]):
    needs_corpus = False

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.held_out is not None

    @property
    def file(self) -> HeldOutText:
        assert self.session.held_out
        return self.session.held_out


class ScoresPage(HeldOutPage[Listing]):
    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        return cls(session, given if isinstance(given, Listing) else Listing())

    def given(self) -> Listing:
        return self.subject

    @property
    def _work(self) -> BackgroundTask[ScoredText]:
        return self.file.scored(self.session.scorer)

    @property
    def is_waiting(self) -> bool:
        leaks = self._leaks
        return self._work.is_under_way or bool(leaks and leaks.is_under_way)

    @property
    def _leaks(self) -> BackgroundTask[Copying] | None:
        """They are looked for once the file has been scored."""
        is_due = self.session.has_corpus and not self._work.is_under_way
        return self.file.copying(self.store) if is_due else None

    def _leak_warning(self) -> list[str]:
        copying = leaks.value(PATIENCE_SECONDS) if (leaks := self._leaks) else None
        if not copying or (share := copying.totals.covered_share) < _LEAKING:
            return []
        return [
            problem_line(
                f"{numbers.percent(share)} of it stands in the corpus, so this is too good; "
                "see ‘Copied?’"
            )
        ]

    def own_keys(self) -> list[Key]:
        return [*order_keys(self.session), *smoothing_keys(self.session)]

    def scored_panes(self, scored: ScoredText) -> PaneTree:
        raise NotImplementedError

    def panes(self) -> PaneTree:
        try:
            scored = self._work.value(PATIENCE_SECONDS)
        except Error as error:
            return prose(problem_line(error))
        if scored is None:
            return progress_pane(f"Scoring {self.file.name}", self._work.done)
        notes = [faint(visible(note.message)) for note in self.file.notes[:2]]
        warning = problem_line(_warning(scored)) if _warning(scored) else ""
        notes += [problem_line(scored.note)] if scored.note else []
        notes += self._leak_warning()
        return Column(prose(totals_line(scored), *notes, warning), self.scored_panes(scored))


class SentencesPage(ScoresPage):
    name, title, prompt, row_name = "test", "Sentences", "Only with", "sentence"
    question = "Which sentences of the test file surprise the model most?"
    are_documents = False
    about = """
        The test file's sentences, the worst first. Enter opens one in the Score view, at its most
        surprising word. Type a word or a phrase to list only the sentences that have it.

        A sentence's log10 is the sum over its words, so it puts long sentences first. Perplexity
        is a mean over the tokens, so it puts odd sentences first. The file's perplexity pools all
        its tokens; it is not the mean of the sentences' perplexities.
        """

    @property
    def text(self) -> str:
        return self.spelling.typed(self.subject.wanted.tokens) if self.subject.wanted else ""

    @property
    def _scored(self) -> ScoredText | None:
        try:
            return self._work.value()
        except Error:
            return None

    @property
    def rows(self) -> int:
        return len(self._order(scored)) if (scored := self._scored) else 0

    def _order(self, scored: ScoredText) -> NDArray[np.intp]:
        return _listed(scored, self.subject, self.are_documents)

    def submit(self, text: str) -> Outcome:
        wanted = self.spelling.read_pattern(text) if text.strip() else None
        return self.open(self.session, self.subject._replace(wanted=wanted, within=None))

    def own_keys(self) -> list[Key]:
        def sort(name: str) -> Outcome:
            return self.open(self.session, self.subject._replace(sorted_by=name))

        sorts = [Key(key, f"by {name}", partial(sort, name)) for key, name in _SORTS.items()]
        return sorts + super().own_keys()

    def link(self) -> Link | None:
        if not ((scored := self._scored) and self.rows):
            return None
        words = scored.words(int(self._order(scored)[self.row]))
        return Link("score/flow", WordPlace(self.spelling.joined(words)), "it")

    def scored_panes(self, scored: ScoredText) -> PaneTree:
        order, items = self._order(scored), _items(scored, self.are_documents)

        def table(shown: range, width: int) -> MarkedLines:
            chosen = order[shown.start : shown.stop].tolist()
            return item_lines(self.spelling, scored, items, chosen, self.subject.sorted_by, width)

        source = (
            listing(len(order), table, self.row, 1)
            if len(order)
            else prose(f"No {self.row_name} has that.").source
        )
        title = f"{self.file.name}: {numbers.counted(len(order), self.row_name)}"
        note = marked("problem", "unknown word") + faint(f"  {describe_model(scored.scorer)}")
        return Row(
            Pane(title, source, note, narrowest=86),
            lengths_pane(scored, priority=1),
            otherwise=Pane(title, source, note),
        )


class DocumentsPage(SentencesPage):
    name, title, row_name = "test/documents", "Documents", "document"
    question = "Which documents of the test file surprise the model most?"
    are_documents = True
    about = """
        The files of a folder, or the records of JSON or of a table, the worst first. Each pools
        its sentences. Enter lists the sentences of one. In plain text, each line is a document.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        return super().open(
            session, given._replace(within=None) if isinstance(given, Listing) else None
        )

    def link(self) -> Link | None:
        if not ((scored := self._scored) and self.rows):
            return None
        item, firsts = self._order(scored)[self.row], _items(scored, True).firsts
        within = range(firsts[item], firsts[item + 1])
        return Link("test", self.subject._replace(within=within), "its sentences")


class LengthsPage(ScoresPage):
    name, title, enter_name = "test/lengths", "Matches", ""
    question = "How much context does the corpus know, for each token of the test file?"
    about = """
        For each token, the longest n-gram ending in it that the corpus has. Many short matches mean
        that the text is unlike the corpus. Very long ones mean that parts of it are in the corpus.
        """

    def scored_panes(self, scored: ScoredText) -> PaneTree:
        return Row(lengths_pane(scored))


class Evaluating(NamedTuple):
    orders: Sequence[int | None]
    scorers: Sequence[Scorer]
    work: BackgroundTask[bool]


class OrdersPage(HeldOutPage[Evaluating]):
    name, title, prompt, enter_name = "test/orders", "By order", "Orders", ""
    question = "Does a longer context predict the test file better? (Table 2)"
    about = """
        The test file under several orders, as in the paper's Table 2. They all come from the one
        index. Type orders with commas between them; inf is infinite.
        """

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return super().is_offered(session) and session.scorer.has_orders

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        file = session.held_out
        assert file
        orders = read_orders(given) if isinstance(given, str) else file.orders
        varied = (session.scorer.varied(order=order) for order in orders)
        scorers = list({each.order: each for each in varied}.values())
        return cls(session, Evaluating(orders, scorers, file.evaluated(scorers)))

    @property
    def text(self) -> str:
        return ",".join(str(order or "inf") for order in self.subject.orders)

    def given(self) -> str:
        return self.text

    @property
    def is_waiting(self) -> bool:
        return self.subject.work.is_under_way

    def own_keys(self) -> list[Key]:
        return smoothing_keys(self.session)

    def completion(self, text: str) -> None:
        return None

    def panes(self) -> PaneTree:
        _, scorers, work = self.subject
        try:
            is_done = work.value(PATIENCE_SECONDS)
        except Error as error:
            return prose(problem_line(error))
        tallies = [*filter(None, map(self.file.known_tally, scorers))]
        known = by_order(tallies)
        chart = Pane("Lower is better", lambda room: order_chart(known, room.width), widest=90)
        table = Pane(
            self.file.name,
            lambda _: summary_lines("order", known),
            faint(scorers[0].label),
            widest=90,
        )
        if not is_done:
            return Row(Column(progress_pane("Scoring", work.done), table))
        order, best = min(known, key=lambda each: each[1].perplexity)
        gain = 1 - best.perplexity / max(each.perplexity for _, each in known)
        told = f"Order {order} is best here, {gain:.1%} below the worst."
        told = next((problem_line(each.note) for each in tallies if each.note), told)
        return Row(Column(chart, replace(prose(told), widest=90), table))

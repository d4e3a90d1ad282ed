"""The Test view: the sentences of a test file, and its perplexity."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from cstlm.draw import charts
from cstlm.draw.lines import fit
from cstlm.draw.marks import Block, faint, marked, rule
from cstlm.draw.panes import Column, Pane, Part, Row, listing, prose
from cstlm.errors import Error
from cstlm.model.scored_text import ScoredText
from cstlm.model.scorer import Scorer
from cstlm.model.settings import read_orders
from cstlm.text.visible import visible
from cstlm.text.vocabulary import Pattern
from cstlm.topics import numbers
from cstlm.topics.held_out.picture import lengths_pane, sentence_lines, totals_line
from cstlm.topics.held_out.text import HeldOutText
from cstlm.topics.later import Later
from cstlm.topics.model_keys import order_keys, smoothing_keys
from cstlm.topics.page import Key, Outcome, Page
from cstlm.topics.reports import by_order, order_chart, summary_lines
from cstlm.topics.scoring.sentence_page import WordPlace
from cstlm.topics.scoring.strip import describe_model
from cstlm.topics.scoring.unknown_words import SAMPLE_SIZE, tokenisation_warning
from cstlm.topics.session import Session
from cstlm.topics.spelling import spelling_of
from cstlm.topics.steps import Link

_PATIENCE_SECONDS = 0.05  # a small file is scored before it is first drawn
_SORTS = {"p": "perplexity", "t": "log10", "u": "unknown", "n": "line"}

Subject = TypeVar("Subject")


class Listing(NamedTuple):
    sorted_by: str = "perplexity"
    wanted: Pattern | None = None


def _progress_pane(title: str, done: float) -> Pane:
    bar = fit(marked("symbol", charts.bar(done, 40)), 40, fill=rule("▁"))
    return Pane(title, lambda _: [f"{bar} {done:.0%}", faint("The other views work meanwhile.")])


def _problem(problem: object) -> str:
    return marked("problem", f"! {visible(str(problem))}")


@lru_cache(2)
def _warning(scored: ScoredText) -> str | None:
    sample, totals = scored.unknown_words(SAMPLE_SIZE), scored.totals
    return tokenisation_warning(spelling_of(scored.scorer), sample, totals.oov, totals.tokens)


@lru_cache(2)
def _listed(scored: ScoredText, how: Listing) -> NDArray[np.intp]:
    badness = {
        "perplexity": scored.log10 / scored.tokens,
        "log10": scored.log10,
        "unknown": -scored.unknown,
        "line": scored.lines,
    }
    order = np.argsort(badness[how.sorted_by], kind="stable")
    return order[scored.holding(how.wanted.tokens)[order]] if how.wanted else order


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
    def _work(self) -> Later[ScoredText]:
        return self.file.scored(self.session.scorer)

    @property
    def is_waiting(self) -> bool:
        return self._work.is_under_way

    def own_keys(self) -> list[Key]:
        return [*order_keys(self.session), *smoothing_keys(self.session)]

    def scored_panes(self, scored: ScoredText) -> Part:
        raise NotImplementedError

    def panes(self) -> Part:
        try:
            scored = self._work.value(_PATIENCE_SECONDS)
        except Error as error:
            return prose(_problem(error))
        if scored is None:
            return _progress_pane(f"Scoring {self.file.name}", self._work.done)
        notes = [faint(visible(note.message)) for note in self.file.notes[:2]]
        warning = _problem(_warning(scored)) if _warning(scored) else ""
        notes += [_problem(scored.note)] if scored.note else []
        return Column(prose(totals_line(scored), *notes, warning), self.scored_panes(scored))


class SentencesPage(ScoresPage):
    name, title, prompt, row_name = "test", "Sentences", "Only with", "sentence"
    question = "Which sentences of the test file surprise the model most?"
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
        return len(_listed(scored, self.subject)) if (scored := self._scored) else 0

    def submit(self, text: str) -> Outcome:
        wanted = self.spelling.read_pattern(text) if text.strip() else None
        return self.open(self.session, self.subject._replace(wanted=wanted))

    def own_keys(self) -> list[Key]:
        def sort(name: str) -> Outcome:
            return self.open(self.session, self.subject._replace(sorted_by=name))

        sorts = [Key(key, f"by {name}", partial(sort, name)) for key, name in _SORTS.items()]
        return sorts + super().own_keys()

    def link(self) -> Link | None:
        if not ((scored := self._scored) and self.rows):
            return None
        words = scored.words(int(_listed(scored, self.subject)[self.row]))
        return Link("score/flow", WordPlace(self.spelling.gap.join(words)), "it")

    def scored_panes(self, scored: ScoredText) -> Part:
        order = _listed(scored, self.subject)

        def table(shown: range, width: int) -> Block:
            chosen = order[shown.start : shown.stop].tolist()
            return sentence_lines(self.spelling, scored, chosen, self.subject.sorted_by, width)

        source = (
            listing(len(order), table, self.row, 1)
            if len(order)
            else prose("No sentence has that.").source
        )
        title = f"{self.file.name}: {numbers.counted(len(order), 'sentence')}"
        note = marked("problem", "unknown word") + faint(f"  {describe_model(scored.scorer)}")
        return Row(
            Pane(title, source, note, narrowest=86),
            lengths_pane(scored, priority=1),
            otherwise=Pane(title, source, note),
        )


class LengthsPage(ScoresPage):
    name, title, enter_name = "test/lengths", "Matched lengths", ""
    question = "How much context does the corpus know, for each token of the test file?"
    about = """
        For each token, the longest n-gram ending in it that the corpus has. Many short matches mean
        that the text is unlike the corpus. Very long ones mean that parts of it are in the corpus.
        """

    def scored_panes(self, scored: ScoredText) -> Part:
        return Row(lengths_pane(scored))


class Evaluating(NamedTuple):
    orders: Sequence[int | None]
    scorers: Sequence[Scorer]
    work: Later[bool]


class OrdersPage(HeldOutPage[Evaluating]):
    name, title, prompt, enter_name = "test/orders", "Perplexity against order", "Orders", ""
    question = "Does a longer context predict the test file better? (Table 2)"
    about = """
        The test file under several orders, as in the paper's Table 2. They all come from the one
        index. Type orders with commas between them; inf is infinite.
        """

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

    def panes(self) -> Part:
        _, scorers, work = self.subject
        try:
            is_done = work.value(_PATIENCE_SECONDS)
        except Error as error:
            return prose(_problem(error))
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
            return Row(Column(_progress_pane("Scoring", work.done), table))
        order, best = min(known, key=lambda each: each[1].perplexity)
        gain = 1 - best.perplexity / max(each.perplexity for _, each in known)
        told = f"Order {order} is best here, {gain:.1%} below the worst."
        told = next((_problem(each.note) for each in tallies if each.note), told)
        return Row(Column(chart, replace(prose(told), widest=90), table))

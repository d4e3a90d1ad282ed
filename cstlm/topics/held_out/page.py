"""The Test view: the sentences of a test file, and its perplexity."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.draw import charts
from cstlm.draw.lines import fit
from cstlm.draw.marks import Block, faint, marked, rule
from cstlm.errors import Error
from cstlm.model.engine import read_orders
from cstlm.model.scored_text import ScoredText
from cstlm.text.visible import visible
from cstlm.text.vocabulary import Pattern
from cstlm.topics import numbers
from cstlm.topics.held_out import picture as scored_text
from cstlm.topics.later import Later
from cstlm.topics.layout import (
    BORDER_HEIGHT,
    BORDER_WIDTH,
    beside,
    choices,
    page_of,
    panel,
    place_note,
    prose,
)
from cstlm.topics.model_keys import order_keys, smoothing_key
from cstlm.topics.page import Key, Outcome, Page, Replace
from cstlm.topics.reports import order_chart, summary_lines
from cstlm.topics.scoring.page import WordPlace
from cstlm.topics.scoring.unknown_words import SAMPLE_SIZE, tokenisation_warning
from cstlm.topics.session import Session
from cstlm.topics.steps import Link

_PATIENCE_SECONDS = 0.05  # a small file is scored before it is first drawn
_SORTS = {"p": "perplexity", "t": "log10", "u": "unknown", "n": "line"}
_SIDE_WIDTH = 40


def _progress_lines(title: str, done: float, width: int) -> Block:
    bar = fit(marked("symbol", charts.bar(done, 40)), 40, fill=rule("▁"))
    return panel(title, [f"{bar} {done:.0%}", faint("The other views work meanwhile.")], width)


def _problem_lines(problem: object, width: int) -> Block:
    return prose(marked("problem", f"! {visible(str(problem))}"), width)


class HeldOutPage(Page):
    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        assert session.held_out
        self.file = session.held_out

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.held_out is not None


class ScoresPage(HeldOutPage):
    scored: ScoredText | None = None

    def keys(self) -> list[Key]:
        return [*order_keys(self.session), smoothing_key(self.session)]

    def receive(self, scored: ScoredText) -> None:
        self.scored, totals = scored, scored.totals
        sample = scored.unknown_words(SAMPLE_SIZE)
        self._warning = tokenisation_warning(self.store, sample, totals.oov, totals.tokens)

    def draw_scores(self, scored: ScoredText, width: int, height: int) -> Block:
        raise NotImplementedError

    def draw(self, width: int, height: int) -> Block:
        self.is_waiting = False
        if not self.scored:
            later = self.file.scored(*self.session.model[:2])
            try:
                scored = later.value(_PATIENCE_SECONDS)
            except Error as error:
                return _problem_lines(error, width)
            if scored is None:
                self.is_waiting = True
                return _progress_lines(f"Scoring {self.file.name}", later.done, width)
            self.receive(scored)
        assert self.scored
        lines = prose(scored_text.totals_line(self.scored), width)
        for warning in filter(
            None, [*(note.message for note in self.file.notes[:2]), self._warning]
        ):
            lines += _problem_lines(warning, width)
        return lines + self.draw_scores(self.scored, width, height - len(lines))


class Listing(NamedTuple):
    sorted_by: str = "perplexity"
    wanted: Pattern | None = None


class SentencesPage(ScoresPage):
    name, title, prompt = "test", "Sentences", "Only with"
    step_name = row_name = "sentence"
    about = """
        The test file's sentences, the worst first. Enter opens one in the Score view, at its most
        surprising word. Type a word or a phrase to list only the sentences that have it.

        A sentence's log10 is the sum over its words, so it puts long sentences first. Perplexity
        is a mean over the tokens, so it puts odd sentences first. The file's perplexity pools all
        its tokens; it is not the mean of the sentences' perplexities.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._listing = self.subject = subject if isinstance(subject, Listing) else Listing()
        self.text = self.speller.typed(self._listing.wanted.tokens) if self._listing.wanted else ""
        self._order: NDArray[np.intp] = np.empty(0, np.intp)

    def receive(self, scored: ScoredText) -> None:
        sorted_by, wanted = self._listing
        badness = {
            "perplexity": scored.log10 / scored.tokens,
            "log10": scored.log10,
            "unknown": -scored.unknown,
            "line": scored.lines,
        }
        order = np.argsort(badness[sorted_by], kind="stable")
        self._order = order[scored.holding(wanted.tokens)[order]] if wanted else order
        super().receive(scored)

    @property
    def rows(self) -> int:
        return len(self._order)

    def submit(self, text: str) -> Outcome:
        wanted = self.speller.read_pattern(text) if text.strip() else None
        return Replace(Link(self.name, self._listing._replace(wanted=wanted)))

    def keys(self) -> list[Key]:
        def sort(name: str) -> Replace:
            return Replace(Link(self.name, self._listing._replace(sorted_by=name)))

        others = {key: name for key, name in _SORTS.items() if name != self._listing.sorted_by}
        return [
            Key(key, f"by {name}", partial(sort, name)) for key, name in others.items()
        ] + super().keys()

    def link(self) -> Link | None:
        if not (self.scored and self.rows):
            return None
        text = self.speller.gap.join(self.scored.words(int(self._order[self.row])))
        return Link("score", WordPlace(text, None), "it")

    def draw_scores(self, scored: ScoredText, width: int, height: int) -> Block:
        left = width - _SIDE_WIDTH * (width >= 130)
        inner, shown = left - BORDER_WIDTH, page_of(self.row, self.rows, height - BORDER_HEIGHT - 1)
        chosen = self._order[shown.start : shown.stop].tolist()
        table = scored_text.sentence_lines(
            self.speller, scored, chosen, self._listing.sorted_by, inner - 2
        )
        lines = choices(table, shown, self.row, inner) + [faint("  No sentence has that.")] * (
            not self.rows
        )
        title = f"{self.file.name}: {numbers.counted(self.rows, 'sentence')}"
        listed = panel(title, lines, left, height, place_note(shown, self.rows))
        if left == width:
            return listed
        return beside(listed, left, scored_text.lengths_panel(scored, _SIDE_WIDTH, height))


class LengthsPage(ScoresPage):
    name, title = "test/lengths", "Matched lengths"
    about = """
        For each token, the longest n-gram ending in it that the corpus has. Many short matches mean
        that the text is unlike the corpus. Very long ones mean that parts of it are in the corpus.
        """

    def draw_scores(self, scored: ScoredText, width: int, height: int) -> Block:
        return scored_text.lengths_panel(scored, width, height)


class OrdersPage(HeldOutPage):
    name, title, prompt = "test/orders", "Perplexity against order", "Orders"
    about = """
        The test file under several orders, as in the paper's Table 2. They all come from the one
        index. Type orders with commas between them; inf is infinite.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._orders = read_orders(subject) if isinstance(subject, str) else self.file.orders
        self.text = ",".join(str(order or "inf") for order in self._orders)
        self._work = Later(partial(self.file.evaluate, self._orders, session.model.smoothing))

    def keys(self) -> list[Key]:
        return [smoothing_key(self.session)]

    def completion(self, text: str) -> None:
        return None

    def draw(self, width: int, height: int) -> Block:
        self.is_waiting = False
        try:
            self.is_waiting = not self._work.value(_PATIENCE_SECONDS)
        except Error as error:
            return _problem_lines(error, width)
        totals = (
            (each, self.file.known_totals(each, self.session.model.smoothing))
            for each in self._orders
        )
        known = {order: each for order, each in totals if each}
        lines = panel(self.file.name, summary_lines(known), width)
        if self.is_waiting:
            return lines + _progress_lines("Scoring", self._work.done, width)
        return lines + panel("Lower is better", order_chart(known, width - BORDER_WIDTH), width)

"""The two pages that set a neural model beside an index of its tokens."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Self, TypeVar

from cstlm.draw.marks import faint
from cstlm.draw.panes import Column, Pane, PaneTree, Row, Sheet, listing, prose
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredToken
from cstlm.explanations.trace import Link
from cstlm.model.mixing.mixture import Mixture
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.model.scorer import Scorer
from cstlm.pages.background import BackgroundTask
from cstlm.pages.held_out_text import HeldOutText
from cstlm.pages.model_keys import order_keys, smoothing_keys
from cstlm.pages.page import Key, Outcome
from cstlm.pages.panes.concordance import lines_pane
from cstlm.pages.panes.predictions import next_word_lines
from cstlm.pages.sentence_page import TokensPage
from cstlm.pages.session import Session
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.visible import visible
from cstlm.topics.neural.network_page import NetworkChoice
from cstlm.topics.neural.picture import duel_lines, gain_lines, perplexity_lines
from cstlm.topics.neural.steps import Duel, Gains, gains_on_halves, paired, sides_of

Value = TypeVar("Value")
Loading = BackgroundTask[NeuralScorer] | None


def _pair(scorer: Scorer, loading: Loading) -> Mixture:
    """It waits for the network."""
    if sides := sides_of(scorer):
        return paired(*sides)
    network = loading.value(None) if loading else None
    assert network
    return paired(scorer, network)


_under_way: dict[str, BackgroundTask[object]] = {}


def _only(kind: str, work: BackgroundTask[Value]) -> BackgroundTask[Value]:
    """The network does one thing at a time, so older work of the kind is given up."""
    if older := _under_way.get(kind):
        older.is_abandoned = True
    _under_way[kind] = work  # type: ignore[assignment]
    return work


@lru_cache(1)
def _duel(scorer: Scorer, loading: Loading, text: str) -> BackgroundTask[Duel]:
    return _only(
        "duel", BackgroundTask(lambda progress: Duel(_pair(scorer, loading), text, progress))
    )


@lru_cache(1)
def _gains(scorer: Scorer, loading: Loading, file: HeldOutText | None) -> BackgroundTask[Gains]:
    def work(progress: Callable[[float], None]) -> Gains:
        pair = _pair(scorer, loading)
        if file:
            return Gains(pair, file.name, file.blocks, progress)
        return gains_on_halves(pair, progress)

    return _only("gains", BackgroundTask(work))


class DuelPage(NetworkChoice[ScoredToken], TokensPage[ScoredToken]):
    name, title, step_name = "score/neural", "Neural", "token"
    question = "Which knew each token: the counts, or a neural network?"
    about = """
        The sentence under the index and under a neural language model. Both cut it into the same
        pieces, and give each a probability. The bar leans to the one that gave more; a full bar is
        10,000 times as much. ‘match’ is the longest n-gram ending in the token that the corpus has.

        Where the counts won, the corpus's lines show how they knew, and Enter lists them all. The
        network has no lines to show. It reads nothing before the sentence, so its first guesses are
        poor. Type hf:NAME in place of a sentence to try another network.
        """

    row_name = "token"

    def scroll(self, by: int) -> Self:
        return self.at_step(self.step + by)

    def _work(self) -> BackgroundTask[Duel]:
        return _duel(self.session.scorer, self.session.network, self.sentence.text)

    @property
    def prompt(self) -> str:  # type: ignore[override]
        return "Network" if self.lacks_network else "Sentence"

    @property
    def text(self) -> str:
        return visible(self.usual_network) if self.lacks_network else super().text

    def submit(self, text: str) -> Outcome:
        if self.lacks_network or text.startswith(NEURAL_PREFIX):
            return self.with_network(text)
        return super().submit(text)

    def link(self) -> Link | None:
        duel = self.result(self._work, "") if self.session.has_corpus else None
        found = duel.evidence(self.step) if isinstance(duel, Duel) else None
        return Link("counts/lines", found.pattern, "its lines") if found else None

    def _expected(self, duel: Duel, side: int) -> Pane:
        words = duel.expected[self.step][side]
        return Pane(
            f"The {('counts', 'network')[side]} expected",
            lambda room: next_word_lines(words, room.width, self.word.token),
            narrowest=34,
            shortest=3,
            tallest=len(words),
        )

    def panes(self) -> PaneTree:
        duel = self.result(self._work, "The network is reading the sentence")
        if isinstance(duel, Pane):
            return duel
        totals = ", ".join(
            f"{name} {numbers.perplexity(each.perplexity)}"
            for name, each in zip(
                ("counts", "network", "mixed"), (*duel.sides, duel.mixed), strict=True
            )
        )
        tokens = listing(self.steps, partial(duel_lines, duel), self.step, 1, "word")
        found, name = duel.evidence(self.step), visible(duel.sides[1].scorer.origin.name)
        note = faint(
            "from the corpus, which favours the counts · " * duel.counts.is_in_corpus + name
        )
        lines = replace(lines_pane(found), priority=0, tallest=8, shortest=2) if found else None
        return Column(
            Pane(f"Perplexity: {totals}", tokens, note, narrowest=64, shortest=8),
            prose(duel.verdict(self.step), reserved=1),
            Row(self._expected(duel, 0), self._expected(duel, 1)),
            lines,
        )


class GainPage(NetworkChoice[None]):
    name, title = "methods/neural", "Neural"
    question = "Where does a neural network gain by being mixed with the counts?"
    about = """
        Each token of a text that the counts have not seen, by the length of its match: the longest
        n-gram ending in it that the corpus has. The figures are bits a token, so fewer is better.
        The gain is what the mixture saves over the network alone. An even mixture can lose one bit
        at most, and there is no limit to what it can gain.

        The text is the first 6,000 tokens or so of the test file. Without one, it is taken from
        every second sentence of the corpus, and only the others are counted. A well-known text was
        probably among those that the network learned from, which favours the network.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        return cls(session, None)

    def _work(self) -> BackgroundTask[Gains]:
        return _gains(self.session.scorer, self.session.network, self.session.held_out)

    @property
    def prompt(self) -> str:
        return "Network" if self.session.has_corpus else ""

    @property
    def text(self) -> str:
        return visible(self.usual_network) if self.session.has_corpus else ""

    def submit(self, text: str) -> Outcome:
        return self.with_network(text)

    def own_keys(self) -> list[Key]:
        return [*order_keys(self.session), *smoothing_keys(self.session)]

    def panes(self) -> PaneTree:
        gains = self.result(self._work, "The network is reading the text")
        if isinstance(gains, Pane):
            return gains
        chart = Pane(
            "Bits a token, by the length of the match",
            lambda room: Sheet.of(gain_lines(gains, room.width), headings=1),
            faint(f"the counts' weight is {gains.weight:.2g}"),
            narrowest=60,
            widest=100,
        )
        title = f"Perplexity on {gains.all.tokens:,} tokens of {visible(gains.name)}"
        totals = Pane(title, lambda _: perplexity_lines(gains), widest=100)
        return Row(Column(chart, totals, replace(prose(gains.verdict), widest=100)))

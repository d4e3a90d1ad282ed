"""Two pages that compare an index with a neural model: on one sentence, and on held-out text.

The network is slow, so the computations of `steps.py` run as background tasks. A page asks for its
task on every frame, and a cache returns the same task until the model or the text changes.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, Self, TypeVar

from cstlm.draw.marks import faint
from cstlm.draw.panes import Column, Pane, PaneContent, PaneTree, Row, lazy_choice_list, prose_pane
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredToken
from cstlm.explanations.trace import Link
from cstlm.model.mixing.mixture import Mixture
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.model.scorer import Scorer
from cstlm.pages.background import BackgroundTask
from cstlm.pages.held_out_text import HeldOutText
from cstlm.pages.model_keys import order_and_smoothing_keys
from cstlm.pages.page import Key, Outcome
from cstlm.pages.panes.concordance import concordance_pane
from cstlm.pages.panes.predictions import next_word_lines
from cstlm.pages.sentence_page import TokenSteppingPage
from cstlm.pages.session import Session
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.visible import visible
from cstlm.topics.neural.network_page import NetworkPage
from cstlm.topics.neural.picture import GAIN_TITLE, gain_table, perplexity_table, token_table
from cstlm.topics.neural.steps import (
    INDEX,
    MODEL_NAMES,
    NETWORK,
    MixingGains,
    PairedSentence,
    gains_on_halves,
    mix_pair,
    split_pair,
)

Value = TypeVar("Value")
NetworkLoading = BackgroundTask[NeuralScorer] | None

_latest_task_by_kind: dict[str, BackgroundTask[Any]] = {}


def _wait_for_pair(scorer: Scorer, loading: NetworkLoading) -> Mixture:
    """Return the mixture of the index and the network, waiting for the network if it is loading."""
    if pair := split_pair(scorer):
        return mix_pair(*pair)
    network = loading.value(None) if loading else None  # None means no time limit.
    assert network
    return mix_pair(scorer, network)


def _start_task(
    kind: str, work: Callable[[Callable[[float], None]], Value]
) -> BackgroundTask[Value]:
    """Start a task, and abandon the previous one of its kind, which would hold up the network."""
    task = BackgroundTask(work)
    if previous := _latest_task_by_kind.get(kind):
        previous.is_abandoned = True
    _latest_task_by_kind[kind] = task
    return task


@lru_cache(1)
def _sentence_task(
    scorer: Scorer, loading: NetworkLoading, text: str
) -> BackgroundTask[PairedSentence]:
    def work(progress: Callable[[float], None]) -> PairedSentence:
        return PairedSentence(_wait_for_pair(scorer, loading), text, progress)

    return _start_task("sentence", work)


@lru_cache(1)
def _gains_task(
    scorer: Scorer, loading: NetworkLoading, test_file: HeldOutText | None
) -> BackgroundTask[MixingGains]:
    def work(progress: Callable[[float], None]) -> MixingGains:
        pair = _wait_for_pair(scorer, loading)
        if test_file:
            return MixingGains(pair, test_file.name, test_file.blocks, progress)
        return gains_on_halves(pair, progress)

    return _start_task("gains", work)


class NeuralSentencePage(NetworkPage[ScoredToken], TokenSteppingPage[ScoredToken]):
    """A sentence under both models, with their probabilities and predictions for each token."""

    name = "score/neural"
    title = "Neural"
    step_name = "token"
    row_name = "token"
    question = "Which knew each token: the counts, or a neural network?"
    about = """
        The sentence under the index and under a neural language model. Both cut it into the same
        pieces, and give each a probability. The bar leans to the one that gave more; a full bar is
        10,000 times as much. ‘match’ is the longest n-gram ending in the token that the corpus has.

        Where the counts won, the corpus's lines show how they knew, and Enter lists them all. The
        network has no lines to show. It reads nothing before the sentence, so its first guesses are
        poor. Type hf:NAME in place of a sentence to try another network.
        """

    def scroll(self, by: int) -> Self:
        return self.at_step(self.step + by)  # The tokens are listed vertically.

    def _task(self) -> BackgroundTask[PairedSentence]:
        return _sentence_task(self.session.scorer, self.session.network, self.sentence.text)

    @property
    def prompt(self) -> str:  # type: ignore[override]
        return "Network" if self.lacks_network else "Sentence"

    @property
    def text(self) -> str:
        return visible(self.default_network) if self.lacks_network else super().text

    def submit(self, text: str) -> Outcome:
        if self.lacks_network or text.startswith(NEURAL_PREFIX):
            return self.load_network(text)
        return super().submit(text)

    def link(self) -> Link | None:
        if not self.session.has_corpus:
            return None
        sentence = self.result_or_placeholder(self._task, progress_title="")
        if isinstance(sentence, Pane):
            return None
        ngram = sentence.winning_ngram(self.step)
        return Link("counts/lines", ngram.pattern, "its lines") if ngram else None

    def _model_predictions_pane(self, sentence: PairedSentence, model: int) -> Pane:
        predictions = sentence.predictions[self.step][model]
        return Pane(
            f"The {MODEL_NAMES[model]} expected",
            lambda size: next_word_lines(predictions, size.width, self.word.token),
            min_width=34,
            min_height=3,
            max_height=len(predictions),
        )

    def panes(self) -> PaneTree:
        sentence = self.result_or_placeholder(self._task, "The network is reading the sentence")
        if isinstance(sentence, Pane):
            return sentence
        perplexities = ", ".join(
            f"{name} {numbers.perplexity(scored.perplexity)}"
            for name, scored in zip(MODEL_NAMES, sentence.by_model, strict=True)
        )
        table = partial(token_table, sentence)
        tokens = lazy_choice_list(self.steps, table, self.step, headings=1, kind="word")
        note = visible(sentence.by_model[NETWORK].scorer.origin.name)
        if sentence.index_sentence.is_in_corpus:
            note = f"from the corpus, which favours the counts · {note}"
        concordance = None
        if ngram := sentence.winning_ngram(self.step):
            concordance = replace(concordance_pane(ngram), priority=0, max_height=8, min_height=2)
        return Column(
            Pane(f"Perplexity: {perplexities}", tokens, faint(note), min_width=64, min_height=8),
            prose_pane(sentence.describe_token(self.step), reserved=1),
            Row(
                self._model_predictions_pane(sentence, INDEX),
                self._model_predictions_pane(sentence, NETWORK),
            ),
            concordance,
        )


class MixingGainPage(NetworkPage[None]):
    """The gain from mixing the two models on held-out text, for each matched length."""

    name = "methods/neural"
    title = "Neural"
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
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, None)

    def _task(self) -> BackgroundTask[MixingGains]:
        return _gains_task(self.session.scorer, self.session.network, self.session.held_out)

    @property
    def prompt(self) -> str:
        return "Network" if self.session.has_corpus else ""

    @property
    def text(self) -> str:
        return visible(self.default_network) if self.session.has_corpus else ""

    def submit(self, text: str) -> Outcome:
        return self.load_network(text)

    def extra_keys(self) -> list[Key]:
        return order_and_smoothing_keys(self.session)

    def panes(self) -> PaneTree:
        gains = self.result_or_placeholder(self._task, "The network is reading the text")
        if isinstance(gains, Pane):
            return gains
        chart = Pane(
            GAIN_TITLE,
            lambda size: PaneContent.of(gain_table(gains, size.width), headings=1),
            faint(f"the counts' weight is {gains.index_weight:.2g}"),
            min_width=60,
            max_width=100,
        )
        title = f"Perplexity on {gains.overall.tokens:,} tokens of {visible(gains.text_name)}"
        totals = Pane(title, lambda _: perplexity_table(gains), max_width=100)
        return Row(Column(chart, totals, replace(prose_pane(gains.summary), max_width=100)))

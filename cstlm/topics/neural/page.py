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
    MODEL_TITLES,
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
    question = "Which model predicts each token better, n-gram or neural?"
    about = """
        This page scores one sentence with the n-gram model and with a neural language model. Both
        split the sentence into the same tokens. Each bar points towards the model that gave the
        token the higher probability. The bars use a log scale, on which a full bar is a ratio of
        10,000 to 1. The ‘matched’ column gives the matched length: the length of the longest n-gram
        that ends with the token and occurs in the corpus.

        When the n-gram model does better, press Enter to list the corpus lines that contain the
        n-gram. A neural model's prediction cannot be traced to its training text in this way. The
        neural model is given no text before the sentence, so it has little context for the first
        few tokens.

        If you opened an index, you can try another neural model: type hf:NAME instead of a
        sentence.
        """

    def scroll(self, by: int) -> Self:
        return self.at_step(self.step + by)  # The tokens are listed vertically.

    def _task(self) -> BackgroundTask[PairedSentence]:
        return _sentence_task(self.session.scorer, self.session.network, self.sentence.text)

    @property
    def prompt(self) -> str:  # type: ignore[override]
        return "Neural model" if self.lacks_network else "Sentence"

    @property
    def text(self) -> str:
        return visible(self.default_network) if self.lacks_network else super().text

    @property
    def address_input(self) -> str:
        return visible(self.sentence.text)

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
        return Link("counts/lines", ngram.pattern, "its corpus lines") if ngram else None

    def _model_predictions_pane(self, sentence: PairedSentence, model: int) -> Pane:
        predictions = sentence.predictions[self.step][model]
        return Pane(
            f"The {MODEL_TITLES[model]}'s predictions",
            lambda size: next_word_lines(predictions, size.width, self.word.token),
            min_width=34,
            min_height=3,
            max_height=len(predictions),
        )

    def panes(self) -> PaneTree:
        sentence = self.result_or_placeholder(self._task, "Scoring with the neural model")
        if isinstance(sentence, Pane):
            return sentence
        perplexities = ", ".join(
            f"{name} {numbers.perplexity(scored.perplexity)}"
            for name, scored in zip(MODEL_TITLES, sentence.by_model, strict=True)
        )
        table = partial(token_table, sentence)
        tokens = lazy_choice_list(self.steps, table, self.step, headings=1, kind="word")
        note = visible(sentence.by_model[NETWORK].scorer.origin.name)
        if sentence.index_sentence.is_in_corpus:
            note = f"the n-gram model was trained on this sentence · {note}"
        concordance = None
        if ngram := sentence.winning_ngram(self.step):
            concordance = replace(concordance_pane(ngram), priority=1, max_height=8, min_height=2)
        return Column(
            Pane(f"Perplexity: {perplexities}", tokens, faint(note), min_width=64, min_height=8),
            prose_pane(sentence.describe_token(self.step), reserved=2),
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
    address_input = None
    question = "When does an n-gram model improve a neural model?"
    about = """
        This page groups the tokens of a test text by their matched length: the length of the
        longest n-gram that ends with the token and occurs in the corpus. The table gives each
        model's cross-entropy in bits per token, so lower is better. The gain is the number of bits
        per token that the mixture saves over the neural model alone. With equal weights, the
        mixture is at most one bit per token worse than the neural model, and can be far better.

        Only the first 6,000 or so tokens of the test file are scored. Without a test file, every
        second sentence of the corpus is held out, and the n-gram model is trained on the rest. A
        well-known text was probably part of the neural model's training data, which favours the
        neural model.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, None)

    def _task(self) -> BackgroundTask[MixingGains]:
        return _gains_task(self.session.scorer, self.session.network, self.session.held_out)

    @property
    def prompt(self) -> str:
        return "Neural model" if self.session.has_corpus else ""

    @property
    def text(self) -> str:
        return visible(self.default_network) if self.session.has_corpus else ""

    def submit(self, text: str) -> Outcome:
        return self.load_network(text)

    def extra_keys(self) -> list[Key]:
        return order_and_smoothing_keys(self.session)

    def panes(self) -> PaneTree:
        gains = self.result_or_placeholder(self._task, "Scoring with the neural model")
        if isinstance(gains, Pane):
            return gains
        chart = Pane(
            GAIN_TITLE,
            lambda size: PaneContent.of(gain_table(gains, size.width), headings=1),
            faint(f"the n-gram model's weight is {gains.index_weight:.2g}"),
            min_width=60,
            max_width=100,
        )
        tokens = numbers.counted(gains.overall.tokens, "token")
        title = f"Perplexity on {tokens} of {visible(gains.text_name)}"
        totals = Pane(title, lambda _: perplexity_table(gains), max_width=100)
        return Row(Column(chart, totals, replace(prose_pane(gains.summary), max_width=100)))

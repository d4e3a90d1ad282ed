"""How a page asks for a neural model, and waits for it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from cstlm.draw.marks import strong
from cstlm.draw.panes import Pane, prose
from cstlm.errors import Error, UsageError
from cstlm.index.options import BuildOptions
from cstlm.model.neural.scorer import NeuralScorer, open_neural
from cstlm.pages.background import BackgroundTask
from cstlm.pages.page import Outcome, Page
from cstlm.pages.panes.progress import PATIENCE_SECONDS, problem_line, progress_pane
from cstlm.pages.session import Session
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.visible import visible
from cstlm.topics.neural.steps import paired, sides_of

Subject = TypeVar("Subject")
Value = TypeVar("Value")

_CHOOSING = """
    An index of a tokenizer's pieces can be set beside any causal language model that has that
    tokenizer. Give its name on Hugging Face, or its folder. It is downloaded once.
    """


class NetworkChoice(Page[Subject]):
    """Until there is a network, the page's input asks for one."""

    needs_corpus = False

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        if session.has_corpus:
            return bool(session.scorer.text.tokenizer) and session.may_use_files
        return bool(sides_of(session.scorer))

    @property
    def lacks_network(self) -> bool:
        loading = self.session.network
        return self.session.has_corpus and (loading is None or bool(loading.error))

    @property
    def _good_names(self) -> tuple[str, ...]:
        return self.session.network_names[: -1 if self.lacks_network else None]

    @property
    def usual_network(self) -> str:
        """The last one that did not fail, or else the tokenizer's own."""
        if self._good_names:
            return self._good_names[-1]
        tokenizer = self.session.scorer.text.tokenizer
        assert tokenizer
        return NEURAL_PREFIX + tokenizer.name.removesuffix("tokenizer.json").rstrip("/")

    def _work(self) -> BackgroundTask[Any]:
        raise NotImplementedError

    @property
    def is_waiting(self) -> bool:
        return not self.lacks_network and self._work().is_under_way

    @property
    def enter_name(self) -> str:
        return "load it" if self.lacks_network else "lines" * bool(self.link())

    def enter(self) -> Outcome:
        return self.with_network(self.usual_network) if self.lacks_network else self.link()

    def with_network(self, source: str) -> Session:
        if not self.session.has_corpus:
            raise UsageError("this mixture has its own network; open its index to try another")
        source, text = (
            NEURAL_PREFIX + source.strip().removeprefix(NEURAL_PREFIX),
            self.spelling.settings,
        )
        options = BuildOptions(lowercase=text.lowercase, prose=text.prose)

        def load(progress: Callable[[float], None]) -> NeuralScorer:
            found = open_neural(source, options, lambda done: progress(1 if done is None else done))
            paired(
                self.session.index_scorer, found
            )  # so that another tokenizer is a failure to load
            return found

        names = (*self._good_names[-1:], source)
        return replace(self.session, network=BackgroundTask(load), network_names=names)

    def result(self, work: Callable[[], BackgroundTask[Value]], title: str) -> Value | Pane:
        """Or else what to show in its place."""
        loading = self.session.network
        if loading and loading.is_under_way:
            doing = "Downloading" if 0 < loading.done < 1 else "Loading"
            return progress_pane(f"{doing} the network", loading.done % 1 or None)
        how = (
            f"Press {strong('Enter')} to load {visible(self.usual_network)}, or / to name another."
        )
        try:
            if loading:
                loading.value()
            if self.lacks_network:
                return prose(" ".join(_CHOOSING.split()), " ", how)
            return work().value(PATIENCE_SECONDS) or progress_pane(title, work().done)
        except Error as error:
            return prose(problem_line(error), " ", how * self.lacks_network)

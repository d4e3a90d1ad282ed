"""The base class of the pages in `page.py`, which asks for a neural model and waits for it.

The network has one of two origins. If the session's model is an index, the user names a network,
which is loaded in the background and kept in the session. If the model is a mixture of an index and
a network, the pages use those two parts.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self, TypeVar

from cstlm.draw.marks import strong
from cstlm.draw.panes import Pane, prose_pane
from cstlm.errors import Error, UsageError
from cstlm.index.options import BuildOptions
from cstlm.model.neural.scorer import NeuralScorer, open_neural
from cstlm.pages.background import BackgroundTask
from cstlm.pages.page import Outcome, Page
from cstlm.pages.panes.progress import QUICK_TASK_SECONDS, problem_line, progress_pane
from cstlm.pages.session import Session
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.visible import visible
from cstlm.topics.neural.steps import mix_pair, split_pair

Subject = TypeVar("Subject")
Value = TypeVar("Value")

_INTRODUCTION = """
    This index was built with a subword tokenizer, so you can compare it with any causal neural
    language model that uses the same tokenizer. Enter the name of a model on Hugging Face, or the
    path of a local folder. Each model is downloaded only once.
    """


class NetworkPage(Page[Subject]):
    """A page that needs a neural model, and asks for one until it has been loaded."""

    needs_corpus = False

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        if session.has_corpus:
            return bool(session.scorer.text.tokenizer) and session.may_use_files
        return bool(split_pair(session.scorer))

    @property
    def lacks_network(self) -> bool:
        """Whether the user has yet to name a network, or the last one failed to load."""
        loading = self.session.network
        return self.session.has_corpus and (loading is None or bool(loading.error))

    @property
    def _usable_names(self) -> tuple[str, ...]:
        """The names of the recent networks, without the latest if it failed to load."""
        names = self.session.network_names
        return names[:-1] if self.lacks_network else names

    @property
    def default_network(self) -> str:
        """The last network that did not fail, or else the one that the tokenizer came from."""
        if self._usable_names:
            return self._usable_names[-1]
        tokenizer = self.session.scorer.text.tokenizer
        assert tokenizer
        return NEURAL_PREFIX + tokenizer.name.removesuffix("tokenizer.json").rstrip("/")

    @property
    def address_settings(self) -> dict[str, str]:
        is_named = self.session.has_corpus and not self.lacks_network
        return super().address_settings | ({"network": self.default_network} if is_named else {})

    def with_address_setting(self, name: str, value: str) -> Self:
        if name == "network":
            return replace(self, session=self.load_network(value))
        return super().with_address_setting(name, value)

    def _task(self) -> BackgroundTask[Any]:
        """Return the task that computes the page's content, starting it if necessary."""
        raise NotImplementedError

    @property
    def is_waiting(self) -> bool:
        return not self.lacks_network and self._task().is_running

    @property
    def enter_name(self) -> str:
        if self.lacks_network:
            return "load model"
        return "corpus lines" if self.link() else ""

    def enter(self) -> Outcome:
        return self.load_network(self.default_network) if self.lacks_network else self.link()

    def load_network(self, name: str) -> Session:
        """Start loading a network in the background, and return the session that holds the task."""
        if not self.session.has_corpus:
            raise UsageError(
                "this mixture already has a neural model; to try another, open the index by itself"
            )
        source = NEURAL_PREFIX + name.strip().removeprefix(NEURAL_PREFIX)
        settings = self.basic_formatter.settings
        options = BuildOptions(lowercase=settings.lowercase, prose=settings.prose)

        def load(progress: Callable[[float], None]) -> NeuralScorer:
            # A step of unknown length reports None, which is recorded as 1.
            network = open_neural(
                source, options, lambda done: progress(1 if done is None else done)
            )
            # Mixing raises an error if the tokenizers differ, which then counts as a failed load.
            mix_pair(self.session.index_scorer, network)
            return network

        names = (*self._usable_names[-1:], source)
        return replace(self.session, network=BackgroundTask(load), network_names=names)

    def result_or_placeholder(
        self, get_task: Callable[[], BackgroundTask[Value]], progress_title: str
    ) -> Value | Pane:
        """Return the task's result, or else a pane with a prompt, a progress bar or an error.

        `get_task` is called only once the network is ready.
        """
        loading = self.session.network
        if loading and loading.is_running:
            activity = "Downloading" if 0 < loading.done < 1 else "Loading"
            # At 0 and at 1 there is no measurable progress, so None hides the bar.
            return progress_pane(f"{activity} the neural model", loading.done % 1 or None)
        default = visible(self.default_network)
        hint = f"Press {strong('Enter')} to load {default}, or / to choose another model."
        try:
            if loading:
                loading.value()  # This raises the error of a failed load.
            if self.lacks_network:
                return prose_pane(" ".join(_INTRODUCTION.split()), " ", hint)
            task = get_task()
            return task.value(QUICK_TASK_SECONDS) or progress_pane(progress_title, task.done)
        except Error as error:
            return prose_pane(problem_line(error), " ", hint if self.lacks_network else "")

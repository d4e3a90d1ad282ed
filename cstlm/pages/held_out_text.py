"""A session's test file, and the background tasks that evaluate models on it.

The file is read once, and results are cached, so that the pages of the Test view can ask for them
on every frame.
"""

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from cstlm.explanations.overlap import TextOverlap
from cstlm.index.sources import text_source
from cstlm.index.store import Store
from cstlm.model.scorer import Scorer
from cstlm.model.tasks.evaluate import Tally, evaluate
from cstlm.model.tasks.scored_text import ScoredText
from cstlm.pages.background import BackgroundTask
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.notes import Note, redirect_notes
from cstlm.text.sentence_blocks import SentenceBlock, read_blocks
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.visible import visible

DEFAULT_TEST_ORDERS = (2, 3, 5, 10, None)  # None is infinite order.


def _cache_key(scorer: Scorer) -> Hashable:
    """Return a key that is equal for models that give the same scores."""
    return tuple((part.words, part.order, part.method) for part in scorer.parts)


class HeldOutText:
    """A test file, which is tokenized with the model's `settings` when it is first needed."""

    def __init__(
        self,
        settings: TextSettings,
        path: str,
        orders: Sequence[int | None] = DEFAULT_TEST_ORDERS,
        reading: ReadOptions | None = None,
    ) -> None:
        self.settings = settings
        self.path = path
        self.orders = orders  # the orders that the Test view compares
        self.name = visible(Path(path).name)
        self.reading = reading or ReadOptions()
        self.notes: list[Note] = []  # warnings and remarks from reading the file
        self._source = text_source(path)
        self._scoring_tasks: dict[Hashable, BackgroundTask[ScoredText]] = {}
        self._overlap_tasks: dict[Store, BackgroundTask[TextOverlap]] = {}
        self._read_lock = threading.Lock()
        self._tallies: dict[Hashable, Tally] = {}

    @property
    def blocks(self) -> list[SentenceBlock]:
        """The file's sentences, in blocks."""
        with self._read_lock:  # Two threads may ask at once, and a pipe can be read only once.
            return self._cached_blocks

    @cached_property
    def _cached_blocks(self) -> list[SentenceBlock]:
        with redirect_notes(self.notes.append):
            return list(read_blocks(self._source, self.settings, self.reading))

    def scoring_task(self, scorer: Scorer) -> BackgroundTask[ScoredText]:
        """Return the task that scores every token with this model, starting it if necessary.

        Only the latest model's task is kept. An earlier one is abandoned.
        """
        key = _cache_key(scorer)
        if (task := self._scoring_tasks.get(key)) is None:
            for older in self._scoring_tasks.values():
                older.is_abandoned = True
            task = BackgroundTask(
                lambda progress: ScoredText(scorer, self.name, self.blocks, progress)
            )
            self._scoring_tasks = {key: task}
        return task

    def overlap_task(self, store: Store) -> BackgroundTask[TextOverlap]:
        """Return the task that finds the file's overlap with a corpus, starting it if necessary.

        Only the latest corpus's task is kept.
        """
        if store not in self._overlap_tasks:
            self._overlap_tasks = {
                store: BackgroundTask(lambda progress: TextOverlap(store, self.blocks, progress))
            }
        return self._overlap_tasks[store]

    def known_tally(self, scorer: Scorer) -> Tally | None:
        """Return the model's totals on the file, or None if they have not been computed yet."""
        return self._tallies.get(_cache_key(scorer))

    def start_evaluating(self, scorers: Sequence[Scorer]) -> BackgroundTask[bool]:
        """Start evaluating the models in turn. `known_tally` has each result once it is ready."""
        return BackgroundTask(lambda progress: self._evaluate(scorers, progress))

    def _evaluate(self, scorers: Sequence[Scorer], progress: Callable[[float], None]) -> bool:
        for number, scorer in enumerate(scorers):

            def blocks_with_progress(number: int = number) -> Iterator[SentenceBlock]:
                for blocks_read, block in enumerate(self.blocks):
                    progress((number + blocks_read / len(self.blocks)) / len(scorers))
                    yield block

            if not self.known_tally(scorer):
                (tally,) = evaluate([scorer], self.name, blocks_with_progress(), threads=1)
                self._tallies[_cache_key(scorer)] = tally
        return True

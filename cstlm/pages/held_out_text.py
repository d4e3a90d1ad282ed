"""The test file of a session, scored in the background under whichever model is asked for."""

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from cstlm.explanations.overlap import Copying
from cstlm.index.sources import text_source
from cstlm.index.store import Store
from cstlm.model.scorer import Scorer
from cstlm.model.tasks.evaluate import Tally, evaluate
from cstlm.model.tasks.scored_text import ScoredText
from cstlm.pages.background import BackgroundTask
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.notes import Note, listening
from cstlm.text.sentence_blocks import SentenceBlock, read_blocks
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.visible import visible

USUAL_ORDERS = (2, 3, 5, 10, None)


def _key(scorer: Scorer) -> Hashable:
    """The same for models that score alike."""
    return tuple((part.words, part.order, part.method) for part in scorer.parts)


class HeldOutText:
    def __init__(
        self,
        settings: TextSettings,
        path: str,
        orders: Sequence[int | None] = USUAL_ORDERS,
        reading: ReadOptions | None = None,
    ) -> None:
        self.settings, self.path, self.orders = settings, path, orders
        self.name, self._source = visible(Path(path).name), text_source(path)
        self.reading, self.notes = reading or ReadOptions(), list[Note]()
        self._scored: dict[Hashable, BackgroundTask[ScoredText]] = {}
        self._copying: dict[Store, BackgroundTask[Copying]] = {}
        self._reading = threading.Lock()
        self._tallies: dict[Hashable, Tally] = {}

    @property
    def blocks(self) -> list[SentenceBlock]:
        with self._reading:  # two threads may ask at once, and a pipe can be read only once
            return self._read

    @cached_property
    def _read(self) -> list[SentenceBlock]:
        with listening(self.notes.append):
            return list(read_blocks(self._source, self.settings, self.reading))

    def scored(self, scorer: Scorer) -> BackgroundTask[ScoredText]:
        """Only the last model's scores are kept."""
        if (found := self._scored.get(_key(scorer))) is None:
            for older in self._scored.values():
                older.is_abandoned = True
            found = BackgroundTask(
                lambda progress: ScoredText(scorer, self.name, self.blocks, progress)
            )
            self._scored = {_key(scorer): found}
        return found

    def copying(self, store: Store) -> BackgroundTask[Copying]:
        if store not in self._copying:
            self._copying = {
                store: BackgroundTask(lambda progress: Copying(store, self.blocks, progress))
            }
        return self._copying[store]

    def known_tally(self, scorer: Scorer) -> Tally | None:
        return self._tallies.get(_key(scorer))

    def evaluated(self, scorers: Sequence[Scorer]) -> BackgroundTask[bool]:
        """Each model's tally becomes known as soon as it is done."""
        return BackgroundTask(lambda progress: self._evaluate(scorers, progress))

    def _evaluate(self, scorers: Sequence[Scorer], progress: Callable[[float], None]) -> bool:
        for number, scorer in enumerate(scorers):

            def blocks(number: int = number) -> Iterator[SentenceBlock]:
                for read, block in enumerate(self.blocks):
                    progress((number + read / len(self.blocks)) / len(scorers))
                    yield block

            if not self.known_tally(scorer):
                self._tallies[_key(scorer)] = evaluate([scorer], self.name, blocks(), 1)[0]
        return True

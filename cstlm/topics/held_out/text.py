"""The test file of a session, scored in the background under whichever model is asked for."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from cstlm.index.sources import text_source
from cstlm.index.store import Store
from cstlm.model.engine import Engine, Evaluation, require_words
from cstlm.model.scored_text import ScoredText
from cstlm.text.notes import Note, listening
from cstlm.text.opening import ReadOptions
from cstlm.text.reader import Block, read_blocks
from cstlm.text.visible import visible
from cstlm.topics.later import Later

USUAL_ORDERS = (2, 3, 5, 10, None)


class HeldOutText:
    def __init__(
        self,
        store: Store,
        path: str,
        orders: Sequence[int | None] = USUAL_ORDERS,
        reading: ReadOptions | None = None,
    ) -> None:
        self.store, self.path, self.orders = store, path, orders
        self.name, self._source = visible(Path(path).name), text_source(path)
        self.reading, self.notes = reading or ReadOptions(), list[Note]()
        self._scored: dict[tuple[int | None, str], Later[ScoredText]] = {}
        self._totals: dict[tuple[int | None, str], Evaluation] = {}

    @cached_property
    def _blocks(self) -> list[Block]:
        with listening(self.notes.append):
            return list(read_blocks(self._source, self.store.settings.text, self.reading))

    def scored(self, order: int | None, smoothing: str) -> Later[ScoredText]:
        """Only the last model's scores are kept."""
        if (order, smoothing) not in self._scored:
            for older in self._scored.values():
                older.is_abandoned = True
            engine = Engine(self.store, order, smoothing)
            later = Later(lambda progress: ScoredText(engine, self.name, self._blocks, progress))
            self._scored = {(order, smoothing): later}
        return self._scored[order, smoothing]

    def known_totals(self, order: int | None, smoothing: str) -> Evaluation | None:
        return self._totals.get((order, smoothing))

    def evaluate(
        self, orders: Sequence[int | None], smoothing: str, progress: Callable[[float], None]
    ) -> bool:
        """Each order's totals become known as soon as it is done."""
        for number, order in enumerate(orders):
            if (order, smoothing) in self._totals:
                continue

            def blocks(number: int = number) -> Iterator[Block]:
                for read, block in enumerate(self._blocks):
                    progress((number + read / len(self._blocks)) / len(orders))
                    yield block

            totals = Engine(self.store, order, smoothing).evaluate(blocks(), threads=1)
            require_words(self.name, totals)
            self._totals[order, smoothing] = totals
        return True

"""A build that runs on another thread, where it can be watched and cancelled."""

import time
from dataclasses import replace

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import Block, faint, marked, rule
from cstlm.draw.panes import Pane, Room
from cstlm.errors import Error
from cstlm.index.builder import Stage
from cstlm.index.sources import build_from_sources, open_source
from cstlm.index.store import Store
from cstlm.text.containers import TextSource
from cstlm.text.notes import Note, listening
from cstlm.topics.session import TYPED_NAME, ModelSettings, Recipe, Session

_SWEEP_CELLS_A_SECOND = 24


class CancelledBuildError(Error):
    pass


class BuildJob:
    def __init__(self, recipe: Recipe, model: ModelSettings, threads: int | None) -> None:
        self.recipe, self._model, self._threads = recipe, model, threads
        self.is_cancelled = False
        self._starts: dict[Stage, float] = {}
        self._done: float | None = None  # of the last stage that has started

    def _open(self) -> Store:
        recipe, how = self.recipe, (self._threads, self._progress)
        if recipe.is_typed:
            text = TextSource.of_text(f"the {TYPED_NAME}", recipe.source)
            return build_from_sources([text], recipe.options, *how)
        return open_source(recipe.index or recipe.source, recipe.options, *how)

    def run(self) -> Session:
        notes: list[Note] = []
        with listening(notes.append):
            store = self._open()
        return replace(Session.of(self.recipe, store, self._model, self._seconds()), notes=notes)

    def _progress(self, stage: Stage, done: float | None) -> None:
        if self.is_cancelled:
            raise CancelledBuildError
        self._starts = {stage: time.perf_counter()} | self._starts
        self._done = done

    def _seconds(self) -> dict[Stage, float]:
        starts = sorted(self._starts.items(), key=lambda item: item[1])
        ends = [*(start for _, start in starts[1:]), time.perf_counter()]
        return {stage: end - start for (stage, start), end in zip(starts, ends, strict=False)}

    def _bar(self, seconds: float, width: int) -> str:
        if self._done is None:  # the sort does not say how far it is
            lead = int(seconds * _SWEEP_CELLS_A_SECOND) % max(width - 3, 1)
            bar = rule("▁" * lead) + marked("symbol", charts.bar(1, 4))
        else:
            bar = marked("symbol", charts.bar(self._done, width))
        return bar + rule("▁" * (width - width_of(bar)))

    def pane(self) -> Pane:
        return Pane(
            f"{'Building an index of' if self._starts else 'Opening'} {self.recipe.name}",
            self._lines,
        )

    def _lines(self, room: Room) -> Block:
        seconds, bar_width = self._seconds(), max(min(room.width - 44, 60), 4)
        rows = []
        for stage in Stage:
            if stage not in seconds:
                rows.append([" ", faint(stage.value), rule("▁" * bar_width), ""])
                continue
            sign, bar = marked("result", "✓"), marked("result", charts.bar(1, bar_width))
            if stage == list(seconds)[-1]:
                sign, bar = marked("symbol", "▶"), self._bar(seconds[stage], bar_width)
            rows.append([sign, stage.value, bar, fit(f"{seconds[stage]:.1f} s", 7, ">")])
        return [*(line for row in grid(rows, "<<<>") for line in ("", row)), ""]

"""A build that runs on another thread, where it can be watched and cancelled."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, rule
from cstlm.draw.panes import Pane, PaneSize
from cstlm.errors import Error
from cstlm.explanations.numbers import time_left
from cstlm.index.build.stages import BUILD_STAGES, Stage
from cstlm.index.sources import build_from_sources
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.scorer import Scorer
from cstlm.model.sources import OpenOptions, open_scorer
from cstlm.pages.session import TYPED_NAME, Recipe, Session
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.notes import Note, listening

_SWEEP_CELLS_A_SECOND = 24


class CancelledBuildError(Error):
    pass


class BuildJob:
    def __init__(self, recipe: Recipe, changes: Mapping[str, Any], threads: int | None) -> None:
        """The `changes` are to the model that the source gives."""
        self.recipe, self._changes, self._threads = recipe, changes, threads
        self.is_cancelled, self.is_corpus = False, recipe.is_corpus
        self._starts: dict[Stage, float] = {}
        self._done: float | None = None  # of the last stage that has started

    def _open(self) -> Scorer:
        recipe, how = self.recipe, OpenOptions(self.recipe.options, self._threads, self._progress)
        if recipe.is_typed:
            text = TextSource.of_text(f"the {TYPED_NAME}", recipe.source)
            return IndexScorer(build_from_sources([text], *how))
        return open_scorer(recipe.index or recipe.source, how)

    def run(self) -> Session:
        notes: list[Note] = []
        with listening(notes.append):
            scorer = self._open().varied(**self._changes)
        return replace(Session.of(self.recipe, scorer, self._seconds()), notes=notes)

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
        if self._done is None:  # the size of the text is not known
            lead = int(seconds * _SWEEP_CELLS_A_SECOND) % max(width - 3, 1)
            bar = rule("▁" * lead) + marked("symbol", charts.bar(1, 4))
        else:
            bar = marked("symbol", charts.bar(self._done, width))
        return bar + rule("▁" * (width - width_of(bar)))

    def pane(self) -> Pane:
        doing = "Building an index of" if self._starts and self.is_corpus else "Opening"
        seconds, left = self._seconds(), ""
        if seconds and self._done is not None:
            left = time_left(sum(seconds.values()), list(seconds)[-1].share_of_all(self._done))
        return Pane(f"{doing} {self.recipe.name}", self._lines, left)

    def _lines(self, room: PaneSize) -> MarkedLines:
        seconds, bar_width = self._seconds(), max(min(room.width - 44, 60), 4)
        rows = []
        for stage in BUILD_STAGES if self.is_corpus else seconds:
            if stage not in seconds:
                rows.append([" ", faint(stage.value), rule("▁" * bar_width), ""])
                continue
            sign, bar = marked("result", "✓"), marked("result", charts.bar(1, bar_width))
            if stage == list(seconds)[-1]:
                sign, bar = marked("symbol", "▶"), self._bar(seconds[stage], bar_width)
            rows.append([sign, stage.value, bar, fit(f"{seconds[stage]:.1f} s", 7, ">")])
        return [*(line for row in grid(rows, "<<<>") for line in ("", row)), ""]

"""Turns a `ModelRecipe` into a `Session`, and draws the progress of doing so.

The app calls `BuildJob.run` on a background thread. Meanwhile its own thread draws `BuildJob.pane`,
and may cancel the job.
"""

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
from cstlm.pages.session import ModelRecipe, Session
from cstlm.text.notes import Note, redirect_notes

# When the total amount of work is unknown, a short block sweeps along the progress bar.
_SWEEP_CELLS_PER_SECOND = 24
_SWEEP_WIDTH = 4


class CancelledBuildError(Error):
    """Raised inside a build to stop it, once the user has cancelled it."""


class BuildJob:
    """The work of building or opening one model.

    `changes` are model settings, such as the order, to apply once the source is open. Setting
    `is_cancelled` stops the build at its next progress report.
    """

    def __init__(
        self, recipe: ModelRecipe, changes: Mapping[str, Any], threads: int | None
    ) -> None:
        self.recipe = recipe
        self.is_corpus = recipe.is_corpus
        self.is_cancelled = False
        self._changes = changes
        self._threads = threads
        self._start_times: dict[Stage, float] = {}
        self._fraction_done: float | None = None  # of the current stage; None if unknown

    def run(self) -> Session:
        """Build or open the model, and return a session on it. This blocks until it is ready."""
        notes: list[Note] = []
        with redirect_notes(notes.append):
            scorer = self.recipe.open(self._threads, self._report_progress)
            scorer = scorer.with_settings(**self._changes)
        return replace(Session.of(self.recipe, scorer, self._seconds()), notes=notes)

    def _report_progress(self, stage: Stage, done: float | None) -> None:
        if self.is_cancelled:
            raise CancelledBuildError
        # The first time recorded for a stage wins. The dictionary is replaced and not updated,
        # because another thread may be reading it.
        self._start_times = {stage: time.perf_counter()} | self._start_times
        self._fraction_done = done

    def _seconds(self) -> dict[Stage, float]:
        """Return the time spent so far in each stage, in the order in which the stages began."""
        starts = sorted(self._start_times.items(), key=lambda item: item[1])
        ends = [*(start for _, start in starts[1:]), time.perf_counter()]
        return {stage: end - start for (stage, start), end in zip(starts, ends, strict=False)}

    def _current_stage_bar(self, seconds: float, width: int) -> str:
        if self._fraction_done is None:  # The size of the text is not known.
            offset = int(seconds * _SWEEP_CELLS_PER_SECOND) % max(width - _SWEEP_WIDTH + 1, 1)
            bar = rule("▁" * offset) + marked("symbol", charts.bar(1, _SWEEP_WIDTH))
        else:
            bar = marked("symbol", charts.bar(self._fraction_done, width))
        return bar + rule("▁" * (width - width_of(bar)))

    def pane(self) -> Pane:
        """Return a pane with a progress bar for each stage, and an estimate of the time left."""
        action = "Building an index of" if self._start_times and self.is_corpus else "Opening"
        seconds, remaining = self._seconds(), ""
        if seconds and self._fraction_done is not None:
            stage = list(seconds)[-1]
            remaining = time_left(
                sum(seconds.values()), stage.overall_progress(self._fraction_done)
            )
        return Pane(f"{action} {self.recipe.name}", self._lines, remaining)

    def _lines(self, size: PaneSize) -> MarkedLines:
        seconds = self._seconds()
        bar_width = max(min(size.width - 44, 60), 4)  # Leave room for the other columns.
        rows = []
        for stage in BUILD_STAGES if self.is_corpus else seconds:
            if stage not in seconds:
                rows.append([" ", faint(stage.value), rule("▁" * bar_width), ""])
                continue
            if stage == list(seconds)[-1]:
                sign = marked("symbol", "▶")
                bar = self._current_stage_bar(seconds[stage], bar_width)
            else:
                sign = marked("result", "✓")
                bar = marked("result", charts.bar(1, bar_width))
            rows.append([sign, stage.value, bar, fit(f"{seconds[stage]:.1f} s", 7, ">")])
        return [*(line for row in grid(rows, "<<<>") for line in ("", row)), ""]

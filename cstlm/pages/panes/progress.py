"""Draws what a page shows in place of a background task's result: its progress, or its error."""

from typing import TypeVar

from cstlm.draw.charts import bar
from cstlm.draw.lines import fit
from cstlm.draw.marks import faint, marked, rule
from cstlm.draw.panes import Pane, prose_pane
from cstlm.errors import Error
from cstlm.pages.background import BackgroundTask
from cstlm.text.visible import visible

# How long a page waits for a task before showing progress, so that a quick task shows no bar.
QUICK_TASK_SECONDS = 0.05
_BAR_WIDTH = 40

Value = TypeVar("Value")


def progress_pane(title: str, done: float | None) -> Pane:
    """Return a pane with a progress bar. `done` is the fraction completed, or None if unknown."""
    filled = fit(marked("symbol", bar(done or 0, _BAR_WIDTH)), _BAR_WIDTH, fill=rule("▁"))
    status = "This may take a few seconds." if done is None else f"{filled} {done:.0%}"
    return Pane(title, lambda _: [status, faint("You can use the other views while you wait.")])


def problem_line(problem: object) -> str:
    """Return an error or a warning as a highlighted line."""
    return marked("problem", f"! {visible(str(problem))}")


def result_or_pane(task: BackgroundTask[Value], progress_title: str) -> Value | Pane:
    """Return the task's result, or else a pane with its progress or its error."""
    try:
        result = task.value(QUICK_TASK_SECONDS)
    except Error as error:
        return prose_pane(problem_line(error))
    return progress_pane(progress_title, task.done) if result is None else result

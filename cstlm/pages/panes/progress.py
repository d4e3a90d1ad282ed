"""Draws what a page shows in place of a background task's result: its progress, or its error."""

from cstlm.draw.charts import bar
from cstlm.draw.lines import fit
from cstlm.draw.marks import faint, marked, rule
from cstlm.draw.panes import Pane
from cstlm.text.visible import visible

# How long a page waits for a task before showing progress, so that a quick task shows no bar.
QUICK_TASK_SECONDS = 0.05
_BAR_WIDTH = 40


def progress_pane(title: str, done: float | None) -> Pane:
    """Return a pane with a progress bar. `done` is the fraction completed, or None if unknown."""
    filled = fit(marked("symbol", bar(done or 0, _BAR_WIDTH)), _BAR_WIDTH, fill=rule("▁"))
    status = "This takes some seconds." if done is None else f"{filled} {done:.0%}"
    return Pane(title, lambda _: [status, faint("The other views work meanwhile.")])


def problem_line(problem: object) -> str:
    """Return an error or a warning as a highlighted line."""
    return marked("problem", f"! {visible(str(problem))}")

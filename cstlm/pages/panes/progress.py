"""Shows the progress of a background task, or its error."""

from cstlm.draw.charts import bar
from cstlm.draw.lines import fit
from cstlm.draw.marks import faint, marked, rule
from cstlm.draw.panes import Pane
from cstlm.text.visible import visible

PATIENCE_SECONDS = 0.05  # a small file is scored before it is first drawn


def progress_pane(title: str, done: float | None) -> Pane:
    filled = fit(marked("symbol", bar(done or 0, 40)), 40, fill=rule("▁"))
    shown = "This takes some seconds." if done is None else f"{filled} {done:.0%}"
    return Pane(title, lambda _: [shown, faint("The other views work meanwhile.")])


def problem_line(problem: object) -> str:
    return marked("problem", f"! {visible(str(problem))}")

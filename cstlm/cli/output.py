"""Prints the subcommands' results to standard output, and notes and progress to standard error.

Rich is slow to import, so it is loaded only by the functions that need colour or progress bars.
"""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from cstlm.draw.marks import plain
from cstlm.errors import FileError
from cstlm.explanations.numbers import json_safe, time_left
from cstlm.text.notes import redirect_notes
from cstlm.text.visible import visible

if TYPE_CHECKING:  # These are slow to import, and most commands do not need them.
    from rich.console import RenderableType

    from cstlm.index.build.stages import Progress

_WIDTH_IN_A_PIPE = 110
_PARAGRAPH_WIDTH = 80
_printed_notes: ContextVar[set[str]] = ContextVar("printed_notes")  # `printing_notes` sets this.


def terminal_width() -> int:
    """Return the number of columns to fill, which is fixed if the output is not a terminal."""
    import shutil

    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_IN_A_PIPE


def paragraph(text: str) -> list[str]:
    """Return marked text as lines that are short enough to read, and that fit the terminal."""
    from cstlm.draw.lines import wrap

    return wrap(text, min(terminal_width(), _PARAGRAPH_WIDTH))


def print_rich(renderable: "RenderableType") -> None:
    """Print with Rich, without trailing spaces. Colour is left out in a pipe or under NO_COLOR."""
    from rich.console import Console

    console = Console(width=terminal_width(), soft_wrap=True)
    with console.capture() as captured:
        console.print(renderable)
    sys.stdout.write("".join(f"{line.rstrip(' ')}\n" for line in captured.get().split("\n")[:-1]))


def print_lines(lines: Iterable[str]) -> None:
    """Print lines that contain `cstlm.draw.marks`: in colour on a terminal, and otherwise plain."""
    if not (sys.stdout.isatty() or os.environ.get("FORCE_COLOR")):
        sys.stdout.write("".join(f"{visible(plain(line)).rstrip(' ')}\n" for line in lines))
        return
    from cstlm.draw.styling import RichLines
    from cstlm.draw.theme import terminal_theme

    print_rich(RichLines(lines, terminal_theme()))


def print_json(value: object) -> None:
    """Print a value as one line of JSON, with null for any number that is not finite."""
    try:
        print(json.dumps(json_safe(value), default=str))  # A user's record may hold dates.
    except RecursionError:
        raise FileError("a record is nested too deeply to print; leave out --format json") from None


def print_note(message: str | None) -> None:
    """Print a note to standard error, unless it is empty or this command has printed it before."""
    printed = _printed_notes.get(set())
    if message and message not in printed:
        printed.add(message)
        print(f"note: {visible(message)}", file=sys.stderr)


@contextmanager
def printing_notes() -> Iterator[None]:
    """Print the library's notes to standard error during the block, and print no note twice."""
    token = _printed_notes.set(set())
    try:
        with redirect_notes(lambda library_note: print_note(library_note.message)):
            yield
    finally:
        _printed_notes.reset(token)


@contextmanager
def progress_bars(enabled: bool = True) -> Iterator[Callable[..., None]]:
    """Yield a function `show(title, done, overall=None)` that draws a progress bar for each task.

    `done` is the fraction of the task that is finished, or None if that is unknown. A new title
    completes the earlier tasks. The time left is estimated from `overall`, the finished fraction of
    all the tasks, or failing that from `done`. Bars appear only on a terminal, after the first
    call.
    """
    if not (enabled and sys.stderr.isatty()):
        yield lambda *_: None
        return
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        # Rich's last column is its own estimate of the time left, which ours replaces.
        *progress.Progress.get_default_columns()[:-1],
        "{task.fields[left]}",
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    tasks: dict[str, progress.TaskID] = {}
    start_times: list[float] = []

    def show(title: str, done: float | None, overall: float | None = None) -> None:
        if title not in tasks:
            bars.start()
            for task in tasks.values():
                bars.update(task, total=1, completed=1, left="")
            tasks[title] = bars.add_task(title, total=None, left="")
            start_times.append(time.monotonic())
        if done is not None:
            if overall is None:
                left = time_left(time.monotonic() - start_times[-1], done)
            else:
                left = time_left(time.monotonic() - start_times[0], overall)
            bars.update(tasks[title], total=1, completed=done, left=left)

    try:
        yield show
    finally:
        if tasks:
            bars.stop()


@contextmanager
def build_progress_bars() -> Iterator["Progress"]:
    """Yield a progress callback for a build, which draws a bar for each stage."""
    with progress_bars() as show:
        yield lambda stage, done: show(stage.value, done, stage.overall_progress(done or 0))

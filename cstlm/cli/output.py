"""Results go to standard output; notes, progress and errors go to standard error."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from cstlm.draw.marks import plain
from cstlm.explanations.numbers import finite
from cstlm.text.notes import listening
from cstlm.text.visible import visible

if TYPE_CHECKING:  # these are slow to import, and most commands can do without
    from rich.console import RenderableType

    from cstlm.index.build.stages import Progress

_WIDTH_IN_A_PIPE = 110


def terminal_width() -> int:
    import shutil

    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_IN_A_PIPE


def print_rich(renderable: "RenderableType") -> None:
    """Rich leaves out colour in a pipe, and where NO_COLOR is set."""
    from rich.console import Console

    console = Console(width=terminal_width(), soft_wrap=True)
    with console.capture() as captured:
        console.print(renderable)
    sys.stdout.write("".join(f"{line.rstrip(' ')}\n" for line in captured.get().split("\n")[:-1]))


def print_lines(lines: Iterable[str]) -> None:
    if not (sys.stdout.isatty() or os.environ.get("FORCE_COLOR")):
        sys.stdout.write("".join(f"{visible(plain(line)).rstrip(' ')}\n" for line in lines))
        return
    from cstlm.draw.styling import Lines
    from cstlm.draw.theme import terminal_theme

    print_rich(Lines(lines, terminal_theme()))


def print_json(value: object) -> None:
    print(json.dumps(finite(value), default=str))  # a user's record may hold dates


def note(message: str | None) -> None:
    if message:
        print(f"note: {visible(message)}", file=sys.stderr)


def noting() -> AbstractContextManager[None]:
    """What the library has to say is printed."""
    return listening(lambda heard: note(heard.message))


@contextmanager
def progress_bars(is_wanted: bool = True) -> Iterator[Callable[..., None]]:
    """Gives a function that is told a task's title, and the share that is done if that is known.

    The time left goes by that share, or by a third argument: the share of all the tasks. Bars
    appear only on a terminal, and only once there is a task.
    """
    if not (is_wanted and sys.stderr.isatty()):
        yield lambda *told: None
        return
    from rich import progress  # slow to import, and a pipe has no use for it
    from rich.console import Console

    from cstlm.explanations.numbers import time_left

    bars = progress.Progress(
        *progress.Progress.get_default_columns()[:-1],
        "{task.fields[left]}",
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    tasks: dict[str, progress.TaskID] = {}
    starts: list[float] = []

    def show(title: str, done: float | None, of_all: float | None = None) -> None:
        if title not in tasks:
            bars.start()
            for task in tasks.values():
                bars.update(task, total=1, completed=1, left="")
            tasks[title] = bars.add_task(title, total=None, left="")
            starts.append(time.monotonic())
        if done is not None:
            start, share = (starts[-1], done) if of_all is None else (starts[0], of_all)
            left = time_left(time.monotonic() - start, share)
            bars.update(tasks[title], total=1, completed=done, left=left)

    try:
        yield show
    finally:
        if tasks:
            bars.stop()


@contextmanager
def build_progress() -> Iterator["Progress"]:
    with progress_bars() as show:
        yield lambda stage, done: show(stage.value, done, stage.share_of_all(done or 0))

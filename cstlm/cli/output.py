"""Results go to standard output; notes, progress and errors go to standard error."""

import io
import json
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console

from cstlm.errors import Error, UsageError, reason
from cstlm.index.builder import Progress, Stage, no_progress
from cstlm.render.lines import Lines
from cstlm.render.theme import terminal_theme
from cstlm.text.visible import visible

EXIT_FAILURE = 1
EXIT_WRONG_CALL = 2
EXIT_INTERRUPTED = 130


def print_lines(lines: Iterable[str]) -> None:
    console = Console(theme=terminal_theme(), soft_wrap=True, highlight=False)
    with console.capture() as captured:
        console.print(Lines(lines))
    sys.stdout.write(captured.get())


def finite(number: float) -> float | None:
    """JSON has no infinity."""
    return number if math.isfinite(number) else None


def print_json(value: object) -> None:
    print(json.dumps(value))


def note(message: str | None) -> None:
    if message:
        print(f"note: {visible(message)}", file=sys.stderr)


@contextmanager
def build_progress() -> Iterator[Progress]:
    """A progress bar on a terminal, which appears only if something is built."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich.progress import Progress as Bars  # slow to import, and a pipe has no use for it
    from rich.progress import TaskID

    bars = Bars(console=Console(stderr=True), transient=True, redirect_stdout=False)
    tasks: dict[Stage, TaskID] = {}

    def show(stage: Stage, done: float | None) -> None:
        if stage not in tasks:
            bars.start()
            for task in tasks.values():
                bars.update(task, total=1, completed=1)
            tasks[stage] = bars.add_task(stage.value, total=None)
        if done is not None:
            bars.update(tasks[stage], total=1, completed=done)

    try:
        yield show
    finally:
        if tasks:
            bars.stop()


def run_command(program: str, command: Callable[[], None]) -> int:
    """Run a command, and turn whatever a user can cause into one line and an exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        command()
        sys.stdout.flush()
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except Error as error:
        print(f"{program}: {visible(str(error))}", file=sys.stderr)
        return EXIT_WRONG_CALL if isinstance(error, UsageError) else EXIT_FAILURE
    except OSError as error:  # every file that is named has errors of its own, so this is stdout
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would try again
        if not isinstance(error, BrokenPipeError):
            print(f"{program}: cannot write the output: {reason(error)}", file=sys.stderr)
            return EXIT_FAILURE
    return 0

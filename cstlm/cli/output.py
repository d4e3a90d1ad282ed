"""Results go to standard output; notes, progress and errors go to standard error."""

import errno
import io
import json
import os
import shutil
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console, RenderableType

from cstlm.cli.entry import EXIT_INTERRUPTED
from cstlm.draw.lines import Lines
from cstlm.draw.theme import terminal_theme
from cstlm.errors import Error, UsageError, reason
from cstlm.index.builder import Progress
from cstlm.text.notes import listening
from cstlm.text.visible import visible
from cstlm.topics.numbers import finite

EXIT_FAILURE = 1
EXIT_WRONG_CALL = 2
_WIDTH_IN_A_PIPE = 110


def terminal_width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_IN_A_PIPE


def print_rich(renderable: RenderableType) -> None:
    """Rich leaves out colour in a pipe, and where NO_COLOR is set."""
    console = Console(width=terminal_width(), soft_wrap=True)
    with console.capture() as captured:
        console.print(renderable)
    sys.stdout.write("".join(f"{line.rstrip(' ')}\n" for line in captured.get().split("\n")[:-1]))


def print_lines(lines: Iterable[str]) -> None:
    print_rich(Lines(lines, terminal_theme()))


def print_json(value: object) -> None:
    print(json.dumps(finite(value), default=str))  # a user's record may hold dates


def note(message: str | None) -> None:
    if message:
        print(f"note: {visible(message)}", file=sys.stderr)


@contextmanager
def progress_bars(is_wanted: bool = True) -> Iterator[Callable[[str, float | None], None]]:
    """Gives a function that is told a task's title, and the share that is done if that is known.

    Bars appear only on a terminal, and only once there is a task.
    """
    if not (is_wanted and sys.stderr.isatty()):
        yield lambda title, done: None
        return
    from rich import progress  # slow to import, and a pipe has no use for it

    bars = progress.Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    tasks: dict[str, progress.TaskID] = {}

    def show(title: str, done: float | None) -> None:
        if title not in tasks:
            bars.start()
            for task in tasks.values():
                bars.update(task, total=1, completed=1)
            tasks[title] = bars.add_task(title, total=None)
        if done is not None:
            bars.update(tasks[title], total=1, completed=done)

    try:
        yield show
    finally:
        if tasks:
            bars.stop()


@contextmanager
def build_progress() -> Iterator[Progress]:
    with progress_bars() as show:
        yield lambda stage, done: show(stage.value, done)


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls a write to one an invalid argument."""
    is_pipe = stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError) or (is_pipe and error.errno == errno.EINVAL)


def run_command(program: str, command: Callable[[], None]) -> int:
    """Run a command, and turn whatever a user can cause into one line and an exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # files and pipes get UTF-8, whatever the locale
        encoding = None if sys.stdout.isatty() or "PYTHONIOENCODING" in os.environ else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with listening(lambda heard: note(heard.message)):
            command()
        sys.stdout.flush()
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except MemoryError:
        print(f"{program}: there is not enough memory; use a smaller text", file=sys.stderr)
        return EXIT_FAILURE
    except Error as error:
        print(f"{program}: {visible(str(error))}", file=sys.stderr)
        return EXIT_WRONG_CALL if isinstance(error, UsageError) else EXIT_FAILURE
    except OSError as error:  # every file that is named has errors of its own, so this is stdout
        has_reader_left = _is_closed_pipe(error)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would try again
        if not has_reader_left:
            print(f"{program}: cannot write the output: {reason(error)}", file=sys.stderr)
            return EXIT_FAILURE
    return 0

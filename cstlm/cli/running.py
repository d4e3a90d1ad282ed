"""Runs a command. It imports nothing slow, so that `--help` is answered at once."""

import errno
import io
import os
import stat
import sys
from collections.abc import Callable

from cstlm.cli.entry import EXIT_INTERRUPTED
from cstlm.errors import Error, UsageError, reason
from cstlm.text.visible import visible

EXIT_FAILURE = 1
EXIT_WRONG_CALL = 2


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

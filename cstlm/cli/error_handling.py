"""Turns the errors of `cstlm` and `cstlm-explore` into one-line messages and exit codes.

`cstlm --help` loads this module, so it imports nothing slow.
"""

import errno
import os
import stat
import sys
from collections.abc import Callable

from cstlm.cli.entry import EXIT_INTERRUPTED
from cstlm.cli.streams import set_output_encoding
from cstlm.errors import Error, UsageError, describe_os_error
from cstlm.text.visible import visible

EXIT_FAILURE = 1
EXIT_USAGE_ERROR = 2


def _is_closed_pipe(error: OSError) -> bool:
    """Return whether standard output's reader has gone. Windows reports that as EINVAL."""
    is_pipe = stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError) or (is_pipe and error.errno == errno.EINVAL)


def _output_fault(error: OSError) -> str:
    """Return the cause of a failure to write to standard output, and its remedy."""
    is_closed = error.errno == errno.EBADF
    cause = "standard output is closed" if is_closed else describe_os_error(error)
    return f"{cause}; redirect the output to another place"


def run_command(program: str, command: Callable[[], int | None]) -> int:
    """Run a command and return its exit code. Report any error a user can cause in one line.

    A command may return an exit code of its own.
    """
    set_output_encoding()
    exit_code = None
    try:
        exit_code = command()
        sys.stdout.flush()
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except MemoryError:
        print(f"{program}: there is not enough memory; use a smaller text", file=sys.stderr)
        return EXIT_FAILURE
    except Error as error:
        print(f"{program}: {visible(str(error))}", file=sys.stderr)
        return EXIT_USAGE_ERROR if isinstance(error, UsageError) else EXIT_FAILURE
    except OSError as error:
        # A failure on a named file is raised as an `Error`, so this one is on standard output.
        is_closed_pipe = _is_closed_pipe(error)
        # Discard the buffered output, which Python would try to write again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not is_closed_pipe:
            print(f"{program}: cannot write the output: {_output_fault(error)}", file=sys.stderr)
            return EXIT_FAILURE
    return exit_code or 0

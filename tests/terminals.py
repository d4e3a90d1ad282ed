"""Runs the installed commands as a user does: in a terminal, or through a shell."""

import json
import os
import select
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

SCRIPTS = Path(sys.executable).parent
PRINT_ARGUMENTS = "import json, sys; print(json.dumps(sys.argv[1:]))"


class PtyProcess(subprocess.Popen):
    """A process in a POSIX pseudo-terminal. windows_console.py has its counterpart."""

    def __init__(self, command, variables):
        self._terminal, theirs = os.openpty()
        super().__init__(command, stdin=theirs, stdout=theirs, stderr=theirs, env=variables)
        os.close(theirs)

    def read(self, seconds):
        """Return the next output, or b"" if none comes in time or the process has ended."""
        try:
            is_ready = select.select([self._terminal], [], [], seconds)[0]
            return os.read(self._terminal, 1 << 16) if is_ready else b""
        except OSError:  # The process has closed its terminal.
            return b""

    def type(self, keys):
        os.write(self._terminal, keys.encode())

    def close(self):
        self.kill()
        self.wait()
        os.close(self._terminal)


if sys.platform == "win32":
    from windows_console import ConsoleProcess as TerminalProcess
else:
    TerminalProcess = PtyProcess


@contextmanager
def in_terminal(command, **variables):
    """Run a command in a terminal, with these environment variables added.

    Yield the process, a function that reads until some text appears, and a function that types.
    """
    variables = os.environ | {"TERM": "xterm-256color", "COLUMNS": "100", "LINES": "30"} | variables
    with closing(TerminalProcess(command, variables)) as process:

        def read_until(text=None):
            printed = b""
            while not (text and text.encode() in printed) and (data := process.read(60)):
                printed += data
            return printed.decode(errors="replace")

        yield process, read_until, process.type


def run_in_shell(line, folder=None):
    """Run a line in sh, or on Windows in cmd, and return (exit code, stdout, stderr)."""
    variables = os.environ | {"PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        line, shell=True, cwd=folder, env=variables, capture_output=True, encoding="utf-8"
    )
    return done.returncode, done.stdout, done.stderr


def words_in_shell(line, folder=None):
    """Return the arguments that the shell of `run_in_shell` makes of a line."""
    code, printed, errors = run_in_shell(f'python -c "{PRINT_ARGUMENTS}" {line}', folder)
    assert (code, errors) == (0, "")
    return json.loads(printed)

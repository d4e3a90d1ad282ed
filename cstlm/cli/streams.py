"""Prepares the standard streams, so that a closed or failing one does as little harm as it can.

A command can do without its notes, so it carries on if standard error fails. It cannot do without
its results, so `error_handling.py` reports a failure of standard output. `entry.py` calls this
module before it opens any file.
"""

import io
import os
import sys
from contextlib import suppress

STDIN, STDOUT, STDERR = 0, 1, 2  # the file descriptors
_ENABLE_VIRTUAL_TERMINAL_PROCESSING = 0x4  # a flag of SetConsoleMode, on Windows


class _BestEffortStream(io.TextIOWrapper):
    """A text stream that drops whatever it cannot write."""

    def write(self, text: str) -> int:
        with suppress(OSError):
            super().write(text)
        return len(text)

    def flush(self) -> None:
        with suppress(OSError):
            super().flush()


def _reserve_closed_descriptors() -> None:
    """Open the null device in place of each closed standard stream.

    Otherwise the next file to be opened would get that descriptor, and whatever is printed to it.
    The device is opened read-only, so writing still fails as it does on a closed stream.
    """
    for descriptor in (STDIN, STDOUT, STDERR):
        try:
            os.fstat(descriptor)
        except OSError:
            # POSIX hands out the lowest free descriptor, which is this one. Windows may not.
            if (null := os.open(os.devnull, os.O_RDONLY)) != descriptor:
                os.dup2(null, descriptor)
                os.close(null)
            os.set_inheritable(descriptor, True)


def set_output_encoding() -> None:
    """Write the same bytes to a file or a pipe on every system: UTF-8, with \\n between lines.

    A terminal keeps its own encoding, and any character that it cannot show is escaped.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
            if not stream.isatty():
                encoding = stream.encoding if "PYTHONIOENCODING" in os.environ else "utf-8"
                stream.reconfigure(encoding=encoding, errors=stream.errors, newline="\n")


def _enable_escape_sequences() -> None:
    """Ask a Windows console to interpret escape sequences. An older one would print them."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt
        from ctypes import wintypes

        kernel, mode = ctypes.windll.kernel32, wintypes.DWORD()
        for descriptor in (STDOUT, STDERR):
            console = wintypes.HANDLE(msvcrt.get_osfhandle(descriptor))
            if kernel.GetConsoleMode(console, ctypes.byref(mode)):
                kernel.SetConsoleMode(console, mode.value | _ENABLE_VIRTUAL_TERMINAL_PROCESSING)


def prepare_streams() -> None:
    """Make sure that `sys.stdout` and `sys.stderr` exist, and that the latter never raises."""
    _reserve_closed_descriptors()
    _enable_escape_sequences()
    # Python sets a stream to None if its descriptor was closed when the process started.
    sys.stdout = sys.stdout or open(STDOUT, "w", encoding="utf-8", closefd=False)  # noqa: SIM115
    sys.stderr = _BestEffortStream(
        open(STDERR, "wb", closefd=False),  # noqa: SIM115
        sys.stderr.encoding if sys.stderr else "utf-8",
        "backslashreplace",
        line_buffering=True,
    )

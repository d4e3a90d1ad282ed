"""Prepares the standard streams, so that a closed or failing one does as little harm as it can.

A command can do without its notes, so it carries on if standard error fails. It cannot do without
its results, so `error_handling.py` reports a failure of standard output. `entry.py` calls this
module before it opens any file.
"""

import io
import os
import sys
from contextlib import suppress

STDOUT, STDERR = 1, 2  # the file descriptors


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
    # The system always hands out the lowest free descriptor.
    while (descriptor := os.open(os.devnull, os.O_RDONLY)) <= STDERR:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def prepare_streams() -> None:
    """Make sure that `sys.stdout` and `sys.stderr` exist, and that the latter never raises."""
    _reserve_closed_descriptors()
    # Python sets a stream to None if its descriptor was closed when the process started.
    sys.stdout = sys.stdout or open(STDOUT, "w", encoding="utf-8", closefd=False)  # noqa: SIM115
    sys.stderr = _BestEffortStream(
        open(STDERR, "wb", closefd=False),  # noqa: SIM115
        sys.stderr.encoding if sys.stderr else "utf-8",
        "backslashreplace",
        line_buffering=True,
    )

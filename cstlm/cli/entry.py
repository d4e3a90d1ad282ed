"""Where the installed commands start. It imports nothing slow, so Ctrl-C is quiet at once."""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from cstlm.safe_write import remove_drafts

EXIT_INTERRUPTED = 130
_SECONDS_TO_UNWIND = 0.4
_SHOW_CURSOR = b"\x1b[?25h\n"


def _leave_now(code: int) -> NoReturn:
    """Without waiting for threads that are deep in compiled code."""
    remove_drafts()
    os._exit(code)


def _watch_for_signals() -> None:
    """Python handles a signal between two of its own steps, and one compiled step can be long."""
    ours, theirs = socket.socketpair()
    theirs.setblocking(False)
    signal.signal(signal.SIGTERM, lambda number, _: _leave_now(128 + number))
    signal.set_wakeup_fd(theirs.detach())

    def watch() -> None:
        (number,) = ours.recv(1)
        time.sleep(_SECONDS_TO_UNWIND)
        if os.isatty(2):
            os.write(2, _SHOW_CURSOR)  # a progress bar may have hidden it
        _leave_now(128 + number)

    threading.Thread(target=watch, daemon=True).start()


def start(module: str, prepare: Callable[[], None] = lambda: None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start threads that get no work
    try:
        prepare()
        code: int = import_module(module).main()
    except KeyboardInterrupt:
        code = EXIT_INTERRUPTED
    if code == EXIT_INTERRUPTED:
        with suppress(OSError, KeyboardInterrupt):
            sys.stdout.flush()
        _leave_now(code)
    return code


def main() -> int:
    return start("cstlm.cli.main", _watch_for_signals)

"""Where the installed commands start. It imports nothing slow, so Ctrl-C is quiet at once."""

import _thread
import gc
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module

EXIT_INTERRUPTED = 130
_SECONDS_TO_UNWIND = 0.4
_SHOW_CURSOR = b"\x1b[?25h\n"


def _leave_now(code: int) -> None:
    """Without waiting for threads that are deep in compiled code."""
    if remove_drafts := getattr(sys.modules.get("cstlm.safe_write"), "remove_drafts", None):
        remove_drafts()
    os._exit(code)


def _signal_channel() -> tuple[int, Callable[[], bytes]]:
    """What a signal's number is written to, and how to wait for it."""
    if sys.platform == "win32":
        import socket

        ours, theirs = socket.socketpair()
        theirs.setblocking(False)
        return theirs.detach(), lambda: ours.recv(1)
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    return writing, lambda: os.read(reading, 1)


def _watch_for_signals() -> None:
    """Python handles a signal between two of its own steps, and one compiled step can be long."""
    channel, wait = _signal_channel()
    signal.signal(signal.SIGTERM, lambda number, _: _leave_now(128 + number))
    signal.set_wakeup_fd(channel)

    def watch() -> None:
        (number,) = wait()
        time.sleep(_SECONDS_TO_UNWIND)
        if os.isatty(2):
            os.write(2, _SHOW_CURSOR)  # a progress bar may have hidden it
        _leave_now(128 + number)

    _thread.start_new_thread(watch, ())


def start(module: str, prepare: Callable[[], None] = lambda: None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start threads that get no work
    gc.set_threshold(50_000)  # collections would take a tenth of the time of the imports
    try:
        prepare()
        code: int = import_module(module).main()
    except KeyboardInterrupt:
        code = EXIT_INTERRUPTED
    # A thread that is still inside torch would abort the interpreter as that ends.
    if code == EXIT_INTERRUPTED or "torch" in sys.modules:
        with suppress(OSError, KeyboardInterrupt):
            sys.stdout.flush()
        _leave_now(code)
    gc.freeze()  # or the interpreter would search all modules for garbage, on its way out
    return code


def main() -> int:
    return start("cstlm.cli.main", _watch_for_signals)

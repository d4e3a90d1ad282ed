"""The entry point of the installed `cstlm` command, and the start-up that `cstlm-explore` shares.

This module prepares the process, imports the real `main` and handles the exit. It imports nothing
slow itself, so Ctrl-C gives no traceback even while the rest is still loading.
"""

import _thread
import gc
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module

from cstlm.cli.streams import STDERR, prepare_streams

_SIGNAL_EXIT_BASE = 128  # By convention, a process that a signal ends exits with 128 + its number.
EXIT_INTERRUPTED = _SIGNAL_EXIT_BASE + signal.SIGINT
_GRACE_SECONDS = 0.4  # how long the main thread gets to handle a signal by itself
# These signals end a process. SIGINT (Ctrl-C) is not listed, since it becomes an exception.
_TERMINATION_SIGNALS = "HUP TERM QUIT BREAK USR1 USR2 ALRM VTALRM PROF XCPU PWR"
_SHOW_CURSOR = b"\x1b[?25h\n"


def _exit_immediately(code: int) -> None:
    """Remove half-written files and exit, without waiting for threads that are in compiled code."""
    if remove_drafts := getattr(sys.modules.get("cstlm.safe_write"), "remove_drafts", None):
        remove_drafts()
    os._exit(code)


def termination_signals() -> list[signal.Signals]:
    """Return the signals that would end this process, except any that are ignored, as by nohup."""
    known = (getattr(signal, f"SIG{name}", None) for name in _TERMINATION_SIGNALS.split())
    return [each for each in known if each and signal.getsignal(each) != signal.SIG_IGN]


def _exit_on_signal(number: int, frame: object = None) -> None:
    _exit_immediately(_SIGNAL_EXIT_BASE + number)


def _signal_channel() -> tuple[int, Callable[[], bytes]]:
    """Return a descriptor for Python to write signal numbers to, and a call that waits for one."""
    if sys.platform == "win32":
        import socket

        receiver, sender = socket.socketpair()
        sender.setblocking(False)
        return sender.detach(), lambda: receiver.recv(1)
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, False)
    return write_end, lambda: os.read(read_end, 1)


def _watch_for_signals() -> None:
    """Start a thread that ends the process soon after a signal, whatever the main thread is doing.

    Python runs signal handlers only between bytecode instructions, so a long call into compiled
    code would otherwise delay Ctrl-C.
    """
    channel, wait_for_signal = _signal_channel()
    signal.set_wakeup_fd(channel)

    def watch() -> None:
        (number,) = wait_for_signal()
        time.sleep(_GRACE_SECONDS)
        with suppress(OSError):  # The terminal may be gone.
            if os.isatty(STDERR):
                os.write(STDERR, _SHOW_CURSOR)  # A progress bar may have hidden the cursor.
        _exit_on_signal(number)

    _thread.start_new_thread(watch, ())


def start(module: str, prepare: Callable[[], None] = lambda: None) -> int:
    """Set up the process, call `prepare`, and run the `main` of `module`. Return the exit code."""
    # Importing numpy would otherwise start threads that never get any work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # At the default threshold, garbage collection takes a tenth of the time of the imports.
    gc.set_threshold(50_000)
    try:
        prepare_streams()
        for each in termination_signals():
            signal.signal(each, _exit_on_signal)
        prepare()
        code: int = import_module(module).main()
    except KeyboardInterrupt:
        code = EXIT_INTERRUPTED
    # A thread that is still inside torch would abort the interpreter during a normal shutdown.
    if code == EXIT_INTERRUPTED or "torch" in sys.modules:
        with suppress(OSError, KeyboardInterrupt):
            sys.stdout.flush()
        _exit_immediately(code)
    gc.freeze()  # This stops the interpreter from searching every module for garbage as it exits.
    return code


def main() -> int:
    """Run the `cstlm` command and return its exit code."""
    return start("cstlm.cli.main", _watch_for_signals)

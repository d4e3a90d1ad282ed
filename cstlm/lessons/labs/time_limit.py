"""Interrupts a student's function that runs for too long.

The limit is on processor time, so that a busy machine cannot make a correct function fail. It works
through a signal handler, which Python runs only in the main thread.
"""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_POLL_SECONDS = 0.05


class TimeLimitExceeded(BaseException):
    """Interrupts the student's function. Its own `except Exception` does not catch this."""


if sys.platform == "win32":
    _SIGNAL = signal.SIGBREAK

    @contextmanager
    def _signal_after(seconds: float) -> Iterator[None]:
        """Windows has no timer that sends a signal, so a thread watches the clock instead."""
        deadline, finished = time.process_time() + seconds, threading.Event()

        def watch() -> None:
            while not finished.wait(_POLL_SECONDS):
                if time.process_time() > deadline:
                    _thread.interrupt_main(_SIGNAL)
                    return

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            finished.set()
            watcher.join()

else:
    _SIGNAL = signal.SIGVTALRM

    @contextmanager
    def _signal_after(seconds: float) -> Iterator[None]:
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise TimeLimitExceeded in the block once it has used this much processor time.

    Outside the main thread there is no limit.
    """
    if threading.current_thread() != threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise TimeLimitExceeded

    previous_handler = signal.signal(_SIGNAL, interrupt)
    try:
        with _signal_after(seconds):
            yield
    finally:
        signal.signal(_SIGNAL, previous_handler)

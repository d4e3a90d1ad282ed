"""Computes a value on another thread, so that a page can show progress in the meantime.

A page that holds a running task returns true from `is_waiting`, and the app keeps redrawing it.
"""

from collections.abc import Callable
from concurrent.futures import wait
from typing import Generic, TypeVar

from cstlm.errors import Error
from cstlm.parallel import run_in_background

Value = TypeVar("Value")


class AbandonedError(Exception):
    """Raised inside a task's work to stop it, once nobody wants the result."""


class BackgroundTask(Generic[Value]):
    """A computation that starts at once on another thread.

    `work` receives a function that it should call with the fraction completed so far. Setting
    `is_abandoned` stops the work at its next call of that function.
    """

    def __init__(self, work: Callable[[Callable[[float], None]], Value]) -> None:
        self.done = 0.0  # the fraction completed
        self.is_abandoned = False
        self._future = run_in_background(lambda: work(self._report_progress))

    def _report_progress(self, done: float) -> None:
        if self.is_abandoned:
            raise AbandonedError
        self.done = done

    @property
    def is_running(self) -> bool:
        return not self._future.done()

    @property
    def error(self) -> BaseException | None:
        """The exception that ended the work, or None if it succeeded or is still running."""
        return None if self.is_running else self._future.exception()

    def value(self, timeout: float | None = 0.0) -> Value | None:
        """Return the result, or None if it is not ready within `timeout` seconds.

        A timeout of None waits for as long as it takes. If the work failed, its error is raised
        here.
        """
        return self._future.result() if wait([self._future], timeout).done else None

    def value_if_succeeded(self) -> Value | None:
        """Return the result, or None if the work is unfinished or has raised a `cstlm.Error`."""
        try:
            return self.value()
        except Error:
            return None

"""A value that is worked out on another thread, while a page shows what it already has."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class AbandonedError(Exception):
    pass


class Later(Generic[Value]):
    """`work` is given a function to tell how much of it is done."""

    def __init__(self, work: Callable[[Callable[[float], None]], Value]) -> None:
        self.done, self.is_abandoned = 0.0, False
        self._value: Value | None = None
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, args=[work], daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[Callable[[float], None]], Value]) -> None:
        try:
            self._value = work(self._progress)
        except Exception as error:
            self._error = error

    def _progress(self, done: float) -> None:
        if self.is_abandoned:
            raise AbandonedError
        self.done = done

    def value(self, patience: float = 0.0) -> Value | None:
        """None while it is under way. The work's error is raised here."""
        self._thread.join(patience)
        if self._error:
            raise self._error
        return self._value

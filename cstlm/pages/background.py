"""A value that is worked out on another thread, while a page shows what it already has."""

from collections.abc import Callable
from concurrent.futures import wait
from typing import Generic, TypeVar

from cstlm.parallel import in_background

Value = TypeVar("Value")


class AbandonedError(Exception):
    pass


class BackgroundTask(Generic[Value]):
    """`work` is given a function to tell how much of it is done."""

    def __init__(self, work: Callable[[Callable[[float], None]], Value]) -> None:
        self.done, self.is_abandoned = 0.0, False
        self._outcome = in_background(lambda: work(self._progress))

    def _progress(self, done: float) -> None:
        if self.is_abandoned:
            raise AbandonedError
        self.done = done

    @property
    def is_under_way(self) -> bool:
        return not self._outcome.done()

    @property
    def error(self) -> BaseException | None:
        return None if self.is_under_way else self._outcome.exception()

    def value(self, patience: float | None = 0.0) -> Value | None:
        """None while it is under way. The work's error is raised here."""
        return self._outcome.result() if wait([self._outcome], patience).done else None

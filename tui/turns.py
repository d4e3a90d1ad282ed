"""The queue in which the explorer's events wait, so that `app.py` handles one at a time."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from typing import NamedTuple


class _Turn(NamedTuple):
    run: Callable[[], Awaitable[object]]
    is_input: bool  # whether it handles a key, a paste or a click


class TurnQueue:
    """The turns that are waiting. Each one finishes before the next begins."""

    def __init__(self) -> None:
        self._waiting: deque[_Turn] = deque()
        self._is_busy = asyncio.Event()

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def is_busy(self) -> bool:
        """Whether a turn is waiting or running."""
        return self._is_busy.is_set()

    def add(self, run: Callable[[], Awaitable[object]], is_input: bool = False) -> None:
        self._waiting.append(_Turn(run, is_input))
        self._is_busy.set()

    def clear(self) -> None:
        self._waiting.clear()

    def drop_input(self, keep: int = 0) -> None:
        """Discard the user's waiting input, except for any among the first `keep` turns."""
        self._waiting = deque(
            turn for place, turn in enumerate(self._waiting) if place < keep or not turn.is_input
        )

    async def run_forever(self) -> None:
        while await self._is_busy.wait():
            while self._waiting:
                await self._waiting.popleft().run()
            self._is_busy.clear()

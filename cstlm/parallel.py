"""Runs compiled work on several threads, in a fixed order, and stays open to Ctrl-C."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from cstlm.errors import require_whole_number

Task = TypeVar("Task")
Result = TypeVar("Result")

MAX_THREADS = 1024
_POLL_SECONDS = 0.1


def thread_count(requested: int | None) -> int:
    """`requested`, checked; or the cores that this process may use."""
    if requested is not None:
        return require_whole_number("threads", requested, 1, MAX_THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ordered_map(
    work: Callable[[Task], Result], tasks: Iterable[Task], threads: int
) -> Iterator[Result]:
    """Like `map`. Only a few tasks are taken ahead, so memory does not grow with their number."""
    if threads == 1:
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(threads)
    running: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            running.append(pool.submit(work, task))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """On a daemon thread, so that work which nobody waits for any more delays no exit."""
    outcome: Future[Result] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def run_abandonable(work: Callable[[], Result], while_waiting: Callable[[], None]) -> Result:
    """Run a call that cannot be interrupted. If `while_waiting` raises, it is left behind."""
    outcome = in_background(work)
    while not wait([outcome], _POLL_SECONDS).done:
        while_waiting()
    return outcome.result()

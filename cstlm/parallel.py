"""Runs work on other threads, while the calling thread can still respond to Ctrl-C.

Threads are enough for parallelism here, because the compiled code releases the GIL.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from cstlm.cgroups import cores_in_cgroups
from cstlm.errors import require_whole_number

Task = TypeVar("Task")
Result = TypeVar("Result")

MAX_THREADS = 1024
_POLL_SECONDS = 0.1


def thread_count(requested: int | None) -> int:
    """Return `requested` after checking it, or by default the number of usable cores.

    A container may see all of the machine's cores, and yet have a quota that covers only a few.
    """
    if requested is not None:
        return require_whole_number("threads", requested, 1, MAX_THREADS)
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([visible or 1, *cores_in_cgroups()])


def ordered_map(
    work: Callable[[Task], Result], tasks: Iterable[Task], threads: int
) -> Iterator[Result]:
    """Yield `work(task)` for each task in order, like `map`, but compute on several threads.

    Only a few tasks are taken in advance, so memory use does not grow with the number of tasks.
    """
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


def run_in_background(work: Callable[[], Result]) -> Future[Result]:
    """Start `work` on a daemon thread, so that abandoned work does not delay the program's exit."""
    future: Future[Result] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def run_abandonable(work: Callable[[], Result], while_waiting: Callable[[], None]) -> Result:
    """Return the result of a call that cannot be interrupted, by running it in the background.

    `while_waiting` is called at short intervals. If it raises, the work is abandoned, although its
    thread runs on.
    """
    future = run_in_background(work)
    while not wait([future], _POLL_SECONDS).done:
        while_waiting()
    return future.result()

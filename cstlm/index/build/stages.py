"""The stages of a build, and what each is given to work with."""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any, NamedTuple, TypeVar

from cstlm.parallel import ordered_map
from cstlm.succinct.scratch import Scratch

Task = TypeVar("Task")
Result = TypeVar("Result")


class Stage(Enum):
    READ = "Read the text"
    SORT = "Sort the suffixes"
    ROWS = "BWT and LCP"
    TREE = "Tree, cache and discounts"
    WAVELET = "Wavelet tree"
    LOAD = "Read the n-grams"  # of an ARPA file, which has no other stage
    NETWORK = "Fetch and load the network"  # likewise

    def share_of_all(self, done: float) -> float:
        """Of a build's usual time, when so much of this stage is done."""
        if self not in BUILD_STAGES:
            return done
        number = BUILD_STAGES.index(self)
        return (sum(_USUAL_TIMES[:number]) + done * _USUAL_TIMES[number]) / sum(_USUAL_TIMES)


BUILD_STAGES = [Stage.READ, Stage.SORT, Stage.ROWS, Stage.TREE, Stage.WAVELET]
_USUAL_TIMES = (20, 39, 10, 21, 10)

# Told the stage and the share of it that is done, or None, on any thread. It may raise, to cancel.
Progress = Callable[[Stage, float | None], None]


def no_progress(stage: Stage, done: float | None) -> None:
    """The Progress of a build that nobody watches."""


def release_freed_memory() -> None:
    """glibc keeps what a step freed, where the next one's far larger arrays cannot use it."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)


class BuildResources(NamedTuple):
    scratch: Scratch
    threads: int
    position_type: Any  # np.int32, where that holds them all
    progress: Progress

    def share_out(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
        return list(ordered_map(work, tasks, self.threads))

    def begin(self, stage: Stage, work: float) -> Callable[[float], None]:
        """Returns a function that is told of each further amount of the work."""
        release_freed_memory()
        lock, done = threading.Lock(), 0.0

        def advance(amount: float) -> None:
            nonlocal done
            with lock:
                done += amount
                self.progress(stage, min(done / work, 1))

        advance(0)
        return advance

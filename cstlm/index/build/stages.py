"""The stages of a build, their progress reports, and the resources that they share."""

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
    """A stage of building or loading a model. Its value is the title that users see."""

    READ = "Read the text"
    SORT = "Sort the suffixes"
    ROWS = "Compute the BWT and LCP"
    TREE = "Build the tree and cache"
    WAVELET = "Build the wavelet tree"
    LOAD = "Read the n-grams"  # the only stage for an ARPA file
    NETWORK = "Load the neural model"  # the only stage for a neural model

    def overall_progress(self, done: float) -> float:
        """Estimate the fraction of the build that is done, given the fraction of this stage."""
        if self not in BUILD_STAGES:
            return done
        number = BUILD_STAGES.index(self)
        return (sum(_USUAL_TIMES[:number]) + done * _USUAL_TIMES[number]) / sum(_USUAL_TIMES)


BUILD_STAGES = [Stage.READ, Stage.SORT, Stage.ROWS, Stage.TREE, Stage.WAVELET]
_USUAL_TIMES = (20, 39, 10, 21, 10)  # each stage's percentage of a typical build's time

# A progress callback gets the stage and the fraction of it that is done, or None if that is
# unknown. It may be called on any thread, and it may raise an exception to cancel the build.
Progress = Callable[[Stage, float | None], None]


def no_progress(stage: Stage, done: float | None) -> None:
    """Ignore a progress report."""


def release_freed_memory() -> None:
    """Ask glibc to return freed memory to the system.

    Otherwise glibc keeps what one step freed, where the next step's much larger arrays cannot use
    it.
    """
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)


class BuildResources(NamedTuple):
    """The scratch storage, threads and progress callback that each stage works with."""

    scratch: Scratch
    threads: int
    position_type: Any  # np.int32 if every text position fits in it, or else np.int64
    progress: Progress

    def map_in_parallel(
        self, work: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> list[Result]:
        """Run `work` on each task on the build's threads, and return the results in order."""
        return list(ordered_map(work, tasks, self.threads))

    def begin(self, stage: Stage, work: float) -> Callable[[float], None]:
        """Start a stage with a total amount of `work`.

        Return a thread-safe function that reports each further amount as it is done.
        """
        release_freed_memory()
        lock = threading.Lock()
        done = 0.0

        def advance(amount: float) -> None:
            nonlocal done
            with lock:
                done += amount
                self.progress(stage, min(done / work, 1))

        advance(0)
        return advance

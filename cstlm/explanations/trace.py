"""The types that record an algorithm's run, so that a reader can step through it.

A `Trace` pairs pseudocode with a sequence of `Step`s. Each step holds the state to draw, a
narration, and perhaps a `Link` to a page with more detail. The modules in `index/` build traces.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

State = TypeVar("State")

RowRange: TypeAlias = tuple[int, int]  # half-open, as in the engine

# Traces that visit every row or node are offered only for an index of up to this many rows.
MAX_TRACED_ROWS = 5_000
# A tree is drawn in full if its index has up to this many rows.
MAX_DRAWN_ROWS = 64


@dataclass(frozen=True)
class Link:
    """A destination in the explorer, usually the page that explains a number."""

    page: str  # the page's name, such as "rank/interval"
    subject: object = None  # what the page shows, as an object or as text that a user would type
    label: str = ""  # the destination in a few words, such as "this RANK"
    step: int | None = None  # the step to open at, counted from the end if negative
    row: int | None = None  # the row to select


@dataclass(frozen=True)
class Step(Generic[State]):
    """One moment in the run of an algorithm."""

    line: int  # the current line of the pseudocode, counted from 0
    state: State
    narration: str
    formulas: Sequence[str] = ()  # the formula, with its numbers filled in
    link: Link | None = None


@dataclass(frozen=True)
class Trace(Generic[State]):
    """An algorithm's pseudocode and the steps of one run.

    Steps are made on demand, because a trace may have one for every row of a large index.
    """

    title: str
    code: Sequence[str]
    length: int
    make_step: Callable[[int], Step[State]]

    @classmethod
    def of(cls, title: str, code: Sequence[str], steps: Sequence[Step[State]]) -> "Trace[State]":
        """Return a trace of steps that have already been made."""
        return cls(title, code, len(steps), steps.__getitem__)

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, number: int) -> Step[State]:
        return self.make_step(range(self.length)[number])

    def __iter__(self) -> Iterator[Step[State]]:
        return map(self.make_step, range(self.length))

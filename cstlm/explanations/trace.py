"""What every trace is made of."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

State = TypeVar("State")

RowRange: TypeAlias = tuple[int, int]  # half-open, as the engine has them

# Traces that visit every row or node are offered on an index of up to this many rows.
SMALL_INDEX = 5_000
DRAWN_WHOLE = 64  # a tree of up to this many rows is drawn whole


@dataclass(frozen=True)
class Link:
    """A place in the explorer: where a number is explained."""

    page: str
    subject: object = None  # what the page shows: text as a user would type it, or the thing itself
    label: str = ""  # "this RANK"
    step: int | None = None  # from the end if negative
    row: int | None = None


@dataclass(frozen=True)
class Step(Generic[State]):
    line: int  # of the pseudocode, from 0
    state: State
    narration: str
    working: Sequence[str] = ()  # the formula, with its numbers filled in
    link: Link | None = None


@dataclass(frozen=True)
class Trace(Generic[State]):
    title: str
    code: Sequence[str]
    length: int
    make_step: Callable[[int], Step[State]]

    @classmethod
    def of(cls, title: str, code: Sequence[str], steps: Sequence[Step[State]]) -> "Trace[State]":
        return cls(title, code, len(steps), steps.__getitem__)

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, number: int) -> Step[State]:
        return self.make_step(range(self.length)[number])

    def __iter__(self) -> Iterator[Step[State]]:
        return map(self.make_step, range(self.length))

"""What a lab consists of: a task, the inputs to test, and the mistakes that it can recognise."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from cstlm.lessons.labs.answer_forms import Answer, AnswerForm


class ExplorerScreen(NamedTuple):
    """The screen of the explorer that shows an input."""

    arguments: Sequence[str]  # the arguments of `cstlm-explore`, apart from the corpus
    sentences: Sequence[str]  # the corpus
    note: str = ""  # advice on reading the screen, such as how it differs from the lab


class Case(ABC):
    """One input to a lab's function, with the engine's answer."""

    arguments: tuple[Any, ...]
    answer: Answer
    size: tuple[int, ...]  # Inputs are tried in this order.

    @abstractmethod
    def working(self) -> list[str]:
        """Return the lines that derive the answer."""

    @abstractmethod
    def screen(self) -> ExplorerScreen:
        """Return the screen that shows this input."""


LabCase = TypeVar("LabCase", bound=Case)
# A mistake or an edge case that is defined for one class of inputs also suits its subclasses.
ExaminedCase = TypeVar("ExaminedCase", bound=Case, contravariant=True)


class Mistake(Generic[ExaminedCase]):
    """A common mistake. Each variant gives the answer of one program that makes it."""

    def __init__(self, explanation: str, *variants: Callable[[ExaminedCase], Answer]) -> None:
        self.explanation = explanation
        self.variants = variants


@dataclass(frozen=True)
class EdgeCase(Generic[ExaminedCase]):
    """A kind of input that is easy to overlook."""

    description: str  # This completes the phrase "inputs where".
    applies: Callable[[ExaminedCase], bool]


@dataclass(frozen=True)
class Lab(Generic[LabCase]):
    """The programming lab of one lesson."""

    lesson: str
    title: str
    task: str  # This is Markdown that also reads well as plain text.
    solution: Callable[..., Any]
    form: AnswerForm
    make_example: Callable[[], LabCase]
    make_cases: Callable[[], Iterable[LabCase]]
    mistakes: Sequence[Mistake[LabCase]]
    edge_cases: Sequence[EdgeCase[LabCase]]

    @property
    def function_name(self) -> str:
        return self.solution.__name__

    @cached_property
    def cases(self) -> list[LabCase]:
        """The inputs to test, smallest first."""
        return sorted(self.make_cases(), key=lambda case: case.size)

    def call_text(self, case: LabCase) -> str:
        """Return the call of the lab's function on an input, as Python source."""
        return f"{self.function_name}({', '.join(map(json.dumps, case.arguments))})"

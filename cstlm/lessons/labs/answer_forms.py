"""The forms that a lab's answer can take, and how to read them from what a function returns.

Any reasonable type is accepted, such as a list for a tuple, a Fraction, or one of numpy's numbers.
"""

import json
import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import NamedTuple, TypeAlias

Answer: TypeAlias = float | str | tuple[int, ...] | None

_TOLERANCE = 1e-6  # This is relative, and is wide enough for single precision.
_MAX_SHOWN_LENGTH = 40
_DIGITS = 7  # Two numbers that are further apart than the tolerance differ within these digits.


class WrongFormError(Exception):
    """A value that cannot be read as an answer of the required form."""


class AnswerForm(NamedTuple):
    """What a lab's function must return."""

    description: str
    convert: Callable[[object], Answer]

    def read(self, value: object) -> Answer:
        """Return the answer that a value represents, or raise WrongFormError."""
        return self.convert(_without_numpy(value))


def _without_numpy(value: object) -> object:
    return value.tolist() if hasattr(value, "tolist") else value


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, (Real, Decimal)):
        raise WrongFormError
    try:
        return float(value)
    except (OverflowError, ValueError):
        raise WrongFormError from None


def _whole_number(value: object) -> int:
    number = _number(_without_numpy(value))
    if not number.is_integer():
        raise WrongFormError
    return int(number)


def _whole_numbers(value: object, length: int) -> tuple[int, ...]:
    if not isinstance(value, (tuple, list)) or len(value) != length:
        raise WrongFormError
    return tuple(map(_whole_number, value))


def _string(value: object) -> str:
    if isinstance(value, (tuple, list)) and all(isinstance(each, str) for each in value):
        return "".join(value)
    if not isinstance(value, str):
        raise WrongFormError
    return str(value)


PROBABILITY = AnswerForm("a probability, as a single number", _number)
COUNT = AnswerForm("a count, as a single whole number", _whole_number)
STRING = AnswerForm("a string", _string)
INTERVAL = AnswerForm(
    "a pair of whole numbers (lb, rb), or None if the pattern does not occur",
    lambda value: None if value is None else _whole_numbers(value, 2),
)
FOUR_COUNTS = AnswerForm(
    "four whole numbers (c, left, right, surrounding)", lambda value: _whole_numbers(value, 4)
)


def same_answer(one: Answer, other: Answer) -> bool:
    """Return whether two answers are equal, allowing for floating-point error."""
    if isinstance(one, float) and isinstance(other, (int, float)):
        return math.isclose(one, other, rel_tol=_TOLERANCE, abs_tol=1e-12)
    return one == other


def format_answer(answer: Answer) -> str:
    """Return an answer as it would be written in Python, shortened if it is very long."""
    if isinstance(answer, float):
        return f"{answer:.{_DIGITS}g}"
    text = json.dumps(answer, ensure_ascii=False) if isinstance(answer, str) else str(answer)
    return text if len(text) <= _MAX_SHOWN_LENGTH else f"{text[:_MAX_SHOWN_LENGTH]}…"

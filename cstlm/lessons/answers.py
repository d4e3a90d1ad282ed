"""Checks a student's response against an expected answer, in any reasonable notation.

There is one class for each form of answer: integers, an interval of rows, real numbers, text, or
the letter of a choice. For example, 1/3, 0.33, 33% and (1+1)/6 are all accepted as a third.
Arithmetic is computed from its syntax tree, so a response is never executed.
"""

import ast
import math
import operator
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cstlm.errors import require_at_most
from cstlm.explanations import numbers

_SMALL_NUMBERS = "zero one two three four five six seven eight nine ten"
_NUMBER_WORDS = {name: str(n) for n, name in enumerate(_SMALL_NUMBERS.split())}
_NUMBER_WORDS |= {"none": "0", "never": "0", "once": "1", "twice": "2"}
_TO_PYTHON_OPERATORS = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "x": "*", "·": "*", "÷": "/", "^": "**"}
)
_OPERATIONS: dict[type[ast.operator], Callable[[float, float], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_ONE_MORE_DIGIT = "That is close, but not precise enough. Give one more digit."
_TWO_DIGITS = "That is rounded too far. Give two significant digits, not counting leading zeros."
_CHOICE_LETTERS = "abcdefgh"
_MAX_ANSWER_LENGTH = 200
_DEFAULT_TOLERANCE = 0.012  # the relative error that rounding intermediate results may cause


def require_short_answer(answer: str) -> None:
    """Raise UsageError for an answer that is too long for the parsers in this module."""
    require_at_most(_MAX_ANSWER_LENGTH, len(answer), "an answer", "characters")


class ExpectedAnswer(ABC):
    """An answer that a student's response can be compared with."""

    @property
    @abstractmethod
    def shown(self) -> str:
        """The answer as it is displayed."""

    @abstractmethod
    def matches(self, response: str) -> bool:
        """Return whether `response` is an acceptable way to write this answer."""

    def form_hint(self, response: str) -> str | None:
        """Explain why a response that does not match has the wrong form, or return None.

        A response that gets such a hint does not cost the student a try.
        """
        return None

    def right_parts(self, response: str) -> list[bool]:
        """Return whether each number is right, if the answer is a sequence of numbers."""
        return []


def _parse_integers(response: str) -> list[int] | None:
    """Return the integers in `response`, or None if it is not a list of integers.

    They may be labelled (lb=6), spelled out (two) or written as sums (2+2), with any separators.
    """
    if len(response) > _MAX_ANSWER_LENGTH:
        return None
    text = re.sub(r"[a-z]+", lambda word: _NUMBER_WORDS.get(word[0], word[0]), response.lower())
    # Drop labels, other words, the dots of 6..10, and the end of "6." or "6.0".
    text = re.sub(r"[^\s,;=]+\s*=|\b[a-z]+\b|\.\.+|(?<=\d)\.0*(?!\d)", " ", text)
    if not re.fullmatch(r"[\d\s,;:+\[\](){}\-–−…]*\d[\s\])}]*", text):
        return None
    return [sum(map(int, terms.split("+"))) for terms in re.findall(r"\d+(?: *\+ *\d+)*", text)]


@dataclass(frozen=True)
class ExpectedIntegers(ExpectedAnswer):
    """One or more non-negative integers. With `in_any_order`, `values` must be sorted."""

    values: Sequence[int]
    in_any_order: bool = False

    @property
    def shown(self) -> str:
        return numbers.comma_list(self.values)

    def _parse(self, response: str) -> list[int] | None:
        """Parse `response`, using the expected number of values to settle what is ambiguous.

        "1,200" is one number if one is expected, and "104" is three numbers if three are.
        """
        text, count = response.strip(), len(self.values)
        if count > 1 and len(text) == count and text.isdecimal():
            return [int(digit) for digit in text]
        has_thousands_commas = count == 1 and re.fullmatch(r"\d{1,3}(,\d{3})+", text)
        return _parse_integers(response.replace(",", "") if has_thousands_commas else response)

    def matches(self, response: str) -> bool:
        # The parser takes a dash for a separator, as in 6-10, and would read -2 as 2.
        is_negative = response.lstrip().startswith(("-", "−"))
        parsed = [] if is_negative else self._parse(response) or []
        return (sorted(parsed) if self.in_any_order else parsed) == list(self.values)

    def form_hint(self, response: str) -> str | None:
        parsed = self._parse(response)
        if parsed and (self.in_any_order or len(parsed) == len(self.values)):
            return None
        if self.in_any_order:
            return "Type one or more whole numbers, in any order."
        size = len(self.values)
        return "The answer is one whole number." if size == 1 else f"The answer has {size} numbers."

    def right_parts(self, response: str) -> list[bool]:
        if self.in_any_order:
            return []
        return [*map(operator.eq, self._parse(response) or [], self.values)]


def integers(*values: int) -> ExpectedIntegers:
    """Return the answer that consists of these integers, in this order."""
    return ExpectedIntegers(values)


@dataclass(frozen=True)
class ExpectedInterval(ExpectedAnswer):
    """A range of rows that includes both ends. A response gives the ends, or lists every row."""

    first: int
    last: int

    @property
    def shown(self) -> str:
        return numbers.interval((self.first, self.last))

    def matches(self, response: str) -> bool:
        rows = _parse_integers(response)
        if not rows:
            return False
        every_row = list(range(self.first, self.last + 1))
        return rows == [self.first, self.last] or sorted(rows) == every_row

    def form_hint(self, response: str) -> str | None:
        has_both_ends = len(_parse_integers(response) or ()) > 1
        return None if has_both_ends else "The answer has 2 numbers: the first row and the last."


def _evaluate(node: ast.expr) -> float:
    """Compute an arithmetic expression. Any other syntax raises ValueError."""
    match node:
        case ast.Constant(int() | float() as value):
            return float(value)
        case ast.UnaryOp(ast.USub(), operand):
            return -_evaluate(operand)
        case ast.BinOp(left, operation, right) if type(operation) in _OPERATIONS:
            return float(_OPERATIONS[type(operation)](_evaluate(left), _evaluate(right)))
    raise ValueError


def _normalize_arithmetic(response: str) -> str:
    """Rewrite a response in Python's notation, except for any percent signs."""
    text = re.split("[=≈~]", response.lower())[-1]  # "P = 1/3" is read as "1/3".
    text = text.translate(_TO_PYTHON_OPERATORS).strip().removesuffix(".")
    # The comma of 1,200 separates thousands. That of 0,333 or 1,5 is a decimal comma.
    if re.search(r"(?<![\d.])[1-9]\d*,\d{3}\b", text):
        text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text)
    text = re.sub(" in | out of ", "/", text).replace(",", ".")
    return re.sub(r"(?<![\d.])0+(?=\d)", "", text)  # Python rejects leading zeros.


def _parse_real(response: str) -> tuple[float, float] | None:
    """Return the value of a number or an expression, and its possible rounding error.

    That error is half a unit of the last digit for a single number, and 0 for an expression.
    Return None if `response` is neither.
    """
    if len(response) > _MAX_ANSWER_LENGTH:
        return None
    text = _normalize_arithmetic(response)
    if not re.fullmatch(r"[\d\s.e()*/+%-]+", text):
        return None
    expression = re.sub(r"([\d.]+)\s*%", r"(\1/100)", text)
    try:
        value = _evaluate(ast.parse(expression, mode="eval").body)
    except (SyntaxError, ValueError, ArithmeticError, RecursionError):
        return None
    number = re.fullmatch(r"-?\d*(?:\.(\d*))?(?:e([-+]?\d{1,3}))?\s*(%?)", text)
    if not number:
        return value, 0
    decimals, exponent, percent_sign = number.groups(default="")
    last_digit_exponent = int(exponent or 0) - len(decimals) - (2 if percent_sign else 0)
    return value, 10.0 ** min(last_digit_exponent, 99) / 2  # The cap prevents an overflow.


@dataclass(frozen=True)
class ExpectedReal(ExpectedAnswer):
    """A probability or another real number. Two significant digits are enough."""

    value: float
    tolerance: float = _DEFAULT_TOLERANCE  # relative to the value

    @property
    def shown(self) -> str:
        return numbers.decimal(self.value)

    def is_near(self, response: str, min_digits: int) -> bool:
        """Return whether `response` is within the tolerance, or is the answer correctly rounded.

        Rounding is accepted only if it keeps at least `min_digits` significant digits.
        """
        if not (parsed := _parse_real(response)):
            return False
        value, half_unit = parsed
        # The factors 1.999 and 1.0001 are 2 and 1, with a margin for floating-point error.
        has_enough_digits = abs(value) >= 1.999 * half_unit * 10 ** (min_digits - 1)
        rounding_error = half_unit * 1.0001 if has_enough_digits else 0
        # A fraction of two integers involves no rounding, so it must be closer.
        is_fraction = re.fullmatch(r"\s*\d+\s*/\s*\d+\s*", response)
        tolerance = self.tolerance / 6 if is_fraction else self.tolerance
        return abs(value - self.value) <= max(rounding_error, tolerance * abs(self.value), 1e-300)

    def matches(self, response: str) -> bool:
        return self.is_near(response, min_digits=2)

    def form_hint(self, response: str) -> str | None:
        if not (parsed := _parse_real(response)):
            return "Type a number such as 0.25, 1/4 or 25%, or a calculation such as (1+2)/12."
        if self.is_near(response, min_digits=1):
            # Rounding 0.00567 to 0.01 loses even its first significant digit.
            keeps_first_digit = abs(self.value) >= 1.9 * parsed[1]
            return _ONE_MORE_DIGIT if keeps_first_digit else _TWO_DIGITS
        is_percentage = self.value < 1 and self.matches(f"{response}%")
        return "If that is a percentage, end it with %." if is_percentage else None


@dataclass(frozen=True)
class ExpectedReals(ExpectedAnswer):
    """Several real numbers in a fixed order, each with twice the usual tolerance."""

    values: Sequence[float]

    @property
    def shown(self) -> str:
        return ", ".join(map(numbers.trimmed, self.values))

    @staticmethod
    def _split(response: str) -> list[str]:
        """Split `response` into numbers, keeping fractions together and dropping labels (D1=)."""
        text = re.sub(r"\s*/\s*", "/", response)
        text = re.sub(r"[^\s,;=]+\s*=", " ", text)
        return re.findall(r"[^\s,;\[\]]+", text)

    @property
    def _parts(self) -> list[ExpectedReal]:
        return [ExpectedReal(value, tolerance=2 * _DEFAULT_TOLERANCE) for value in self.values]

    def right_parts(self, response: str) -> list[bool]:
        return [*map(ExpectedReal.matches, self._parts, self._split(response))]

    def matches(self, response: str) -> bool:
        return len(self._split(response)) == len(self.values) and all(self.right_parts(response))

    def form_hint(self, response: str) -> str | None:
        parts = self._split(response)
        if len(parts) != len(self.values):
            return f"The answer has {numbers.counted(len(self.values), 'number')}."
        is_close = all(
            expected.is_near(part, min_digits=1)
            for expected, part in zip(self._parts, parts, strict=True)
        )
        return _TWO_DIGITS if is_close else None


@dataclass(frozen=True)
class ExpectedText(ExpectedAnswer):
    """A word, or a string of symbols or bits. Spaces, separators and quotes are optional."""

    text: str

    @property
    def shown(self) -> str:
        return self.text

    def _normalize(self, text: str) -> str:
        """Remove whitespace, and any separators and quotes that are not part of the answer."""
        ignored = "".join(mark for mark in ",;[]()'\"‘’“”`" if mark not in self.text)
        return re.sub(f"[\\s{re.escape(ignored)}]", "", text).replace("−", "-")

    def matches(self, response: str) -> bool:
        is_bits = not self.text.strip("01")
        if is_bits:  # Bits can be given as the turns of a path through the wavelet tree.
            response = response.lower().replace("left", "0").replace("right", "1")
        return self._normalize(response) == self._normalize(self.text)

    def form_hint(self, response: str) -> str | None:
        if self._normalize(response).lower() == self._normalize(self.text).lower():
            return "Check your capital letters. The model distinguishes upper and lower case."
        return None


@dataclass(frozen=True)
class ExpectedChoice(ExpectedAnswer):
    """One choice of a multiple-choice question, given by its letter or its number from 1."""

    number: int  # from 0
    choice_count: int

    @property
    def shown(self) -> str:
        return _CHOICE_LETTERS[self.number]

    def _parse(self, response: str) -> int | None:
        text = response.strip(" ().").lower()
        for number in range(self.choice_count):
            if text in (_CHOICE_LETTERS[number], str(number + 1)):
                return number
        return None

    def matches(self, response: str) -> bool:
        return self._parse(response) == self.number

    def form_hint(self, response: str) -> str | None:
        last = _CHOICE_LETTERS[self.choice_count - 1]
        return f"Type one letter, from a to {last}." if self._parse(response) is None else None


def infer_expected_answer(printed: str, is_text: bool) -> ExpectedAnswer:
    """Infer the form of an answer from the printed value of a fact.

    With `is_text`, digits are read as symbols or bits rather than as numbers.
    """
    require_short_answer(printed)
    if ends := re.fullmatch(r"\[(\d+), (\d+)\]", printed):
        return ExpectedInterval(int(ends[1]), int(ends[2]))
    if is_text:
        return ExpectedText(printed)
    parts = printed.split(", ")
    if all(re.fullmatch(r"(0|[1-9]\d{0,17})(,\d{3})*", part) for part in parts):
        return ExpectedIntegers([int(part.replace(",", "")) for part in parts])
    values = [parsed[0] for parsed in map(_parse_real, parts) if parsed]
    if len(values) < len(parts) or not re.search(r"\d[.%e]", printed):
        return ExpectedText(printed)
    return ExpectedReals(values) if len(values) > 1 else ExpectedReal(values[0])

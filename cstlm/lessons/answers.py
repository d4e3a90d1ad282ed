"""What counts as the answer: any fair way of writing it."""

import ast
import math
import operator
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cstlm.explanations import numbers

_SMALL_NUMBERS = "zero one two three four five six seven eight nine ten"
_NUMBER_WORDS = {name: str(n) for n, name in enumerate(_SMALL_NUMBERS.split())}
_NUMBER_WORDS |= {"none": "0", "never": "0", "once": "1", "twice": "2"}
_SIGNS = str.maketrans({"−": "-", "–": "-", "×": "*", "x": "*", "·": "*", "÷": "/", "^": "**"})
_OPERATIONS: dict[type[ast.operator], Callable[[float, float], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_LONGEST = 200
_ROUNDING = 0.012  # what a student may lose by rounding on the way, as a share of the value


class Expected(ABC):
    @property
    @abstractmethod
    def shown(self) -> str: ...

    @abstractmethod
    def matches(self, given: str) -> bool: ...

    def form_hint(self, given: str) -> str | None:
        """Why `given` is no answer of this form at all. That costs no try."""
        return None

    def right_parts(self, given: str) -> list[bool]:
        """Of an answer that is several numbers."""
        return []


def _whole_numbers(given: str) -> list[int] | None:
    """They may be named, as in lb=6, be sums, and be set apart in any way."""
    words = re.sub(r"[a-z]+", lambda each: _NUMBER_WORDS.get(each[0], each[0]), given.lower())
    bare = re.sub(r"[^\s,;=]+\s*=|\b[a-z]+\b|\.\.+|(?<=\d)\.0*(?!\d)", " ", words)
    if len(bare) > _LONGEST or not re.fullmatch(r"[\d\s,;:+\[\](){}\-–−…]*\d[\s\])}]*", bare):
        return None
    return [sum(map(int, each.split("+"))) for each in re.findall(r"\d+(?: *\+ *\d+)*", bare)]


@dataclass(frozen=True)
class Wholes(Expected):
    values: Sequence[int]
    in_any_order: bool = False

    @property
    def shown(self) -> str:
        return ", ".join(map(str, self.values))

    def _read(self, given: str) -> list[int] | None:
        is_grouped = len(self.values) == 1 and re.fullmatch(r"\s*\d{1,3}(,\d{3})+\s*", given)
        found = _whole_numbers(given.replace(",", "") if is_grouped else given)
        is_run_together = found and len(found) == 1 < len(self.values) == len(given.strip())
        return (
            [*map(int, given.strip())] if is_run_together and given.strip().isdecimal() else found
        )

    def matches(self, given: str) -> bool:
        found = [] if given.lstrip().startswith(("-", "−")) else self._read(given) or []
        return (sorted(found) if self.in_any_order else found) == list(self.values)

    def form_hint(self, given: str) -> str | None:
        if (found := self._read(given)) and (self.in_any_order or len(found) == len(self.values)):
            return None
        size = "some" if self.in_any_order else len(self.values)
        return "The answer is one whole number." if size == 1 else f"The answer has {size} numbers."

    def right_parts(self, given: str) -> list[bool]:
        found = [] if self.in_any_order else self._read(given) or []
        return [*map(operator.eq, found, self.values)]


def whole(*values: int) -> Wholes:
    return Wholes(values)


@dataclass(frozen=True)
class Interval(Expected):
    first: int
    last: int

    @property
    def shown(self) -> str:
        return numbers.interval((self.first, self.last))

    def matches(self, given: str) -> bool:
        found = _whole_numbers(given) or []
        return (
            found == [self.first, self.last]
            or sorted(found) == [*range(self.first, self.last + 1)] != []
        )

    def form_hint(self, given: str) -> str | None:
        is_pair = len(_whole_numbers(given) or ()) > 1
        return None if is_pair else "The answer has 2 numbers: the first row and the last."


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(int() | float() as value):
            return float(value)
        case ast.UnaryOp(ast.USub(), operand):
            return -_value(operand)
        case ast.BinOp(left, operation, right) if type(operation) in _OPERATIONS:
            return float(_OPERATIONS[type(operation)](_value(left), _value(right)))
    raise ValueError


def _read_amount(given: str) -> tuple[float, float] | None:
    """A number or a sum; and half a unit of its last digit, if it is written as a decimal."""
    text = re.split("[=≈~]", given.lower())[-1].translate(_SIGNS).strip().removesuffix(".")
    text = (
        re.sub(r"(?<=\d),(?=\d{3}\b)", "", text)
        if re.search(r"(?<![\d.])[1-9]\d*,\d{3}\b", text)
        else text
    )
    text = re.sub(r"(?<![\d.])0+(?=\d)", "", re.sub(" in | out of ", "/", text).replace(",", "."))
    plain = re.fullmatch(r"-?\d*(?:\.(\d*))?(?:e(-?\d{1,3}))?\s*(%?)", text)
    try:
        if len(text) > _LONGEST or not re.fullmatch(r"[\d\s.e()*/+%-]+", text):
            return None
        value = _value(ast.parse(re.sub(r"([\d.]+)\s*%", r"(\1/100)", text), mode="eval").body)
    except (SyntaxError, ValueError, ArithmeticError, RecursionError):
        return None
    if not plain:
        return value, 0
    power = int(plain[2] or 0) - len(plain[1] or "") - 2 * len(plain[3])
    return value, 10.0 ** min(power, 99) / 2


@dataclass(frozen=True)
class Amount(Expected):
    """A probability or another real number. Two significant digits are enough."""

    value: float
    also: float | None = None  # what the textbook's shorter formula gives
    slack: float = _ROUNDING

    @property
    def shown(self) -> str:
        return numbers.decimal(self.value)

    def _is_near(self, given: str, least_digits: int) -> bool:
        if not (found := _read_amount(given)):
            return False
        value, half_unit = found
        rounding = half_unit if abs(value) >= 1.999 * half_unit * 10 ** (least_digits - 1) else 0
        is_fraction = re.fullmatch(r"\s*\d+\s*/\s*\d+\s*", given)
        slack = self.slack / 6 if is_fraction else self.slack
        wanted = [self.value, *([] if self.also is None else [self.also])]
        return any(
            abs(value - each) <= max(rounding * 1.0001, slack * abs(each), 1e-300)
            for each in wanted
        )

    def matches(self, given: str) -> bool:
        return self._is_near(given, 2)

    def form_hint(self, given: str) -> str | None:
        if not _read_amount(given):
            return "Type a number, such as 0.25, 1/4 or 25%. A sum such as (1+2)/12 will do too."
        if self._is_near(given, 1):
            return "That is rounded too far. Give one more digit."
        is_percentage = self.value < 1 and self._is_near(f"{given}%", 2)
        return "If that is a percentage, end it with %." if is_percentage else None


@dataclass(frozen=True)
class Amounts(Expected):
    values: Sequence[float]

    @property
    def shown(self) -> str:
        return ", ".join(map(numbers.short, self.values))

    @staticmethod
    def _pieces(given: str) -> list[str]:
        bare = re.sub(r"[^\s,;=]+\s*=", " ", re.sub(r"\s*/\s*", "/", given))
        return re.findall(r"[^\s,;\[\]]+", bare)

    def right_parts(self, given: str) -> list[bool]:
        pairs = zip(self.values, self._pieces(given), strict=False)
        return [Amount(value, slack=2 * _ROUNDING).matches(piece) for value, piece in pairs]

    def matches(self, given: str) -> bool:
        return len(self._pieces(given)) == len(self.values) and all(self.right_parts(given))

    def form_hint(self, given: str) -> str | None:
        size = len(self.values)
        return None if len(self._pieces(given)) == size else f"The answer has {size} numbers."


@dataclass(frozen=True)
class ExpectedText(Expected):
    """A word, or a string of symbols or bits, with or without gaps and quotes."""

    text: str

    @property
    def shown(self) -> str:
        return self.text

    def _bare(self, text: str) -> str:
        loose = (each for each in ",;[]()'\"‘’“”`" if each not in self.text)
        return re.sub(f"[\\s{re.escape(''.join(loose))}]", "", text).replace("−", "-")

    def matches(self, given: str) -> bool:
        if not self.text.strip("01"):  # bits are also the turns of a path
            given = given.lower().replace("left", "0").replace("right", "1")
        return self._bare(given) == self._bare(self.text)

    def form_hint(self, given: str) -> str | None:
        is_case = self._bare(given).lower() == self._bare(self.text).lower()
        return "Mind the capitals: to the model they make another symbol." if is_case else None


LETTERS = "abcdefgh"


@dataclass(frozen=True)
class Letter(Expected):
    number: int  # of the choice, from 0
    choices: int

    @property
    def shown(self) -> str:
        return LETTERS[self.number]

    def _read(self, given: str) -> int | None:
        bare = given.strip(" ().").lower()
        return next((n for n in range(self.choices) if bare in (LETTERS[n], str(n + 1))), None)

    def matches(self, given: str) -> bool:
        return self._read(given) == self.number

    def form_hint(self, given: str) -> str | None:
        last = LETTERS[self.choices - 1]
        return f"Type one letter, from a to {last}." if self._read(given) is None else None


def expected_of(value: str, is_bits: bool) -> Expected:
    """From a fact, as it is printed."""
    if ends := re.fullmatch(r"\[(\d+), (\d+)\]", value):
        return Interval(int(ends[1]), int(ends[2]))
    pieces = value.split(", ")
    if not is_bits and all(re.fullmatch(r"(0|[1-9]\d{0,17})(,\d{3})*", each) for each in pieces):
        return Wholes([int(each.replace(",", "")) for each in pieces])
    found = [_read_amount(each) for each in pieces]
    amounts = [each[0] for each in found if each]
    if is_bits or len(amounts) < len(pieces) or not re.search(r"\d[.%e]", value):
        return ExpectedText(value)
    return Amounts(amounts) if amounts[1:] else Amount(amounts[0])

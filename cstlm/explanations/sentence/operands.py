"""Rounds the operands of a worked formula so that a calculator gives the result that is shown.

The usual digits are often enough. But 1 − 0.988 has only two significant digits, and a rounded
discount that is multiplied by a million is wrong by hundreds. `digits_needed` finds how many extra
digits a formula needs, and the other functions write an operand with that many.
"""

import sys
from collections.abc import Callable

from cstlm.explanations import numbers

_MAX_EXTRA_DIGITS = 8


def amount(number: float, extra_digits: int) -> str:
    """Format a discount or a discounted mass as `numbers.trimmed` does, but with extra digits."""
    decimals = (3 if number < 100 else 1) + extra_digits
    return f"{number:.{decimals}f}".rstrip("0").rstrip(".")


def _extended(usual: str, value: float, extra_digits: int) -> str:
    """Write `value` in the notation of its `usual` text, but with extra decimals."""
    if not extra_digits or value < sys.float_info.min:
        return usual
    mantissa, is_scientific, exponent = usual.removesuffix("%").partition("e")
    scale = 0.01 if usual.endswith("%") else value_of(f"1e{exponent or 0}")
    decimals = len(mantissa.partition(".")[2]) + extra_digits
    unit = "%" if usual.endswith("%") else is_scientific + exponent
    return f"{value / scale:.{decimals}f}{unit}"


def probability(log10: float, extra_digits: int) -> str:
    """Format a probability as `numbers.probability` does, but with extra digits."""
    return _extended(numbers.probability(log10), 10**log10, extra_digits)


def decimal(value: float, extra_digits: int) -> str:
    """Format a number as `numbers.decimal` does, but with extra digits."""
    return _extended(numbers.decimal(value).replace(numbers.MINUS, "-"), value, extra_digits)


def percent(share: float, extra_digits: int) -> str:
    """Format a share as `numbers.fine_percent` does, but with extra digits."""
    return _extended(numbers.fine_percent(share), share, extra_digits)


def value_of(operand: str) -> float:
    """Return the number that a reader would type into a calculator for a formatted operand."""
    text = operand.replace(numbers.MINUS, "-").replace(",", "").removeprefix(">")
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def digits_needed(result: str, recompute: Callable[[int], str]) -> int:
    """Return the fewest extra digits with which `recompute` gives the `result` that is shown.

    Return 0 if no number of digits does, as when the result is too small for a float.
    """
    return next((extra for extra in range(_MAX_EXTRA_DIGITS) if recompute(extra) == result), 0)

"""What makes a model of an index: an order and a method, as they are passed or typed."""

import math
from typing import NamedTuple, TypeAlias

from cstlm.errors import UsageError
from cstlm.model.smoothing._methods import METHODS, Method, ModifiedKneserNey

# A level, whether it is the top, and (D1, D2, D3+) for all contexts or for each class of them.
TunedSet: TypeAlias = tuple[int, bool, tuple[tuple[float, ...], ...]]

DEFAULT_METHOD: Method = ModifiedKneserNey()
METHOD_NAMES = ", ".join(dict.fromkeys(kind.name for kind in METHODS))
_LARGEST_ORDER = 2**62  # no text is as long, so a larger one gives the same
_SMALLEST_PARAMETER, _LARGEST_PARAMETER = 1e-12, 1e12  # well within what a double can weigh


class ModelSettings(NamedTuple):
    order: int | None = None
    method: Method = DEFAULT_METHOD
    reuse: bool = True
    cache: bool = True


def checked_order(order: object) -> int | None:
    if order is None or (isinstance(order, float) and order == math.inf):
        return None
    if isinstance(order, bool) or not hasattr(order, "__index__") or order.__index__() < 1:
        raise UsageError(f"the order must be 1 or more, or None for infinite, not {order!r}")
    return min(int(order.__index__()), _LARGEST_ORDER)


def read_order(text: str) -> int | None:
    """An order as it is typed."""
    if text.strip().lower() in ("inf", "∞"):
        return None
    if not (text.strip().isdecimal() and len(text) < 100 and int(text) >= 1):
        raise UsageError(f"{text!r} is no order: give a number from 1 up, or inf")
    return int(text)


def read_orders(text: str) -> list[int | None]:
    return list(dict.fromkeys(read_order(part) for part in text.split(",")))


def _with_parameter(kind: type[Method], text: str) -> Method:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    example = f"as in {kind.name}:{kind.default:g}"
    if not 0 < value < kind.limit:
        bounds = "above 0" if kind.limit == math.inf else f"between 0 and {kind.limit:g}"
        raise UsageError(
            f"{kind.symbol} of {kind.name} must be a number {bounds}, {example}, not {text!r:.30}"
        )
    if not _SMALLEST_PARAMETER <= value <= _LARGEST_PARAMETER:
        raise UsageError(
            f"{kind.symbol} of {kind.name} is too far from 1 to compute with; keep it within "
            f"{_SMALLEST_PARAMETER:g} and {_LARGEST_PARAMETER:g}, {example}"
        )
    return kind(value)


def read_method(text: object) -> Method:
    """A name, and after a colon perhaps its parameter."""
    if isinstance(text, Method):
        return text
    name, colon, parameter = text.partition(":") if isinstance(text, str) else ("", "", "")
    kinds = [kind for kind in METHODS if kind.name == name.strip().lower()]
    if not kinds:
        raise UsageError(f"the smoothing must be one of {METHOD_NAMES}, not {text!r:.40}")
    if colon and not kinds[-1].symbol:
        raise UsageError(f"{kinds[-1].name} has no parameter; write its name alone")
    return _with_parameter(kinds[-1], parameter) if colon else kinds[0]()


def read_methods(text: str) -> list[Method]:
    return list(dict.fromkeys(read_method(part) for part in text.split(",")))

"""The settings that turn an index into a model, and how they are checked and parsed.

The library, the command line and the lessons all read orders and smoothing methods through here.
"""

import math
from typing import NamedTuple, TypeAlias

from cstlm.errors import UsageError
from cstlm.model.smoothing._methods import METHODS, Method, ModifiedKneserNey

# The tuned discounts of one level: the level, whether it is the top level, and (D1, D2, D3+),
# either once for all contexts or once for each class of context.
TunedSet: TypeAlias = tuple[int, bool, tuple[tuple[float, ...], ...]]

DEFAULT_METHOD: Method = ModifiedKneserNey()
METHOD_NAMES = ", ".join(dict.fromkeys(kind.name for kind in METHODS))
_ALIASES = {"add-one": "add-k:1", "laplace": "add-k:1"}  # the textbook names of special cases
_MAX_ORDER = 2**62  # No text is this long, so a larger order gives the same model.
_MIN_PARAMETER, _MAX_PARAMETER = 1e-12, 1e12  # A double computes safely within these.


class ModelSettings(NamedTuple):
    """An order (None for infinite), a smoothing method, and the paper's two optimisations.

    `reuse` takes a word's contexts from the previous word's search, and `cache` uses the
    precomputed counts. Neither changes a result.
    """

    order: int | None = None
    method: Method = DEFAULT_METHOD
    reuse: bool = True
    cache: bool = True


def checked_order(order: object) -> int | None:
    """Return an order from a caller as an int, or None for infinite, or raise UsageError."""
    if order is None or (isinstance(order, float) and order == math.inf):
        return None
    if isinstance(order, bool) or not hasattr(order, "__index__") or order.__index__() < 1:
        raise UsageError(f"the order must be 1 or more, or None for infinite, not {order!r}")
    return min(int(order.__index__()), _MAX_ORDER)


def parse_order(text: str) -> int | None:
    """Parse an order such as "5" or "inf". None means infinite."""
    if text.strip().lower() in ("inf", "∞"):
        return None
    if not (text.strip().isdecimal() and len(text) < 100 and int(text) >= 1):
        raise UsageError(f"{text!r} is not a valid order; use a number from 1 up, or inf")
    return int(text)


def parse_orders(text: str) -> list[int | None]:
    """Parse a comma-separated list of orders, and drop repeats."""
    return list(dict.fromkeys(parse_order(part) for part in text.split(",")))


def _with_parameter(kind: type[Method], text: str) -> Method:
    """Return the method with the parameter that `text` spells, if that is in range."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    example = f"as in {kind.name}:{kind.default:g}"
    if not 0 < value < kind.limit:
        bounds = "above 0" if kind.limit == math.inf else f"between 0 and {kind.limit:g}"
        raise UsageError(
            f"the parameter {kind.symbol} of {kind.name} must be a number {bounds}, {example}, not "
            f"{text!r:.30}"
        )
    if not _MIN_PARAMETER <= value <= _MAX_PARAMETER:
        raise UsageError(
            f"the parameter {kind.symbol} of {kind.name} is too large or too small to compute "
            f"with; keep it between {_MIN_PARAMETER:g} and {_MAX_PARAMETER:g}, {example}"
        )
    return kind(value)


def parse_method(text: object) -> Method:
    """Parse a smoothing method such as "mkn" or "add-k:0.5". A Method is returned as it is."""
    if isinstance(text, Method):
        return text
    name, colon, parameter = text.partition(":") if isinstance(text, str) else ("", "", "")
    name = name.strip().lower()
    if name in _ALIASES:
        if colon:
            raise UsageError(
                f"{name} means {_ALIASES[name]} and takes no parameter; remove the parameter, or "
                "use add-k to choose your own value"
            )
        return parse_method(_ALIASES[name])
    classes = [kind for kind in METHODS if kind.name == name]
    if not classes:
        names = ", ".join([METHOD_NAMES, *_ALIASES])
        raise UsageError(f"the smoothing method must be one of {names}, not {text!r:.40}")
    if not colon:
        return classes[0]()
    if not classes[-1].symbol:
        raise UsageError(f"{classes[-1].name} takes no parameter; remove the colon and the value")
    return _with_parameter(classes[-1], parameter)


def parse_methods(text: str) -> list[Method]:
    """Parse a comma-separated list of smoothing methods, and drop repeats."""
    return list(dict.fromkeys(parse_method(part) for part in text.split(",")))

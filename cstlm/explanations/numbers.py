"""Formats numbers for people to read, so that every screen and command writes them alike.

Import the module and call, for example, `numbers.percent(share)`. A share is a fraction from 0 to
1. A probability that might underflow a float is passed as its log10.
"""

import math
from collections.abc import Iterable, Sequence

from cstlm.index.counts import closed_interval
from cstlm.plurals import counted as counted

MINUS = "−"
HUGE_PERPLEXITY = 1e9  # From here on, a perplexity is written with a power of ten.
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MIN_PERCENT_SHARE = 1e-7  # A smaller share would have too many zeros as a percentage.


def signed(number: float, digits: int = 3) -> str:
    """Format a number with fixed decimals, a typographic minus sign, and ∞ for infinity."""
    return f"{number:.{digits}f}".replace("-", MINUS).replace("inf", "∞")


def probability(log10: float) -> str:
    """Format a probability with four significant digits, or with three and a power of ten.

    Working from the logarithm means that no probability is too small to show.
    """
    if log10 == -math.inf:
        return "0"
    if log10 >= -3:
        return f"{10**log10:#.4g}"
    # The small offset turns a mantissa of 9.996 into 1.00 of the next power, instead of 10.00.
    exponent = math.floor(log10 + 2e-4)
    return f"{10 ** (log10 - exponent):.2f}e{MINUS}{-exponent}"


def trimmed(number: float, thousands_separator: str = "") -> str:
    """Format a discount or a sum of discounts, with no trailing zeros."""
    digits = 3 if number < 100 else 1
    return f"{number:{thousands_separator}.{digits}f}".rstrip("0").rstrip(".")


def in_full(value: float) -> str:
    """Format a value that has been rounded already, with no exponent and no trailing zeros."""
    return f"{value:.12f}".rstrip("0").rstrip(".") if value < 1 else f"{value:.12g}"


def subscript(number: int) -> str:
    return str(number).translate(_SUBSCRIPTS)


def ordinal(number: int) -> str:
    """Return "1st", "2nd", "11th" and so on."""
    is_teen = number % 100 // 10 == 1
    suffix = "th" if is_teen else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{suffix}"


def perplexity(
    value: float,
    scientific_from: float = HUGE_PERPLEXITY,
    *,
    decimals: int = 2,
    thousands_separator: str = ",",
) -> str:
    """Format a perplexity, with a power of ten if it is huge, as in 9.3e+66.

    NaN, from a model whose scores are not probabilities, is "none".
    """
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "∞"
    if value >= scientific_from:
        return f"{value:.1e}"
    return f"{value:{thousands_separator}.{decimals}f}"


def precise_perplexity(value: float, decimals: int = 6) -> str:
    """Format a perplexity for a command's table, where it may be compared with another tool's."""
    return perplexity(value, decimals=decimals, thousands_separator="")


def percent(share: float) -> str:
    """Format a share as a whole percentage, without rounding it to 0% or 100%."""
    if 0 < share < 0.005:
        return "<1%"
    # A share of exactly 1 may have been computed as 0.9999999999999999.
    return ">99%" if 0.995 <= round(share, 12) < 1 else f"{share:.0%}"


def opening_percent(share: float) -> str:
    """Format a share as `percent` does, but with a word for ">" or "<", to start a sentence."""
    return percent(share).replace(">", "Over ").replace("<", "Under ")


def fine_percent(share: float) -> str:
    """Format a probability as a percentage of two or more digits, or as a power of ten if tiny."""
    if not share:
        return "0%"
    if share >= 0.01:
        return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"
    if share >= _MIN_PERCENT_SHARE:
        digits = -math.floor(math.log10(share)) - 1
        return f"{share:.{digits}%}"
    return probability(math.log10(share))


def coarse_percent(share: float) -> str:
    """Format a probability as a whole percentage, or with one significant digit if below 1%."""
    if share >= 0.0095 or not share:
        return percent(share)
    share = float(f"{share:.0e}")
    if share >= _MIN_PERCENT_SHARE:
        digits = -math.floor(math.log10(share)) - 2
        return f"{share:.{digits}%}"
    return "≈0%"


def log10_percent(log10: float) -> str:
    """Format a probability as `fine_percent` does, from its log10, so that it cannot underflow."""
    return fine_percent(10**log10) if log10 >= -7 or log10 == -math.inf else probability(log10)


def byte_size(size: float) -> str:
    for unit, scale in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:.1f} {unit}"
    return f"{size:.0f} B"


def seconds(time: float) -> str:
    return f"{time:.2f} s" if time >= 0.1 else f"{1000 * time:.1f} ms"


def time_left(elapsed: float, share_done: float) -> str:
    """Estimate the remaining time from the pace so far. Return "" if it is too early to tell."""
    if elapsed < 1 or share_done < 0.002:
        return ""
    left = elapsed * (1 - share_done) / share_done
    if left < 100:
        return f"about {max(left, 1):.0f} s left"
    return f"about {left / 60:.0f} min left" if left < 6000 else f"about {left / 3600:.1f} h left"


def order_name(order: int | None) -> str:
    return "∞" if order is None else str(order)


def times(count: int) -> str:
    """Return "once", "twice", "3 times" and so on."""
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def interval(closed: tuple[int, int] | None) -> str:
    """Format a closed interval of rows as "[lb, rb]", or an empty one as "none".

    Thousands separators are left out, because they would be confused with the comma in the middle.
    """
    return f"[{closed[0]}, {closed[1]}]" if closed else "none"


def rows(half_open: tuple[int, int]) -> str:
    """Format one of the engine's half-open ranges of rows as the paper's closed interval."""
    return interval(closed_interval(*half_open))


def comma_list(counts: Iterable[int]) -> str:
    """Join any number of counts with commas."""
    return ", ".join(map(str, counts))


def and_list(items: Sequence[str]) -> str:
    """Join phrases as in prose: "a", "a and b", or "a, b and c"."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def decimal(value: float) -> str:
    """Format a number with three significant digits, and a power of ten only if it is tiny.

    A number of 1,000 or more keeps all the digits of its whole part.
    """
    if abs(value) >= 1000 or not value:
        text = f"{value:,.0f}"
    elif abs(value) >= 1e-6:
        digits = 2 - math.floor(math.log10(abs(value)))
        text = f"{value:.{digits}f}".rstrip("0").rstrip(".") if digits else f"{value:.0f}"
    else:
        text = f"{value:.2e}"
    return text.replace("-", MINUS)


def json_safe(value: object) -> object:
    """Return a copy that JSON can hold: tuples become lists, and infinities and NaN become None."""
    if isinstance(value, dict):
        return {key: json_safe(each) for key, each in value.items()}
    if isinstance(value, (list, tuple)):
        return [json_safe(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

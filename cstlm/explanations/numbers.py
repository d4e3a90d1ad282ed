"""Numbers as people read them."""

import math

from cstlm.index.counts import closed_interval

MINUS = "−"
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def signed(number: float, digits: int = 3) -> str:
    return f"{number:.{digits}f}".replace("-", MINUS).replace("inf", "∞")


def probability(log10: float) -> str:
    """Four significant digits, from the logarithm, so that no probability is too small to show."""
    if log10 == -math.inf:
        return "0"
    if log10 >= -3:
        return f"{10**log10:#.4g}"
    exponent = math.floor(log10 + 2e-4)  # so that 9.996 becomes 1.00 of the next power
    return f"{10 ** (log10 - exponent):.2f}e{MINUS}{-exponent}"


def short(number: float, separator: str = "") -> str:
    """A discount or a sum of them, with no trailing zeros."""
    return f"{number:{separator}.{3 if number < 100 else 1}f}".rstrip("0").rstrip(".")


def subscript(number: int) -> str:
    return str(number).translate(_SUBSCRIPTS)


def ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if number % 100 // 10 == 1 else number % 10, "th")
    return f"{number:,}{ending}"


def perplexity(value: float, longest: float = 1e9) -> str:
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "∞"
    return f"{value:,.2f}" if value < longest else f"{value:.2e}"


def percent(share: float) -> str:
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def chance(share: float) -> str:
    """A probability as a percentage, with two digits or more; a tiny one as a power of ten."""
    if share >= 0.01 or not share:
        return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}" if share else "0%"
    return (
        f"{share:.{-math.floor(math.log10(share)) - 1}%}"
        if share >= 1e-7
        else probability(math.log10(share))
    )


def brief(share: float) -> str:
    """A probability as a whole percentage, or with one digit if it is below that."""
    if share >= 0.0095 or not share:
        return percent(share)
    share = float(f"{share:.0e}")
    return f"{share:.{-math.floor(math.log10(share)) - 2}%}" if share >= 1e-7 else "≈0%"


def likelihood(log10: float) -> str:
    """A `chance`, from its logarithm, which may be too small for a float."""
    return chance(10**log10) if log10 >= -7 or log10 == -math.inf else probability(log10)


def byte_size(size: float) -> str:
    for unit, scale in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:.1f} {unit}"
    return f"{size:.0f} B"


def seconds(time: float) -> str:
    return f"{time:.2f} s" if time >= 0.1 else f"{1000 * time:.1f} ms"


def time_left(spent: float, done: float) -> str:
    """At the pace so far. It is empty until that can be told."""
    if spent < 1 or done < 0.002:
        return ""
    left = spent * (1 - done) / done
    if left < 100:
        return f"about {max(left, 1):.0f} s left"
    return f"about {left / 60:.0f} min left" if left < 6000 else f"about {left / 3600:.1f} h left"


def order_name(order: int | None) -> str:
    return "∞" if order is None else str(order)


def counted(count: int, noun: str, plural: str = "") -> str:
    """ "1 row", "2 rows"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def interval(closed: tuple[int, int] | None) -> str:
    """Rows have no thousands separators, which would be taken for the comma between them."""
    return f"[{closed[0]}, {closed[1]}]" if closed else "none"


def rows(half_open: tuple[int, int]) -> str:
    return interval(closed_interval(*half_open))


def triple(counts: tuple[int, ...]) -> str:
    return ", ".join(map(str, counts))


def decimal(value: float) -> str:
    """Three significant digits, with no power of ten unless the value is tiny."""
    if not 1e-6 <= abs(value) < 1000:
        return (f"{value:,.0f}" if abs(value) >= 1000 or not value else f"{value:.2e}").replace(
            "-", MINUS
        )
    digits = 2 - math.floor(math.log10(abs(value)))
    return (f"{value:.{digits}f}".rstrip("0").rstrip(".") if digits else f"{value:.0f}").replace(
        "-", MINUS
    )


def finite(value: object) -> object:
    """As JSON holds it: with lists for tuples, and None for infinity."""
    if isinstance(value, dict):
        return {key: finite(each) for key, each in value.items()}
    if isinstance(value, (list, tuple)):
        return [finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

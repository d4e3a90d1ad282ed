"""Chooses the chunk widths that make a DAC smallest.

`lengths[b]` is the number of values whose bit length is b.
"""

from collections.abc import Sequence
from functools import cache

_MAX_WIDTH = 56  # what a packed array can read at once
# Costs are in thirds of a bit, since a `more` bit takes 4/3 of a bit with its rank counters.
_CHUNK_BIT_COST = 3
_MORE_BIT_COST = 4


def values_reaching(lengths: Sequence[int], shift: int) -> int:
    """How many values have a chunk on the level that starts at bit `shift`."""
    return sum(lengths[shift + 1 :]) if shift else sum(lengths)


def best_widths(lengths: Sequence[int], max_levels: int) -> tuple[int, ...]:
    longest = max([1, *(length for length, count in enumerate(lengths) if count)])

    @cache
    def cheapest(shift: int, levels: int) -> tuple[float, tuple[int, ...]]:
        values, remaining = values_reaching(lengths, shift), longest - shift
        whole = values * remaining * _CHUNK_BIT_COST if remaining <= _MAX_WIDTH else float("inf")
        choices: list[tuple[float, tuple[int, ...]]] = [(whole, (remaining,))]
        if levels > 1:
            for width in range(1, min(remaining, _MAX_WIDTH + 1)):
                cost, widths = cheapest(shift + width, levels - 1)
                cost += values * (width * _CHUNK_BIT_COST + _MORE_BIT_COST)
                choices.append((cost, (width, *widths)))
        return min(choices)

    return cheapest(0, max_levels)[1]


def encoded_bits(lengths: Sequence[int], max_levels: int = 4) -> int:
    """The size of a DAC over these values."""
    widths = best_widths(lengths, max_levels)
    cost = shift = 0
    for level, width in enumerate(widths, 1):
        more = _MORE_BIT_COST if level < len(widths) else 0
        cost += values_reaching(lengths, shift) * (width * _CHUNK_BIT_COST + more)
        shift += width
    return cost // _CHUNK_BIT_COST

"""Chooses the chunk widths that make a DAC smallest. `_dac.pyx` builds the array with them.

The choice depends only on a histogram: `lengths[b]` is the number of values whose bit length is b.
"""

from collections.abc import Sequence
from functools import cache

_MAX_WIDTH = 56  # the widest value that a packed array can hold
# Costs are in thirds of a bit, since a `more_cost` bit takes 4/3 of a bit with its rank counters.
_CHUNK_BIT_COST = 3
_MORE_BIT_COST = 4


def count_values_reaching(lengths: Sequence[int], shift: int) -> int:
    """Return how many values have a chunk on the level that starts at bit `shift`."""
    return sum(lengths[shift + 1 :]) if shift else sum(lengths)


def best_widths(lengths: Sequence[int], max_levels: int) -> tuple[int, ...]:
    """Return the chunk width of each level of the smallest DAC, found by dynamic programming."""
    max_length = max([1, *(length for length, count in enumerate(lengths) if count)])

    @cache
    def cheapest(shift: int, levels: int) -> tuple[float, tuple[int, ...]]:
        """Return the lowest cost of the bits from `shift` up, on at most `levels` levels.

        The widths that achieve the cost are returned with it.
        """
        values = count_values_reaching(lengths, shift)
        bits_left = max_length - shift
        # Either this level is the last and takes all the bits, or it leaves some to later levels.
        cost = values * bits_left * _CHUNK_BIT_COST if bits_left <= _MAX_WIDTH else float("inf")
        choices: list[tuple[float, tuple[int, ...]]] = [(cost, (bits_left,))]
        if levels > 1:
            for width in range(1, min(bits_left, _MAX_WIDTH + 1)):
                cost, widths = cheapest(shift + width, levels - 1)
                cost += values * (width * _CHUNK_BIT_COST + _MORE_BIT_COST)
                choices.append((cost, (width, *widths)))
        return min(choices)

    return cheapest(0, max_levels)[1]


def dac_size_in_bits(lengths: Sequence[int], max_levels: int = 4) -> int:
    """Return the size in bits of the smallest DAC over these values, without building it."""
    widths = best_widths(lengths, max_levels)
    cost = shift = 0
    for level, width in enumerate(widths, 1):
        more_cost = _MORE_BIT_COST if level < len(widths) else 0
        cost += count_values_reaching(lengths, shift) * (width * _CHUNK_BIT_COST + more_cost)
        shift += width
    return cost // _CHUNK_BIT_COST

"""Computes the Kneser-Ney discounts of each level, by the formula in the paper's Figure 1.

The index stores only the counts of counts, which Algorithm 4 gathers during the build. Each level k
has two sets of discounts. The *top* set is based on frequencies, and is used when k is the model's
order m. The *lower* set is based on continuation counts, and is used when k < m.

`per_set` is the number of discounts in a set: 3 for modified Kneser-Ney, and 1 for plain.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.succinct.storage import MalformedError, WordArray

# These discounts are used where the formula fails, as it often does on small or repetitive corpora.
FALLBACK = (0.5, 1.0, 1.5)
_KN_FALLBACK = 0.5


class CountsOfCounts(NamedTuple):
    """The paper's n_i(k): the numbers of k-grams whose count is 1, 2, 3 and 4."""

    n1: int
    n2: int
    n3: int
    n4: int


@dataclass(frozen=True)
class DiscountSet:
    """The top or the lower discounts of one level, and the counts that they came from."""

    level: int  # k
    is_top: bool  # True for the set that is used when k = m
    counts: CountsOfCounts
    values: tuple[float, float, float]  # D(1), D(2), D(3+)
    fallback_reason: str | None  # why the formula failed, or None if it worked


def compute_discounts(
    counts: CountsOfCounts, per_set: int
) -> tuple[tuple[float, float, float], str | None]:
    """Return (D(1), D(2), D(3+)) and None, or the fallback discounts and why the formula failed."""
    n1, n2, n3, n4 = counts
    y_denominator = n1 + 2 * n2  # Y = n1 / (n1 + 2·n2)
    if per_set == 1:
        if not n1:
            return (_KN_FALLBACK, _KN_FALLBACK, _KN_FALLBACK), "n1 is 0"
        discount = n1 / y_denominator
        return (discount, discount, discount), None
    if 0 in (n1, n2, n3):
        return FALLBACK, f"n{counts.index(0) + 1} is 0"
    # D(j) = j − (j + 1) · Y · n_{j+1} / n_j is kept as an integer fraction, so its sign is exact.
    fractions = [
        (j * n_j * y_denominator - (j + 1) * n1 * n_next, n_j * y_denominator)
        for j, n_j, n_next in ((1, n1, n2), (2, n2, n3), (3, n3, n4))
    ]
    for name, (numerator, _) in zip(("D1", "D2", "D3+"), fractions, strict=True):
        if numerator <= 0:
            return FALLBACK, f"{name} would be {'0' if numerator == 0 else 'negative'}"
    first, second, third = (numerator / denominator for numerator, denominator in fractions)
    return (first, second, third), None


class DiscountTable:
    """The top and lower discounts of every level up to the discount depth, the paper's m̄."""

    def __init__(self, tallies: WordArray, depth: int) -> None:
        if len(tallies) != depth * 2 * len(CountsOfCounts._fields):
            raise MalformedError("the counts of counts do not fit the discount depth")
        self.depth = depth
        self._tallies = tallies.reshape(depth, 2, -1)  # [level − 1, top or lower, count − 1]

    def counts(self, level: int, is_top: bool) -> CountsOfCounts:
        return CountsOfCounts(*self._tallies[level - 1, 0 if is_top else 1].tolist())

    def at(self, level: int, is_top: bool, per_set: int) -> DiscountSet:
        """Return the set that a level uses. Levels past the discount depth use the last level's."""
        level = min(level, self.depth)
        counts = self.counts(level, is_top)
        return DiscountSet(level, is_top, counts, *compute_discounts(counts, per_set))

    def all_sets(self, per_set: int = 3) -> list[DiscountSet]:
        """Return the top set and then the lower set of each level."""
        levels = range(1, self.depth + 1)
        return [self.at(level, is_top, per_set) for level in levels for is_top in (True, False)]

    def sets_in_use(self, order: int | None, per_set: int) -> list[DiscountSet]:
        """Return the sets that a model of this order uses. None means infinite order."""
        last_lower = self.depth if order is None else min(order - 1, self.depth)
        sets = [self.at(level, is_top=False, per_set=per_set) for level in range(1, last_lower + 1)]
        if order is not None:
            sets.append(self.at(order, is_top=True, per_set=per_set))
        return sets

    def as_array(self, per_set: int) -> NDArray[np.float64]:
        """Return the discounts for the scorers, indexed by [level − 1, top or lower, min(count,
        3)].

        The discount of a count of 0 is 0.
        """
        rows = [(0.0, *discounts.values) for discounts in self.all_sets(per_set)]
        return np.array(rows).reshape(self.depth, 2, 4)


def _level_ranges(levels: Iterable[int]) -> str:
    """Format levels as ranges, such as "1, 3–5" for [1, 3, 4, 5]."""
    runs: list[list[int]] = []
    for level in sorted(set(levels)):
        if runs and runs[-1][-1] == level - 1:
            runs[-1].append(level)
        else:
            runs.append([level])
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def fallback_note(sets: Iterable[DiscountSet]) -> str | None:
    """Return a note on which of these sets use the fallback and why, or None if none does."""
    levels_by_reason: dict[str, list[int]] = {}
    values = ""
    for discounts in sets:
        if discounts.fallback_reason:
            levels_by_reason.setdefault(discounts.fallback_reason, []).append(discounts.level)
            values = ", ".join(f"{value:g}" for value in dict.fromkeys(discounts.values))
    places = [
        f"level{'s' if len(set(levels)) > 1 else ''} {_level_ranges(levels)} ({reason})"
        for reason, levels in levels_by_reason.items()
    ]
    if not places:
        return None
    listed = " and ".join(filter(None, [", ".join(places[:-1]), places[-1]]))
    subject = f"discounts {values} are" if "," in values else f"discount {values} is"
    return (
        f"the fallback {subject} used at {listed}; this is normal for a small or repetitive corpus"
    )

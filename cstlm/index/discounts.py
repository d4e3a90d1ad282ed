"""The discounts of each level, from the counts of counts that Algorithm 4 gathers."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.succinct.storage import MalformedError, WordArray

FALLBACK = (0.5, 1.0, 1.5)
_KN_FALLBACK = 0.5


class CountsOfCounts(NamedTuple):
    """The paper's n_i(k): how many k-grams have an adjusted count of 1, 2, 3 and 4."""

    n1: int
    n2: int
    n3: int
    n4: int


@dataclass(frozen=True)
class DiscountSet:
    level: int  # k
    is_top: bool  # for k = m, where counts are frequencies; the other set serves k < m
    counts: CountsOfCounts
    values: tuple[float, float, float]  # D(1), D(2), D(3+)
    fallback_reason: str | None


def compute_discounts(
    counts: CountsOfCounts, per_set: int
) -> tuple[tuple[float, float, float], str | None]:
    """The formula of the paper's Figure 1; or the fallback, and why the formula is of no use.

    `per_set` is 3 for modified Kneser-Ney, and 1 for plain.
    """
    n1, n2, n3, n4 = counts
    spread = n1 + 2 * n2  # Y = n1 / spread
    if per_set == 1:
        discount = n1 / spread if n1 else _KN_FALLBACK
        return (discount, discount, discount), None if n1 else "n1 is 0"
    if 0 in (n1, n2, n3):
        return FALLBACK, f"n{counts.index(0) + 1} is 0"
    # D(j) = j − (j + 1) · Y · n_{j+1} / n_j over one denominator, so that its sign is exact.
    fractions = [
        (j * this * spread - (j + 1) * n1 * following, this * spread)
        for j, this, following in ((1, n1, n2), (2, n2, n3), (3, n3, n4))
    ]
    for name, (numerator, _) in zip(("D1", "D2", "D3+"), fractions, strict=True):
        if numerator <= 0:
            return FALLBACK, f"{name} would be {'0' if numerator == 0 else 'negative'}"
    first, second, third = (numerator / denominator for numerator, denominator in fractions)
    return (first, second, third), None


class DiscountTable:
    """Both sets of every level up to the discount depth, the paper's m̄."""

    def __init__(self, tallies: WordArray, depth: int) -> None:
        if len(tallies) != depth * 2 * len(CountsOfCounts._fields):
            raise MalformedError("the counts of counts do not fit the discount depth")
        self.depth = depth
        self._tallies = tallies.reshape(depth, 2, -1)

    def counts(self, level: int, is_top: bool) -> CountsOfCounts:
        return CountsOfCounts(*self._tallies[level - 1, 0 if is_top else 1].tolist())

    def at(self, level: int, is_top: bool, per_set: int) -> DiscountSet:
        """The set that `level` uses: past the discount depth, that of the last level."""
        level = min(level, self.depth)
        counts = self.counts(level, is_top)
        return DiscountSet(level, is_top, counts, *compute_discounts(counts, per_set))

    def all_sets(self, per_set: int = 3) -> list[DiscountSet]:
        levels = range(1, self.depth + 1)
        return [self.at(level, is_top, per_set) for level in levels for is_top in (True, False)]

    def sets_in_use(self, order: int | None, per_set: int) -> list[DiscountSet]:
        lower_levels = range(1, (self.depth if order is None else min(order - 1, self.depth)) + 1)
        lower = [self.at(level, False, per_set) for level in lower_levels]
        return lower if order is None else [*lower, self.at(order, True, per_set)]

    def as_array(self, per_set: int) -> NDArray[np.float64]:
        """[level − 1, top or lower, min(count, 3)], as the scorers read it. D(0) is 0."""
        rows = [(0.0, *discounts.values) for discounts in self.all_sets(per_set)]
        return np.array(rows).reshape(self.depth, 2, 4)


def _level_ranges(levels: Iterable[int]) -> str:
    """[1, 3, 4, 5] as "1, 3–5"."""
    numbered = enumerate(sorted(set(levels)))
    runs = [[level for _, level in run] for _, run in groupby(numbered, lambda p: p[1] - p[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def fallback_note(sets: Iterable[DiscountSet]) -> str | None:
    """One line on which of these sets use the fallback, and why; None if none does."""
    levels_by_reason: dict[str, list[int]] = {}
    values = ""
    for discounts in sets:
        if discounts.fallback_reason:
            levels_by_reason.setdefault(discounts.fallback_reason, []).append(discounts.level)
            values = ", ".join(f"{value:g}" for value in dict.fromkeys(discounts.values))
    places = [
        f"level{'s' * (len(set(levels)) > 1)} {_level_ranges(levels)} ({reason})"
        for reason, levels in levels_by_reason.items()
    ]
    return f"the discounts fall back to {values} at {'; '.join(places)}" if places else None

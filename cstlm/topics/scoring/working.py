"""Writes out one level of Algorithm 3 so that a student can repeat it on a calculator.

Every value is the engine's, rounded. Each has enough digits for the next line of the working to
give the result that is shown, so a few levels get more digits than usual.
"""

from typing import NamedTuple

from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord, LevelDetails
from cstlm.index.discounts import DiscountSet
from cstlm.pages.fact_context import FactContext

_DECIMALS = 4  # of Y and the discounts
_GAMMA_DIGITS = 4
_PROBABILITY_DIGITS = 3
_EXTRA_DIGITS = range(8)


def _significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


class LevelWorking(NamedTuple):
    """The rounded values from which one level's probability is worked out."""

    level: LevelDetails
    discount_set: DiscountSet
    discounts: list[float]
    gamma: float
    below: float  # the probability from the level below

    @property
    def discount(self) -> float:
        """The discount for the word's own count."""
        return [0, *self.discounts][min(self.level.adjusted, 3)]

    @property
    def probability(self) -> str:
        return numbers.decimal(10**self.level.log10)

    @property
    def gamma_sum(self) -> str:
        pairs = zip(self.level.n123, self.discounts, strict=True)
        return " + ".join(f"{size} × {numbers.in_full(discount)}" for size, discount in pairs)

    @property
    def formula(self) -> str:
        """The right-hand side of p ← (c − D + γ × p) / d, with its numbers filled in."""
        kept = f"{self.level.adjusted} − {numbers.in_full(self.discount)}"
        from_below = f"{numbers.in_full(self.gamma)} × {numbers.in_full(self.below)}"
        return f"({kept} + {from_below}) / {self.level.total}"

    def discount_lines(self) -> list[tuple[str, str, str]]:
        """Return the name, calculation and value of Y, and then of each discount.

        Fallback discounts have no calculation, so they come without Y.
        """
        names, values = ("D1", "D2", "D3+"), [*map(numbers.in_full, self.discounts)]
        if self.discount_set.fallback_reason:
            return [(name, "fallback", value) for name, value in zip(names, values, strict=True)]
        n = self.discount_set.counts
        decimals = max(_DECIMALS, *(len(value.partition(".")[2]) for value in values))
        for extra in _EXTRA_DIGITS:
            y = round(n[0] / (n[0] + 2 * n[1]), decimals + extra)
            repeated = [round(j - (j + 1) * y * n[j] / n[j - 1], decimals) for j in (1, 2, 3)]
            if repeated == self.discounts:
                break
        formulas = [f"{j} − {j + 1} × Y × {n[j]} / {n[j - 1]}" for j in (1, 2, 3)]
        first = ("Y", f"{n[0]} / ({n[0]} + 2 × {n[1]})", numbers.in_full(y))
        return [first, *zip(names, formulas, values, strict=True)]


def level_working(word: IndexWord, k: int) -> LevelWorking:
    """Round the values of level k to the fewest digits that still give its results."""
    level, discount_set = word.level(k), word.discounts(k)
    if not discount_set or word.sentence.scorer.method.name != "mkn":
        raise UsageError("this working is that of modified Kneser-Ney; set 'smoothing: mkn'")
    for extra in _EXTRA_DIGITS:
        gamma_digits = _GAMMA_DIGITS + extra
        gamma = _significant(level.gamma, gamma_digits)
        for more in _EXTRA_DIGITS[extra:]:
            discounts = [round(value, _DECIMALS + more) for value in discount_set.values]
            mass = sum(size * value for size, value in zip(level.n123, discounts, strict=True))
            if _significant(mass, gamma_digits) == gamma:
                break
        below = _significant(10 ** word.log10_after(k - 1), _PROBABILITY_DIGITS + extra)
        working = LevelWorking(level, discount_set, discounts, gamma, below)
        repeated = (level.adjusted - working.discount + gamma * below) / level.total
        if numbers.decimal(repeated) == working.probability:
            break
    return working


def worked_fact(fact_context: FactContext, text: str) -> str:
    """Return one part of the working of a level of the selected word, given as "PART LEVEL"."""
    part, _, number = text.partition(" ")
    word, k = fact_context.word, fact_context.level(number.strip()).k
    working = level_working(word, k)
    parts = {
        "context": fact_context.formatter.joined(word.context_tokens(k)),
        "ngram": fact_context.formatter.joined(word.ngram_tokens(k)),
        "discount": numbers.in_full(working.discount),
        "gamma": numbers.in_full(working.gamma),
        "below": numbers.in_full(working.below),
        "p": working.probability,
    }
    if part not in parts:
        raise UsageError(f"a working has no part '{part}'; choose one of {', '.join(parts)}")
    return parts[part]

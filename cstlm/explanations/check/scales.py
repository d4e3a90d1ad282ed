"""Reads reported numbers as probabilities, logarithms or perplexities.

A number has only so many digits, so on each scale it stands for an interval of log10 probabilities.
`Targets` holds those intervals, and says which computed scores fall inside them.
"""

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cstlm.explanations.check.reported import ReportedSentence
from cstlm.explanations.check.rescoring import Floats

# This stands for log10 0, so that arithmetic on it does not produce NaN. No real score is so low.
LOG10_OF_ZERO = -1e30
_ARITHMETIC_ERROR = 1e-10  # Two right programs may differ by this share of a log10 probability.


class Scale(NamedTuple):
    """A way of reporting a probability."""

    name: str  # as results give it, which is the same for a negated logarithm
    singular: str
    plural: str
    base: float = 0  # the base of a logarithm, or 0 for the other scales
    sign: int = 1

    @property
    def is_per_token(self) -> bool:
        """Whether a number describes the mean of its tokens' log probabilities, not their sum."""
        return self.name == "perplexity"

    def to_log10(self, values: Floats) -> Floats:
        """Convert numbers on this scale to log10 probabilities, or to their means per token."""
        if self.base:
            return self.sign * values * math.log10(self.base)
        with np.errstate(divide="ignore"):
            return self.sign * np.log10(np.maximum(values, 0))

    def from_log10(self, log10: float, tokens: int) -> float:
        """Return the number on this scale for tokens that have this total log10 probability."""
        if self.base:
            return self.sign * log10 / math.log10(self.base)
        exponent = self.sign * log10 / (max(tokens, 1) if self.is_per_token else 1)
        return 10**exponent if exponent < sys.float_info.max_10_exp else math.inf


def _logarithms(name: str, title: str, base: float) -> tuple[Scale, Scale]:
    return (
        Scale(name, f"a {title} probability", f"{title} probabilities", base),
        Scale(name, f"a negated {title} probability", f"negated {title} probabilities", base, -1),
    )


# Where several scales fit, as they do for an infinite number, the first of them is reported.
SCALES = (
    Scale("probability", "a probability", "probabilities"),
    Scale("perplexity", "a perplexity", "perplexities", sign=-1),
    *_logarithms("log10", "log10", 10),
    *_logarithms("ln", "natural-log", math.e),
    *_logarithms("log2", "log2", 2),
)
PROBABILITY, LOG10 = SCALES[0], SCALES[2]


class Targets:
    """The interval of log10 probabilities that each reported number stands for, on one scale."""

    def __init__(self, scale: Scale, sentences: Sequence[ReportedSentence]) -> None:
        self.scale = scale
        numbers = [number for sentence in sentences for number in sentence.numbers]
        values = np.array([number.value for number in numbers])
        margins = np.array([number.margin for number in numbers])
        ends = scale.to_log10(np.array([values - margins, values + margins]))
        low, high = np.clip(np.sort(ends, axis=0), LOG10_OF_ZERO, -LOG10_OF_ZERO)
        # A probability above 1 shows that the numbers are not on this scale.
        self.is_plausible = bool((low <= 0).all() and (scale.base or (values >= 0).all()))
        if not scale.base:  # A probability of 0 may be one that was too small for a double.
            high = np.maximum(high, sys.float_info.min_10_exp)
        self.is_bounded = low > LOG10_OF_ZERO  # False where the number may mean probability 0
        allowance = _ARITHMETIC_ERROR * np.maximum(np.abs(high), 1)
        self.low, self.high = low - allowance, high + allowance
        self.middle, self.half_width = (self.low + self.high) / 2, (self.high - self.low) / 2

    def comparable(self, log10: Floats, sizes: np.ndarray) -> Floats:
        """Return what the intervals describe, from each number's log10 sum and count of tokens."""
        scores = log10 / np.maximum(sizes, 1) if self.scale.is_per_token else log10
        return np.maximum(scores, LOG10_OF_ZERO)

    def distances(self, comparable: Floats) -> Floats:
        """Return how far each score is outside its interval, which is 0 if it is inside."""
        outside: Floats = np.maximum(self.low - comparable, comparable - self.high)
        return np.maximum(outside, 0)

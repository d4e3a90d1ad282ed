"""The probability of every word after one context."""

from abc import ABC, abstractmethod
from random import Random

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.text.tokens._vocabulary import BOUNDARY


class Distribution(ABC):
    @abstractmethod
    def every(self) -> NDArray[np.float64]:
        """By symbol. $ has 0, and <unk> comes last if the vocabulary does not have it."""

    @abstractmethod
    def of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]: ...

    @abstractmethod
    def top(self, count: int | None) -> list[tuple[int, float]]:
        """(symbol, probability), the likeliest first; equals are in the order of their symbols."""

    @abstractmethod
    def rank(self, symbol: int) -> int:
        """1, plus the words that are likelier."""

    @abstractmethod
    def total(self) -> float:
        """The sum over every outcome."""

    def top_among(self, symbols: range, count: int) -> list[tuple[int, float]]:
        found = self.of(np.arange(symbols.start, symbols.stop))
        best = np.argsort(-found, kind="stable")[:count]
        return list(zip((best + symbols.start).tolist(), found[best].tolist(), strict=True))

    def probability(self, symbol: int) -> float:
        return float(self.of(np.array([symbol]))[0])

    def proportions(self) -> NDArray[np.float64]:
        """`every`, times any number above 0."""
        return self.every()

    def sample(self, random: Random) -> int:
        return self.symbol_at(random.random())

    def symbol_at(self, point: float) -> int:
        """Where a point from 0 to 1 falls, with the symbols laid end to end."""
        ends = np.cumsum(self.proportions())
        if not ends[-1] > 0:
            raise UsageError(
                "the model gives every word 0 here, since the corpus lacks this context; "
                "start with other words, or use a lower order or another smoothing"
            )
        return min(int(np.searchsorted(ends, point * ends[-1], "right")), len(ends) - 1)


class DenseDistribution(Distribution):
    """`scale` is kept apart from the `values`, since it may be too small for a double."""

    def __init__(self, values: NDArray[np.float64], scale: float = 1.0) -> None:
        self._values, self._scale = values, scale

    def every(self) -> NDArray[np.float64]:
        return self._scale * self._values

    def proportions(self) -> NDArray[np.float64]:
        return self._values

    def of(self, symbols: NDArray[np.intp]) -> NDArray[np.float64]:
        return self._scale * self._values[symbols]

    def top(self, count: int | None) -> list[tuple[int, float]]:
        values = self._values[BOUNDARY:]
        candidates = np.arange(len(values))
        if count and count < len(values):
            least = np.sort(values)[-count]  # partition is slow where most values are equal
            tied = np.flatnonzero(values == least)[:count]
            candidates = np.concatenate([np.flatnonzero(values > least), tied])
        best = BOUNDARY + candidates[np.argsort(-values[candidates], kind="stable")[:count]]
        return list(zip(best.tolist(), self.of(best).tolist(), strict=True))

    def rank(self, symbol: int) -> int:
        return 1 + int(np.count_nonzero(self._values > self._values[symbol]))

    def total(self) -> float:
        return self._scale * float(self._values.sum())

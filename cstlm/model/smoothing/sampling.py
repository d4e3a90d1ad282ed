"""How a word is sampled from a distribution: exactly, or reshaped by a temperature and a top k."""

import sys
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError, require_whole_number
from cstlm.model.smoothing.distribution import Distribution, index_at


@dataclass(frozen=True)
class Sampling:
    """The settings of sampling. The defaults leave a distribution as it is."""

    temperature: float = 1.0  # Probabilities are raised to the power 1 / temperature.
    top_k: int | None = None  # Only this many of the likeliest words can be chosen.

    def __post_init__(self) -> None:
        temperature: object = self.temperature
        is_number = isinstance(temperature, Real) and not isinstance(temperature, bool)
        if not (is_number and 0 <= self.temperature <= sys.float_info.max):
            raise UsageError(
                f"the temperature must be a number from 0 up, such as 0.7, not {temperature!r}"
            )
        object.__setattr__(self, "temperature", float(self.temperature))
        if self.top_k is not None:
            top_k = require_whole_number("top_k", self.top_k, 1, sys.maxsize)
            object.__setattr__(self, "top_k", top_k)

    @property
    def is_exact(self) -> bool:
        return self.temperature == 1 and self.top_k is None

    def choices(self, distribution: Distribution) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Return the symbols that can be chosen, in order, and weights that are in proportion to
        their new probabilities. A temperature of 0 leaves only the likeliest symbol.
        """
        top_k = self.top_k if self.temperature else 1
        if top_k is None:
            weights = distribution.proportions()
            symbols = np.arange(len(weights))
        else:
            symbols = np.sort([symbol for symbol, _ in distribution.top(top_k)])
            weights = distribution.proportions_of(symbols)
        if self.temperature not in (0, 1) and (largest := weights.max()) > 0:
            # Dividing by the largest weight keeps a low temperature from turning them all into 0.
            weights = (weights / largest) ** (1 / self.temperature)
        return symbols, weights

    def symbol_at(self, distribution: Distribution, point: float) -> int:
        """Return the symbol that the random number `point`, from 0 to 1, selects."""
        if self.is_exact:
            return distribution.symbol_at(point)
        symbols, weights = self.choices(distribution)
        return int(symbols[index_at(weights, point)])


EXACT_SAMPLING = Sampling()

"""Solves for the smoothing parameter and the vocabulary size that reproduce the reported numbers.

A coarse grid of values rules out most candidates at once, on a few short sentences. The rest are
refined by the Gauss-Newton method. A solution is then rounded to the fewest digits that still fit,
so that 0.09999998 is reported as 0.1.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cstlm.explanations.check.conventions import (
    PARAMETER,
    VOCABULARY_SIZE,
    Candidate,
    Conventions,
)
from cstlm.explanations.check.rescoring import Floats, Rescorer
from cstlm.explanations.check.scales import LOG10_OF_ZERO, Targets

# The values that programs commonly use. They are tried before any fitting.
USUAL_PARAMETERS = (0.1, 0.75, 0.5, 1.0, 0.01, 0.001, 0.4, 0.7, 0.8, 0.9)
USUAL_SIZE_CHANGES = (1, -1, -2, 2)
SMALLEST_SIZE = 2  # With only one outcome, there would be nothing to predict.

_FRACTION_GRID = tuple(1 / (1 + np.exp(-np.arange(-7.0, 7.0))))
_POSITIVE_GRID = tuple(np.geomspace(1e-7, 1e2, 19))
_SIZE_GRID = tuple(np.geomspace(SMALLEST_SIZE, 1e8, 17))
_LOWEST_VALUE, _HIGHEST_VALUE = 1e-12, 1e12
_MAX_STARTS = 2
_MAX_ITERATIONS = 30
_MAX_STEP = 1.5  # in the natural logarithm of a value
_DIFFERENCE_STEP = 1e-5
_MIN_PROGRESS = 0.99  # Refining stops when a step leaves more than this share of the squared error.
_MINIMAX_ROUNDS = 100
_MAX_DIGITS = 12


class Values(NamedTuple):
    """The two values that can be fitted."""

    parameter: float
    size: float


class CoarseGrid(NamedTuple):
    """Log10 probabilities on the axes [parameter, σ, number], and how much they change nearby."""

    log10: Floats
    changes: Floats


def _neighbour_changes(grid: Floats) -> Floats:
    """Return, for each point of a grid, a bound on how much the scores change around it."""
    total = np.zeros_like(grid)
    for axis in (0, 1):
        steps = np.moveaxis(np.abs(np.diff(grid, axis=axis)), axis, 0)
        if len(steps):
            before, after = np.concatenate([steps[:1], steps]), np.concatenate([steps, steps[-1:]])
            total += np.moveaxis(np.maximum(before, after), 0, axis)
    return total


def _minimax_step(errors: Floats, slopes: Floats) -> Floats:
    """Return the step that makes the largest error smallest, by Lawson's reweighting."""
    weights = np.ones(len(errors))
    for _ in range(_MINIMAX_ROUNDS):
        roots = np.sqrt(weights)
        step = np.linalg.lstsq(slopes * roots[:, None], -errors * roots, rcond=None)[0]
        weights *= np.abs(errors + slopes @ step) + _LOWEST_VALUE
        weights /= weights.max()
    return np.asarray(step, np.float64)


class Fit:
    """One candidate, some sentences, and their numbers on one scale.

    The candidate must score as many tokens as the sentences have numbers.
    """

    def __init__(self, candidate: Candidate, rescorer: Rescorer, targets: Targets) -> None:
        self._conventions = conventions = candidate.conventions
        self._rescorer, self._targets = rescorer, targets
        grouping = rescorer.grouping(conventions)
        assert grouping and conventions.method
        self._grouping, self._method = grouping, conventions.method
        self.is_free = (PARAMETER in candidate.causes, VOCABULARY_SIZE in candidate.causes)
        self._fixed = Values(self._method.parameter, rescorer.vocabulary_size(conventions))

    def conventions_with(self, values: Values) -> Conventions:
        fits_parameter, fits_size = self.is_free
        return self._conventions._replace(
            method=type(self._method)(values.parameter) if fits_parameter else self._method,
            vocabulary_size=values.size if fits_size else self._conventions.vocabulary_size,
        )

    def _token_log10(self, parameters: Sequence[float], sizes: Sequence[float]) -> Floats:
        return self._rescorer.token_log10_grid(self._conventions, parameters, sizes)

    def _scores(self, parameters: Sequence[float], sizes: Sequence[float]) -> Floats:
        """Return what to compare with the targets, on the axes [parameter, σ, number]."""
        sums = self._grouping.sums(self._token_log10(parameters, sizes))
        return self._targets.comparable(sums, self._grouping.sizes)

    def _axes(self, parameters: Sequence[float], sizes: Sequence[float]) -> list[Sequence[float]]:
        """Return the given choices for each free value, and the one choice for a fixed value."""
        axes = zip((parameters, sizes), self.is_free, self._fixed, strict=True)
        return [choices if is_free else [fixed] for choices, is_free, fixed in axes]

    def reproduces(self, values: Values) -> bool:
        return not self._targets.distances(self._scores([values.parameter], [values.size])).any()

    def usual_solutions(self) -> list[Values]:
        """Return the commonly used values that reproduce the numbers."""
        nearby = [max(self._fixed.size + change, SMALLEST_SIZE) for change in USUAL_SIZE_CHANGES]
        parameters, sizes = self._axes(USUAL_PARAMETERS, nearby)
        fits = ~self._targets.distances(self._scores(parameters, sizes)).any(axis=-1)
        return [Values(parameters[i], sizes[j]) for i, j in np.argwhere(fits)]

    def _coarse_axes(self) -> list[Sequence[float]]:
        return self._axes(_FRACTION_GRID if self._method.limit == 1 else _POSITIVE_GRID, _SIZE_GRID)

    def coarse_grid(self) -> CoarseGrid:
        """Score the coarse grid. The result is the same on every scale."""
        tokens = self._token_log10(*self._coarse_axes())
        sums = np.maximum(self._grouping.sums(tokens), LOG10_OF_ZERO)
        return CoarseGrid(sums, _neighbour_changes(sums))

    def starts(self, grid: CoarseGrid) -> list[Values]:
        """Return the best points of the coarse grid that may have a solution nearby."""
        scores, changes = (self._targets.comparable(each, self._grouping.sizes) for each in grid)
        distances = self._targets.distances(scores)
        is_near = (distances <= changes).all(axis=-1)
        if not is_near.any():
            return []
        parameters, sizes = self._coarse_axes()
        best = np.argsort((distances[is_near] ** 2).sum(axis=-1), kind="stable")[:_MAX_STARTS]
        return [Values(parameters[i], sizes[j]) for i, j in np.argwhere(is_near)[best]]

    def _errors_and_slopes(self, values: Values, is_free: Sequence[bool]) -> tuple[Floats, Floats]:
        """Return the errors in units of the margins, and their slopes against log(free value)."""
        nudge = math.exp(-_DIFFERENCE_STEP)  # A step down keeps a fraction below 1.
        axes = [[v, v * nudge] if free else [v] for v, free in zip(values, is_free, strict=True)]
        targets = self._targets
        errors = ((self._scores(*axes) - targets.middle) / targets.half_width)[
            ..., targets.is_bounded
        ]
        slopes = (errors[0, 0] - np.array([errors[-1, 0], errors[0, -1]])) / _DIFFERENCE_STEP
        return errors[0, 0], slopes.T

    def _moved(self, values: Values, step: Floats) -> Values:
        parameter, size = np.array(values) * np.exp(step / max(np.abs(step).max() / _MAX_STEP, 1))
        if step[0]:
            parameter = np.clip(parameter, _LOWEST_VALUE, min(self._method.limit, _HIGHEST_VALUE))
        return Values(float(parameter), float(np.clip(size, SMALLEST_SIZE, _HIGHEST_VALUE)))

    def refine(self, values: Values, is_free: Sequence[bool] | None = None) -> Values | None:
        """Return values that reproduce the numbers, by improving these, or None on failure."""
        is_free = is_free or self.is_free
        errors, slopes = self._errors_and_slopes(values, is_free)
        if not len(errors):
            return None
        for _ in range(_MAX_ITERATIONS):
            step = np.linalg.lstsq(slopes, -errors, rcond=None)[0]
            if np.sum((errors + slopes @ step) ** 2) >= _MIN_PROGRESS * np.sum(errors**2):
                break
            for shortening in (1, 4, 16):
                moved = self._moved(values, step / shortening)
                new_errors, new_slopes = self._errors_and_slopes(moved, is_free)
                if np.sum(new_errors**2) < np.sum(errors**2):
                    break
            else:
                break
            values, errors, slopes = moved, new_errors, new_slopes
        # Rounding limits each error and not their sum, so least squares may miss by a little.
        if np.abs(errors).max() > 1 >= np.mean(errors**2):
            values = self._moved(values, _minimax_step(errors, slopes))
        return values if self.reproduces(values) else None

    def _with_whole_size(self, values: Values) -> Values | None:
        """Round a free σ to the simplest whole number that fits. Return None if none does."""
        if not self.is_free[1]:
            return values if self.reproduces(values) else None
        sizes = [
            round(values.size, -zeros) for zeros in range(int(math.log10(values.size)), -1, -1)
        ]
        nearby = [self._fixed.size + change for change in USUAL_SIZE_CHANGES]
        for size in dict.fromkeys(
            [*nearby, *sizes, math.floor(values.size), math.ceil(values.size)]
        ):
            if size >= SMALLEST_SIZE and self.reproduces(rounded := values._replace(size=size)):
                return rounded
        return None

    def simplest(self, values: Values) -> Values | None:
        """Return a solution near this one with the fewest digits, and with a whole σ, if any."""
        fits_parameter, fits_size = self.is_free
        if not fits_parameter:
            return self._with_whole_size(values)
        for digits in range(1, _MAX_DIGITS):
            rounded: Values | None = values._replace(
                parameter=float(f"{values.parameter:.{digits}g}")
            )
            if rounded and fits_size:
                rounded = self.refine(rounded, (False, True))
            if rounded and (solution := self._with_whole_size(rounded)):
                return solution
        return None

    def is_size_exact(self, values: Values) -> bool:
        """Return whether the numbers have enough digits to rule out the neighbouring σ."""
        neighbours = (values._replace(size=max(values.size + by, 1)) for by in (-1, 1))
        return not any(each != values and self.reproduces(each) for each in neighbours)

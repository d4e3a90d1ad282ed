"""Text that a model writes, draw by draw. The seed gives what `cstlm generate --seed` does."""

import threading
from random import Random
from typing import NamedTuple

import numpy as np

from cstlm.model.scorer import Scorer
from cstlm.text.tokens._vocabulary import BOUNDARY

_LIKELIEST = 8


class Slice(NamedTuple):
    """A word's stretch of the line from 0 to 1, on which all words lie in their order."""

    token: str
    start: float
    size: float


class Draw(NamedTuple):
    point: float  # the random number
    drawn: Slice
    likeliest: list[Slice]
    ends_sentence: bool
    matched: int  # the longest n-gram ending in the word that the model has


class Writing:
    """Each sentence starts with the prefix. Draws are made when they are first asked for."""

    def __init__(self, scorer: Scorer, prefix: str, seed: int) -> None:
        self.scorer, self._random, self._lock = scorer, Random(seed), threading.Lock()
        self._context = self._opening = scorer.encode_context(prefix, True)
        self._draws: list[Draw] = []

    def _draw(self) -> Draw:
        distribution, point = self.scorer.distribution(self._context), self._random.random()
        symbol, sizes = distribution.symbol_at(point), distribution.proportions()
        ends = np.cumsum(sizes)

        def slice_of(each: int) -> Slice:
            start, size = (ends[each] - sizes[each]) / ends[-1], sizes[each] / ends[-1]
            return Slice(self.scorer.outcome_name(each), float(start), float(size))

        likeliest = [slice_of(each) for each, _ in distribution.top(_LIKELIEST) if sizes[each]]
        text = np.append(self._context, np.uint32(min(symbol, len(self.scorer.words))))
        matched = int(self.scorer.score_symbols(text, True)[1][-1]) if self.scorer.has_orders else 1
        self._context = self._opening if symbol == BOUNDARY else text
        return Draw(point, slice_of(symbol), likeliest, symbol == BOUNDARY, matched)

    def first(self, count: int) -> list[Draw]:
        with self._lock:
            while len(self._draws) < count:
                self._draws.append(self._draw())
        return self._draws[:count]

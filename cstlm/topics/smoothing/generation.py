"""Samples text one token at a time, and records each choice for `generation_page.py` to draw.

All tokens are laid end to end between 0 and 1, each as wide as its probability, and a random number
selects one. A seed gives the same text as it does in `cstlm generate --seed`.
"""

import threading
from random import Random
from typing import NamedTuple

import numpy as np

from cstlm.model.scorer import Scorer
from cstlm.model.smoothing.distribution import index_at
from cstlm.model.smoothing.sampling import Sampling
from cstlm.text.tokens._vocabulary import BOUNDARY

MAX_STEP_PREDICTIONS = 8


class TokenInterval(NamedTuple):
    """The part of the line from 0 to 1 that belongs to one token."""

    token: str
    start: float
    probability: float  # the interval's length


class SamplingStep(NamedTuple):
    """The sampling of one token."""

    point: float  # the random number
    chosen: TokenInterval  # the interval that contains `point`
    likeliest: list[TokenInterval]
    ends_sentence: bool
    model_probability: float  # the chosen token's, before any temperature or top k
    matched: int  # the chosen token's matched length


class TextSampler:
    """An endless sampled text, in which every sentence starts with `prefix`.

    Tokens are sampled when they are first asked for, and then kept. Threads may share a sampler.
    """

    def __init__(self, scorer: Scorer, prefix: str, seed: int, sampling: Sampling) -> None:
        self.scorer, self._sampling = scorer, sampling
        self._random = Random(seed)
        self._lock = threading.Lock()
        self._prefix_symbols = scorer.encode_context(prefix, bos=True)
        self._context = self._prefix_symbols
        self._steps: list[SamplingStep] = []

    def _sample_next(self) -> SamplingStep:
        distribution = self.scorer.distribution(self._context)
        point = self._random.random()
        symbols, weights = self._sampling.choices(distribution)
        chosen = int(symbols[index_at(weights, point)])
        ends = np.cumsum(weights)

        def interval_of(symbol: int) -> TokenInterval:
            place = np.searchsorted(symbols, symbol)
            start = (ends[place] - weights[place]) / ends[-1]
            probability = weights[place] / ends[-1]
            return TokenInterval(self.scorer.outcome_name(symbol), float(start), float(probability))

        predictions = distribution.top(min(MAX_STEP_PREDICTIONS, len(symbols)))
        intervals = (interval_of(symbol) for symbol, _ in predictions)
        likeliest = [interval for interval in intervals if interval.probability]
        # A tokenizer's pieces that the corpus lacks are distinct outcomes, but as context they all
        # have the one symbol after the vocabulary.
        extended = np.append(self._context, np.uint32(min(chosen, len(self.scorer.words))))
        matched = 1
        if self.scorer.has_orders:
            _, matched_lengths = self.scorer.score_symbols(extended, has_bos=True)
            matched = int(matched_lengths[-1])
        ends_sentence = chosen == BOUNDARY
        self._context = self._prefix_symbols if ends_sentence else extended
        return SamplingStep(
            point,
            interval_of(chosen),
            likeliest,
            ends_sentence,
            distribution.probability(chosen),
            matched,
        )

    def first_steps(self, count: int) -> list[SamplingStep]:
        """Return the text's first `count` tokens, sampling any that are still missing."""
        with self._lock:
            while len(self._steps) < count:
                self._steps.append(self._sample_next())
        return self._steps[:count]

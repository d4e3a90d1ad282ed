"""Samples text one token at a time, and records each choice for `generation_page.py` to draw.

All tokens are laid end to end between 0 and 1, each as wide as its probability, and a random number
selects one. A seed gives the same text as it does in `cstlm generate --seed`.
"""

import threading
from random import Random
from typing import NamedTuple

import numpy as np

from cstlm.model.scorer import Scorer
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
    matched: int  # the chosen token's matched length


class TextSampler:
    """An endless sampled text, in which every sentence starts with `prefix`.

    Tokens are sampled when they are first asked for, and then kept. Threads may share a sampler.
    """

    def __init__(self, scorer: Scorer, prefix: str, seed: int) -> None:
        self.scorer = scorer
        self._random = Random(seed)
        self._lock = threading.Lock()
        self._prefix_symbols = scorer.encode_context(prefix, bos=True)
        self._context = self._prefix_symbols
        self._steps: list[SamplingStep] = []

    def _sample_next(self) -> SamplingStep:
        distribution = self.scorer.distribution(self._context)
        point = self._random.random()
        chosen = distribution.symbol_at(point)
        weights = distribution.proportions()
        ends = np.cumsum(weights)

        def interval_of(symbol: int) -> TokenInterval:
            start = (ends[symbol] - weights[symbol]) / ends[-1]
            probability = weights[symbol] / ends[-1]
            return TokenInterval(self.scorer.outcome_name(symbol), float(start), float(probability))

        likeliest = [
            interval_of(symbol)
            for symbol, _ in distribution.top(MAX_STEP_PREDICTIONS)
            if weights[symbol]
        ]
        # A tokenizer's pieces that the corpus lacks are distinct outcomes, but as context they all
        # have the one symbol after the vocabulary.
        extended = np.append(self._context, np.uint32(min(chosen, len(self.scorer.words))))
        matched = 1
        if self.scorer.has_orders:
            _, matched_lengths = self.scorer.score_symbols(extended, has_bos=True)
            matched = int(matched_lengths[-1])
        ends_sentence = chosen == BOUNDARY
        self._context = self._prefix_symbols if ends_sentence else extended
        return SamplingStep(point, interval_of(chosen), likeliest, ends_sentence, matched)

    def first_steps(self, count: int) -> list[SamplingStep]:
        """Return the text's first `count` tokens, sampling any that are still missing."""
        with self._lock:
            while len(self._steps) < count:
                self._steps.append(self._sample_next())
        return self._steps[:count]

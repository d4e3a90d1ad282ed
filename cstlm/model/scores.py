"""Scores of tokens, and their totals over a text."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import FileError
from cstlm.text.tokens._vocabulary import BOUNDARY


def perplexity_of(log10: float, tokens: int) -> float:
    """Not a number where there are no tokens, and infinite past the largest float."""
    try:
        return math.pow(10, -log10 / tokens) if tokens else math.nan
    except OverflowError:
        return math.inf


def log10_of(probability: float) -> float:
    return math.log10(probability) if probability else -math.inf


class Scores(NamedTuple):
    """One entry for each token that is scored: </s> is one, and <s> is not."""

    symbols: NDArray[np.uint32]
    log10: NDArray[np.float64]
    matched: NDArray[np.uint32]
    oov: NDArray[np.bool_]


@dataclass(frozen=True)
class Evaluation:
    """The totals over a text. Tokens include each </s>, and unknown words."""

    sentences: int = 0
    tokens: int = 0
    oov: int = 0
    log10: float = 0.0
    log10_without_oov: float = 0.0

    @property
    def perplexity(self) -> float:
        return perplexity_of(self.log10, self.tokens)

    @property
    def perplexity_without_oov(self) -> float:
        return perplexity_of(self.log10_without_oov, self.tokens - self.oov)


class EvaluationWithoutPerplexity(Evaluation):
    """Of scores that are no probabilities."""

    perplexity = perplexity_without_oov = math.nan


def _added_in_order(total: float, terms: NDArray[np.float64]) -> float:
    """One term after another, so that the rounding does not depend on where blocks end."""
    return float(np.cumsum(np.concatenate([[total], terms]))[-1])


def add_scores(totals: Evaluation, scores: Scores) -> Evaluation:
    return replace(
        totals,
        sentences=totals.sentences + int(np.count_nonzero(scores.symbols == BOUNDARY)),
        tokens=totals.tokens + len(scores.symbols),
        oov=totals.oov + int(np.count_nonzero(scores.oov)),
        log10=_added_in_order(totals.log10, scores.log10),
        log10_without_oov=_added_in_order(totals.log10_without_oov, scores.log10[~scores.oov]),
    )


def sentence_figures(scores: Scores) -> NDArray[np.float64]:
    """One row (log10, tokens, unknown) for each sentence."""
    ends = np.flatnonzero(scores.symbols == BOUNDARY) + 1
    columns = np.stack([scores.log10, np.ones(len(scores.log10)), scores.oov], axis=1)
    return np.add.reduceat(columns, np.concatenate([[0], ends[:-1]])) if len(ends) else columns


def require_words(name: str, tokens: int) -> None:
    if not tokens:
        raise FileError(f"{name} holds no words; give text with one sentence a line")

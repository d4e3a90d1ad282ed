"""The results of scoring: `Scores` for each token, and an `Evaluation` for a whole text."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import FileError
from cstlm.model._running_total import add_in_order
from cstlm.text.tokens._vocabulary import BOUNDARY


def perplexity_of(log10: float, tokens: int) -> float:
    """Return 10^(−log10 / tokens): NaN if there are no tokens, and infinity on overflow."""
    try:
        return math.pow(10, -log10 / tokens) if tokens else math.nan
    except OverflowError:
        return math.inf


def log10_of(probability: float) -> float:
    """Return the log10 of a probability, which is −∞ for 0."""
    return math.log10(probability) if probability else -math.inf


class Scores(NamedTuple):
    """Parallel arrays with an entry for each scored token. </s> is scored, and <s> is not."""

    symbols: NDArray[np.uint32]
    log10: NDArray[np.float64]
    matched: NDArray[np.uint32]  # the matched length
    oov: NDArray[np.bool_]  # whether the token is an unknown word ("out of vocabulary")
    parts: tuple["Scores", ...] = ()  # each member's scores, if a mixture scored a block


@dataclass(frozen=True)
class Evaluation:
    """The totals of a model's scores over a text.

    `tokens` counts every scored token, including each sentence's </s> and the unknown words. `oov`
    counts the unknown ("out of vocabulary") words. `log10` is the log10 probability of the whole
    text, and `log10_without_oov` leaves out the scores of the unknown words.
    """

    sentences: int = 0
    tokens: int = 0
    oov: int = 0
    log10: float = 0.0
    log10_without_oov: float = 0.0

    @property
    def perplexity(self) -> float:
        """The perplexity over all tokens, including unknown words."""
        return perplexity_of(self.log10, self.tokens)

    @property
    def perplexity_without_oov(self) -> float:
        """The perplexity over the tokens that are not unknown words."""
        return perplexity_of(self.log10_without_oov, self.tokens - self.oov)


class EvaluationWithoutPerplexity(Evaluation):
    """The totals of scores that are not probabilities, so both perplexities are NaN."""

    perplexity = perplexity_without_oov = math.nan


def add_scores(totals: Evaluation, scores: Scores) -> Evaluation:
    """Return the totals with one more block of scores added."""
    return replace(
        totals,
        sentences=totals.sentences + int(np.count_nonzero(scores.symbols == BOUNDARY)),
        tokens=totals.tokens + len(scores.symbols),
        oov=totals.oov + int(np.count_nonzero(scores.oov)),
        log10=add_in_order(totals.log10, scores.log10),
        log10_without_oov=add_in_order(totals.log10_without_oov, scores.log10[~scores.oov]),
    )


def sentence_totals(scores: Scores) -> NDArray[np.float64]:
    """Return a row for each sentence: its log10 probability, tokens and unknown words."""
    ends = np.flatnonzero(scores.symbols == BOUNDARY) + 1
    columns = np.stack([scores.log10, np.ones(len(scores.log10)), scores.oov], axis=1)
    return np.add.reduceat(columns, np.concatenate([[0], ends[:-1]])) if len(ends) else columns


def require_words(name: str, tokens: int) -> None:
    """Raise FileError if the text called `name` has no tokens."""
    if not tokens:
        raise FileError(f"{name} contains no text; provide text with one sentence per line")

"""Fits a model's settings to held-out text, by maximising the text's likelihood.

A mixture's weights and Kneser-Ney's discounts are fitted together by expectation-maximisation (EM);
`_tune.pyx` explains the step for discounts. A smoothing method with a single parameter is fitted
beforehand, by golden-section search. A model that is not a mixture is tuned as a mixture of one
part.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.model.index_scorer import IndexScorer, index_scorers_in, require_corpus
from cstlm.model.mixing.mixture import WidenedScorer
from cstlm.model.scorer import Scorer, Symbols
from cstlm.model.scores import require_words
from cstlm.model.smoothing._methods import Method, TunedKneserNey
from cstlm.model.smoothing.settings import TunedSet
from cstlm.model.tasks._tune import HeldOutCounts
from cstlm.text.notes import emit_note
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._vocabulary import BOUNDARY

_DISCOUNT_ROUNDS = 25  # Later rounds of EM fit only the weights.
_MAX_WEIGHT_ROUNDS = 300
_WEIGHT_TOLERANCE = 1e-6  # EM stops when no weight moves by this much.
# The estimate from the corpus counts as this many held-out tokens, so a rare class stays near it.
_PRIOR_TOKENS = 10
_DIGITS = 3  # the precision of a tuned discount or parameter
_WEIGHT_DIGITS = 4
_COUNTS = np.arange(1.0, 4.0)  # D1, D2 and D3+ apply to these counts, and must stay below them.
_TOP_LEVEL, _LOWER_LEVEL = 0, 1  # the second index of `Smoother.discounts`
_SEARCH_STEPS = 16
_SEARCH_RANGE = -12.0, 6.0  # on the scale of `method_at`
# A match this long counts as copied from the corpus.
_COPIED_WORDS, _COPIED_CHARACTERS = 20, 100
_MAX_COPIED_SHARE = 0.5  # Held-out text that is copied more than this gets a warning.


class _TuningPart:
    """One part of the model, with its scores of the held-out text. EM fits only its weight."""

    def __init__(self, member: WidenedScorer, symbols: Symbols) -> None:
        self.member = member
        self.log10 = member.score_symbols(symbols, has_bos=True)[0]

    def improve(self, responsibility: NDArray[np.float64]) -> None:
        """Do one round of EM, given this part's share of each token's probability."""

    def result(self) -> Scorer:
        """Return the part's scorer with its tuned settings."""
        return self.member.inner


class _DiscountTuningPart(_TuningPart):
    """A Kneser-Ney part, whose discounts EM fits for each level and class of context."""

    def __init__(self, member: WidenedScorer, symbols: Symbols) -> None:
        index_scorer = require_corpus(member.inner, "tuning").with_settings(method=TunedKneserNey())
        super().__init__(WidenedScorer(index_scorer, member.words, member.text), symbols)
        translated = member.inner_symbols.take(symbols)
        self._inner_log10, matched = index_scorer.score_symbols(translated, has_bos=True)
        # What widening the vocabulary adds to each score does not depend on the discounts.
        self._widening = self.log10 - self._inner_log10
        self._scorer = index_scorer
        self._counts = HeldOutCounts(index_scorer.smoother, translated, matched)
        # This is a view, so writing to it changes the smoother's discounts. Its axes are the level,
        # top or lower, the class of context, and D1 to D3+.
        self._discounts = index_scorer.smoother.discounts[..., 1:]
        self._prior = self._discounts / _COUNTS * _PRIOR_TOKENS
        # Only the sets of discounts that the held-out text uses are changed and saved.
        self._is_seen = np.zeros(self._discounts.shape[:2], np.bool_)

    def improve(self, responsibility: NDArray[np.float64]) -> None:
        passed_down, kept = self._counts.expected_counts(responsibility)[..., 1:]
        self._is_seen |= passed_down.any(axis=(2, 3))
        fitted = _COUNTS * (passed_down + self._prior) / (passed_down + kept + _PRIOR_TOKENS)
        margin = 10.0**-_DIGITS
        self._discounts[self._is_seen] = np.clip(fitted, margin, _COUNTS - margin)[self._is_seen]
        self._counts.rescore(self._inner_log10)
        self.log10 = self._inner_log10 + self._widening

    def _tuned_set(self, row: int, is_top: bool) -> TunedSet:
        """Return one level's rounded discounts, in the form that TunedKneserNey takes."""
        kind = _TOP_LEVEL if is_top else _LOWER_LEVEL
        by_class = self._discounts[row, kind].round(_DIGITS)
        level = self._scorer.finite_order if is_top else row + 1
        if level == 1:  # The unigram level has one context, so only one class has moved.
            moved = np.abs(by_class - self._prior[0, kind] * _COUNTS / _PRIOR_TOKENS)
            by_class = by_class[[moved.sum(axis=1).argmax()]]
        return level, is_top, tuple(map(tuple, by_class.tolist()))

    def result(self) -> Scorer:
        seen = sorted(
            (kind == _TOP_LEVEL, row) for row, kind in np.argwhere(self._is_seen).tolist()
        )
        sets = (self._tuned_set(row, is_top) for is_top, row in seen)
        return self._scorer.with_settings(method=TunedKneserNey(sets))


def _golden_section_maximum(value: Callable[[float], float], low: float, high: float) -> float:
    """Return where a function with one peak is highest, between `low` and `high`."""
    ratio = (math.sqrt(5) - 1) / 2
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    at_left, at_right = value(left), value(right)
    for _ in range(_SEARCH_STEPS):
        if at_left < at_right:
            low, left, at_left = left, right, at_right
            right = low + ratio * (high - low)
            at_right = value(right)
        else:
            high, right, at_right = right, left, at_left
            left = high - ratio * (high - low)
            at_left = value(left)
    return (low + high) / 2


def _with_best_parameter(member: WidenedScorer, method: Method, symbols: Symbols) -> WidenedScorer:
    """Return the member with the method's parameter that makes `symbols` likeliest."""
    translated = member.inner_symbols.take(symbols)

    def method_at(point: float) -> Method:
        """Map any real number into the parameter's range, from 0 to `method.limit`."""
        value = math.exp(point) / (1 + math.exp(point) / method.limit)
        rounded = float(f"{value:.{_DIGITS}g}")
        return type(method)(min(rounded, method.limit - 10.0**-_DIGITS))

    def log_likelihood(point: float) -> float:
        candidate = member.inner.with_settings(method=method_at(point))
        log10, _ = candidate.score_symbols(translated, has_bos=True)
        return float(log10.sum())

    best = _golden_section_maximum(log_likelihood, *_SEARCH_RANGE)
    return member.with_settings(method=method_at(best))


def _tuning_part(member: WidenedScorer, symbols: Symbols) -> _TuningPart:
    """Prepare a member for EM. If its method has a single parameter, fit that now."""
    method = member.inner.method
    if method and method.discounts_per_level:
        return _DiscountTuningPart(member, symbols)
    if method and method.symbol:
        member = _with_best_parameter(member, method, symbols)
    return _TuningPart(member, symbols)


def _responsibilities(
    parts: list[_TuningPart], weights: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return each part's share of each token's probability, indexed by [part, token].

    If every part gives a token probability 0, all of its shares are 0.
    """
    log10 = np.stack([part.log10 for part in parts])
    # Scaling each token's highest probability to 1 avoids underflow.
    highest = np.nan_to_num(log10.max(axis=0), neginf=0)
    shares = weights[:, None] * np.exp((log10 - highest) * math.log(10))
    normalised: NDArray[np.float64] = shares / np.maximum(shares.sum(axis=0), np.finfo(float).tiny)
    return normalised


def _run_em(parts: list[_TuningPart]) -> list[float]:
    """Return the fitted weights, and improve each part on the tokens it is responsible for."""
    weights = np.full(len(parts), 1 / len(parts))
    for number in range(_MAX_WEIGHT_ROUNDS):
        previous = weights
        shares = _responsibilities(parts, weights)
        if shares.any():
            weights = shares.sum(axis=1) / shares.sum()
        if number < _DISCOUNT_ROUNDS:
            for part, responsibility in zip(parts, shares, strict=True):
                part.improve(responsibility)
        elif np.abs(weights - previous).max() < _WEIGHT_TOLERANCE:
            break
    # No weight may round to 0, and the largest absorbs the rounding error.
    weights = np.maximum(weights.round(_WEIGHT_DIGITS), 10.0**-_WEIGHT_DIGITS)
    weights[weights.argmax()] += 1 - weights.sum()
    rounded: list[float] = weights.round(_WEIGHT_DIGITS).tolist()
    return rounded


def _copied_share(index_scorer: IndexScorer, symbols: Symbols) -> float:
    """Return the fraction of tokens that end a long match, or whose sentence is in the corpus."""
    matched = IndexScorer(index_scorer.store).score_symbols(symbols, has_bos=True)[1]
    ends = np.flatnonzero(symbols[1:] == BOUNDARY)
    lengths = np.diff(ends, prepend=-1)
    is_whole = np.repeat(matched[ends] > lengths, lengths)
    min_copied_length = _COPIED_CHARACTERS if index_scorer.text.by_character else _COPIED_WORDS
    return float(np.mean(is_whole | (matched >= min_copied_length)))


def _require_tunable(scorer: Scorer) -> None:
    """Raise UsageError if the scorer has nothing that tuning could fit."""
    if scorer.is_mixture:
        return
    if not scorer.is_normalised:
        raise UsageError(
            f"the scores of {scorer.label} are not probabilities, so there is no likelihood to "
            "maximise; choose another smoothing method"
        )
    if not any(
        part.method.symbol or part.method.discounts_per_level for part in index_scorers_in(scorer)
    ):
        raise UsageError(
            f"{scorer.origin.name} ({scorer.label}) has no parameters to tune; add a second source "
            "to make a mixture, or use a corpus with a smoothing method that has parameters, such "
            "as mkn"
        )


def _encode(scorer: Scorer, blocks: Iterable[SentenceBlock]) -> Symbols:
    return scorer.encode_lines(b"".join(block.text for block in blocks))[0]


def with_discounts_tuned_alone(member: Scorer, blocks: Iterable[SentenceBlock]) -> Scorer | None:
    """Fit the discounts of a mixture's member as if it were the only one, or return None.

    None means that the member has no discounts. The result keeps the mixture's vocabulary.
    """
    assert isinstance(member, WidenedScorer)
    if not (member.inner.method and member.inner.method.discounts_per_level):
        return None
    part = _DiscountTuningPart(member, _encode(member, blocks))
    _run_em([part])
    return WidenedScorer(part.result(), member.words, member.text)


def tune_scorer(scorer: Scorer, name: str, blocks: Iterable[SentenceBlock]) -> Scorer:
    """Return a new scorer that is fitted to the held-out text called `name`."""
    _require_tunable(scorer)
    symbols = _encode(scorer, blocks)
    require_words(name, len(symbols) - 1)
    members = [WidenedScorer(part, scorer.words, scorer.text) for part in scorer.parts]
    for member in members:
        for index_scorer in index_scorers_in(member.inner):
            share = _copied_share(index_scorer, member.inner_symbols.take(symbols))
            if share > _MAX_COPIED_SHARE:
                emit_note(
                    f"{share:.0%} of {name} also appears in the corpus of "
                    f"{index_scorer.origin.name}, so tuning on it will overfit; tune on held-out "
                    "text"
                )
    parts = [_tuning_part(member, symbols) for member in members]
    weights = _run_em(parts)
    return scorer.with_parts([part.result() for part in parts], weights)

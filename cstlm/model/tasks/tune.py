"""Fits discounts, a method's parameter and a mixture's weights to held-out text."""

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
from cstlm.text.notes import say
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._vocabulary import BOUNDARY

_ROUNDS, _MOST_WEIGHT_ROUNDS, _SETTLED = 25, 300, 1e-6
# The estimate from the corpus counts as this many held-out tokens, so a rare class stays near it.
_PRIOR_TOKENS = 10
_DIGITS, _WEIGHT_DIGITS = 3, 4
_COUNTS = np.arange(1.0, 4.0)  # that each discount is for, and stays below
_SEARCH_STEPS, _SEARCH_REACH = 16, 12.0
_COPIED_WORDS, _COPIED_CHARACTERS = 20, 100


class _Part:
    """One part, and its scores of the held-out text."""

    def __init__(self, member: WidenedScorer, symbols: Symbols) -> None:
        self.member = member
        self.log10 = member.score_symbols(symbols, True)[0]

    def improve(self, responsibility: NDArray[np.float64]) -> None:
        """One round of EM. The `responsibility` is its share of each token's probability."""

    def result(self) -> Scorer:
        return self.member.inner


class _DiscountedPart(_Part):
    def __init__(self, member: WidenedScorer, symbols: Symbols) -> None:
        index_scorer = require_corpus(member.inner, "tuning").varied(method=TunedKneserNey())
        super().__init__(WidenedScorer(index_scorer, member.words, member.text), symbols)
        own = member.own_symbols.take(symbols)
        self._own_log10, matched = index_scorer.score_symbols(own, True)
        self._widening = self.log10 - self._own_log10
        self._scorer, self._counts = (
            index_scorer,
            HeldOutCounts(index_scorer.smoother, own, matched),
        )
        self._discounts = index_scorer.smoother.discounts[..., 1:]
        self._prior = self._discounts / _COUNTS * _PRIOR_TOKENS
        self._is_seen = np.zeros(self._discounts.shape[:2], np.bool_)

    def improve(self, responsibility: NDArray[np.float64]) -> None:
        down, kept = self._counts.expect(responsibility)[..., 1:]
        self._is_seen |= down.any(axis=(2, 3))
        fitted = _COUNTS * (down + self._prior) / (down + kept + _PRIOR_TOKENS)
        margin = 10.0**-_DIGITS
        self._discounts[self._is_seen] = np.clip(fitted, margin, _COUNTS - margin)[self._is_seen]
        self._counts.rescore(self._own_log10)
        self.log10 = self._own_log10 + self._widening

    def _set(self, row: int, is_top: bool) -> TunedSet:
        by_class = self._discounts[row, 0 if is_top else 1].round(_DIGITS)
        level = self._scorer.finite_order if is_top else row + 1
        if level == 1:  # it has one context, so only one class has moved
            moved = np.abs(by_class - self._prior[0, 0 if is_top else 1] * _COUNTS / _PRIOR_TOKENS)
            by_class = by_class[[moved.sum(axis=1).argmax()]]
        return level, is_top, tuple(map(tuple, by_class.tolist()))

    def result(self) -> Scorer:
        seen = sorted((kind == 0, row) for row, kind in np.argwhere(self._is_seen).tolist())
        sets = (self._set(row, is_top) for is_top, row in seen)
        return self._scorer.varied(method=TunedKneserNey(sets))


def _highest(value: Callable[[float], float], low: float, high: float) -> float:
    """Golden-section search, for a function with one peak."""
    ratio = (math.sqrt(5) - 1) / 2
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    at_left, at_right = value(left), value(right)
    for _ in range(_SEARCH_STEPS):
        if at_left < at_right:
            low, left, at_left = left, right, at_right
            at_right = value(right := low + ratio * (high - low))
        else:
            high, right, at_right = right, left, at_left
            at_left = value(left := high - ratio * (high - low))
    return (low + high) / 2


def _with_best_parameter(member: WidenedScorer, method: Method, symbols: Symbols) -> WidenedScorer:
    index_scorer, own = member.inner, member.own_symbols.take(symbols)

    def at(point: float) -> Method:
        value = math.exp(point) / (1 + math.exp(point) / method.limit)
        return type(method)(min(float(f"{value:.{_DIGITS}g}"), method.limit - 10.0**-_DIGITS))

    def log10(point: float) -> float:
        return float(index_scorer.varied(method=at(point)).score_symbols(own, True)[0].sum())

    return member.varied(method=at(_highest(log10, -_SEARCH_REACH, _SEARCH_REACH / 2)))


def _part(member: WidenedScorer, symbols: Symbols) -> _Part:
    method = member.inner.method
    if method and method.discounts_a_set:
        return _DiscountedPart(member, symbols)
    if method and method.symbol:
        member = _with_best_parameter(member, method, symbols)
    return _Part(member, symbols)


def _responsibilities(parts: list[_Part], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """[part, token]. A token that every part gives 0 is no part's."""
    log10 = np.stack([part.log10 for part in parts])
    highest = np.nan_to_num(log10.max(axis=0), neginf=0)
    shares = weights[:, None] * np.exp((log10 - highest) * math.log(10))
    found: NDArray[np.float64] = shares / np.maximum(shares.sum(axis=0), np.finfo(float).tiny)
    return found


def _fitted_weights(parts: list[_Part]) -> list[float]:
    """It fits the parts on the way: each on the tokens that it is responsible for."""
    weights = np.full(len(parts), 1 / len(parts))
    for number in range(_MOST_WEIGHT_ROUNDS):
        shares, before = _responsibilities(parts, weights), weights
        weights = shares.sum(axis=1) / shares.sum() if shares.any() else weights
        if number < _ROUNDS:
            for part, own in zip(parts, shares, strict=True):
                part.improve(own)
        elif np.abs(weights - before).max() < _SETTLED:
            break
    weights = np.maximum(weights.round(_WEIGHT_DIGITS), 10.0**-_WEIGHT_DIGITS)
    weights[weights.argmax()] += 1 - weights.sum()
    found: list[float] = weights.round(_WEIGHT_DIGITS).tolist()
    return found


def _copied_share(index_scorer: IndexScorer, symbols: Symbols) -> float:
    """Of the tokens: those whose whole sentence is in the corpus, or that end a long match."""
    matched = IndexScorer(index_scorer.store).score_symbols(symbols, True)[1]
    ends = np.flatnonzero(symbols[1:] == BOUNDARY)
    lengths = np.diff(ends, prepend=-1)
    is_whole = np.repeat(matched[ends] > lengths, lengths)
    long = _COPIED_CHARACTERS if index_scorer.text.by_character else _COPIED_WORDS
    return float(np.mean(is_whole | (matched >= long)))


def require_tunable(scorer: Scorer) -> None:
    if scorer.is_mixture:
        return
    if not scorer.is_normalised:
        raise UsageError(
            f"the scores of {scorer.label} are no probabilities, so no value fits best; tune "
            "another smoothing"
        )
    if not any(
        each.method.symbol or each.method.discounts_a_set for each in index_scorers_in(scorer)
    ):
        raise UsageError(
            f"{scorer.origin.name} ({scorer.label}) has nothing to tune; give it a second source "
            "to be mixed with, or tune a corpus with a smoothing that has a parameter, such as mkn"
        )


def tuned(scorer: Scorer, name: str, blocks: Iterable[SentenceBlock]) -> Scorer:
    require_tunable(scorer)
    symbols = scorer.encode_lines(b"".join(block.text for block in blocks))[0]
    require_words(name, len(symbols) - 1)
    members = [WidenedScorer(part, scorer.words, scorer.text) for part in scorer.parts]
    for member in members:
        for index_scorer in index_scorers_in(member.inner):
            if (share := _copied_share(index_scorer, member.own_symbols.take(symbols))) > 0.5:
                say(
                    f"{share:.0%} of {name} is in the corpus of {index_scorer.origin.name}, "
                    "so tuning on it rewards copying; tune on text that was held out"
                )
    parts = [_part(member, symbols) for member in members]
    weights, results = _fitted_weights(parts), [part.result() for part in parts]
    return scorer.with_parts(results, weights)

"""Finds the fewest conventions that reproduce another program's numbers.

Candidates are tried in order of their number of causes. With thousands of them, some will match a
few short numbers by coincidence. So each match comes with an estimate of how many such coincidences
to expect, and only a match that coincidence cannot explain counts as an explanation.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import groupby, islice, product
from typing import NamedTuple

import numpy as np

from cstlm.explanations.check.conventions import (
    ORDER,
    PARAMETER,
    VOCABULARY_SIZE,
    Candidate,
    Conventions,
    candidates,
)
from cstlm.explanations.check.fitting import (
    SMALLEST_SIZE,
    USUAL_PARAMETERS,
    USUAL_SIZE_CHANGES,
    Fit,
    Values,
)
from cstlm.explanations.check.reported import ReportedSentence
from cstlm.explanations.check.rescoring import Floats, Rescorer
from cstlm.explanations.check.scales import Scale, Targets
from cstlm.model.scorer import Scorer

_MAX_COINCIDENCES = 1e-3  # the expected number of coincidences at which a match is still convincing
_MAX_COINCIDENCES_FOR_LEAD = 0.1  # the same, for a match that is worth mentioning
_MAX_SPREAD = 0.3  # Wrong candidates are taken to scatter over at most this range of log10.
_USUAL_CHOICES = {PARAMETER: len(USUAL_PARAMETERS), VOCABULARY_SIZE: len(USUAL_SIZE_CHANGES)}
_SAMPLE_NUMBERS = 6  # Candidates are first tried on sentences with about this many numbers.
_MAX_SAMPLE_TOKENS = 400  # On more, fitting two values at every order would take many seconds.
_MAX_LOWERCASED_TOKENS = 2_000_000  # A larger index would take seconds to rebuild.
_MAX_GATHERED_LEVELS = 300_000  # Gathering more levels at infinite order would take seconds.


class Match(NamedTuple):
    """Conventions that reproduce every reported number."""

    conventions: Conventions
    causes: tuple[str, ...]
    scale: Scale
    coincidences: float  # how many matches as good as this one luck alone would produce
    is_convincing: bool
    is_size_exact: bool = True  # False if other values of σ near the fitted one match as well

    @property
    def candidate(self) -> Candidate:
        return Candidate(self.conventions, self.causes)

    @property
    def fitted(self) -> int:
        """The number of values that were solved for."""
        return len(self.candidate.free_values)

    @property
    def is_worth_mentioning(self) -> bool:
        is_unlikely_by_luck = self.is_convincing or self.coincidences <= _MAX_COINCIDENCES_FOR_LEAD
        return is_unlikely_by_luck or self.candidate.is_like_nltk


class SearchResult(NamedTuple):
    """What the search found. If there are `matches`, the other fields are empty."""

    matches: list[Match]  # the explanations with the fewest causes, the least fitted first
    unconvincing: list[Match]  # matches that may be coincidences, the best first
    solvable: dict[Scale, int]  # how many free values there were enough numbers to solve for


def why_lowercase_is_skipped(scorer: Scorer) -> str:
    """Return the reason why an index with capitals is not tried in lower case, or ""."""
    if not scorer.store or scorer.text.lowercase:
        return ""
    if scorer.text.tokenizer or scorer.text.min_count > 1:
        return "the index does not keep every word as it was written"
    if scorer.store.tokens > _MAX_LOWERCASED_TOKENS:
        return "a corpus of this size takes too long to index again"
    return ""


def _sample(rescorer: Rescorer) -> list[ReportedSentence]:
    """Choose a few short sentences with finite numbers, which rule out most candidates quickly.

    Sentences without unknown words come first, since on them half of the candidates are repeats.
    """

    def cost(sentence: ReportedSentence) -> tuple[bool, bool, int]:
        is_telling = any(0 < abs(number.value) < math.inf for number in sentence.numbers)
        has_unknown = bool(rescorer.corpus.scores(sentence.text).oov.any())
        return not is_telling, has_unknown, len(sentence.text)

    chosen: list[ReportedSentence] = []
    for sentence in sorted({each.text: each for each in rescorer.sentences}.values(), key=cost):
        if sum(len(each.numbers) for each in chosen) < _SAMPLE_NUMBERS:
            chosen.append(sentence)
    return chosen


class _Reading:
    """The numbers as read on one scale, and how much evidence they hold."""

    def __init__(self, targets: Targets, rescorer: Rescorer, sample: Rescorer) -> None:
        self.scale = targets.scale
        self.targets = {rescorer: targets, sample: Targets(targets.scale, sample.sentences)}
        by_luck = self._luck_of_each_number(rescorer, targets)
        # Each fitted value uses up one number, which is taken to be the most telling one.
        self._luck_of_all = [float(np.prod(by_luck[fitted:])) for fitted in range(3)]

    @staticmethod
    def _luck_of_each_number(rescorer: Rescorer, targets: Targets) -> Floats:
        """Return the probability that a wrong candidate matches each number, smallest first.

        A wrong candidate is taken to land about as far from a number as our own model does, and on
        the wrong side of our number half of the time. A repeated number counts once. One that we
        match already does not count, and nor does a probability of 1, which extreme values give.
        """
        spread = np.full(len(targets.low), _MAX_SPREAD)
        if grouping := rescorer.grouping(rescorer.ours):
            sums = grouping.sums(rescorer.token_log10(rescorer.ours))
            spread = np.minimum(targets.distances(targets.comparable(sums, grouping.sizes)), spread)
        width = 2 * targets.half_width
        by_luck = np.where(
            (spread > 0) & (targets.high < 0), width / np.maximum(spread, 2 * width), 1
        )
        _, distinct = np.unique(targets.middle, return_index=True)
        return np.sort(by_luck[distinct])

    def can_convince(self, tried: int, fitted: int) -> bool:
        """Return whether a match is more than luck, as one of `tried` with `fitted` free values."""
        return tried * self._luck_of_all[fitted] <= _MAX_COINCIDENCES

    def coincidences(self, candidate: Candidate, tried: int) -> float:
        """Return how many matches to expect by luck, if free values only take their usual ones."""
        choices = math.prod(_USUAL_CHOICES[cause] for cause in candidate.free_values)
        return tried * choices * self._luck_of_all[0]


class _Matcher:
    """Tries each candidate on a sample of the sentences before it tries it on them all."""

    def __init__(self, rescorer: Rescorer, sample: Rescorer, scales: Sequence[Scale]) -> None:
        self._rescorer = rescorer
        self._sample = sample
        self._sample_has_unknown = any(each.is_unknown for each in sample.tokens(sample.ours))
        self.readings = [
            _Reading(Targets(scale, rescorer.sentences), rescorer, sample) for scale in scales
        ]
        # A candidate is tried on one scale after another, and its scores are the same on each.
        self._token_log10 = lru_cache(2)(Rescorer.token_log10)
        self._grid = lru_cache(1)(
            lambda each: self._fit(each, sample, self.readings[0]).coarse_grid()
        )
        self._sample_solutions = cache(self._solve_on_sample)

    def _fit(self, candidate: Candidate, rescorer: Rescorer, reading: _Reading) -> Fit:
        return Fit(candidate, rescorer, reading.targets[rescorer])

    def _reproduces(self, conventions: Conventions, rescorer: Rescorer, reading: _Reading) -> bool:
        grouping, targets = rescorer.grouping(conventions), reading.targets[rescorer]
        assert grouping
        sums = grouping.sums(self._token_log10(rescorer, conventions))
        return not targets.distances(targets.comparable(sums, grouping.sizes)).any()

    def _solve_on_sample(
        self, candidate: Candidate, reading: _Reading, may_fit: bool
    ) -> tuple[list[Values], list[Values]]:
        """Return the usual values that reproduce the sample's numbers, and fitted ones that do."""
        fit = self._fit(candidate, self._sample, reading)
        if not may_fit:
            return fit.usual_solutions(), []
        if not (starts := fit.starts(self._grid(candidate))):
            return [], []
        return fit.usual_solutions(), [*filter(None, map(fit.refine, starts))]

    def _solutions(
        self, candidate: Candidate, reading: _Reading, may_fit: bool
    ) -> Iterator[Values]:
        """Yield free values that reproduce every number: the usual ones, and then fitted ones."""
        # Candidates that are the same on the sample share its solutions.
        skips = candidate.conventions.unknown_skipped and self._sample_has_unknown
        on_sample = Candidate(
            candidate.conventions._replace(unknown_skipped=skips), candidate.free_values
        )
        usual, fitted = self._sample_solutions(on_sample, reading, may_fit)
        full = self._fit(candidate, self._rescorer, reading)
        yield from filter(full.reproduces, usual)
        for exact in filter(None, map(full.refine, fitted)):
            if solution := full.simplest(exact):
                yield solution

    def completed(self, guess: Match, reading: _Reading) -> Match | None:
        """Return the guess with its free values filled in, if it then reproduces the numbers."""
        if not guess.fitted:
            rescorers = (self._sample, self._rescorer)
            fits = all(self._reproduces(guess.conventions, each, reading) for each in rescorers)
            return guess if fits else None
        candidate = guess.candidate
        if not (values := next(self._solutions(candidate, reading, guess.is_convincing), None)):
            return None
        full = self._fit(candidate, self._rescorer, reading)
        is_exact = VOCABULARY_SIZE not in candidate.causes or full.is_size_exact(values)
        return guess._replace(conventions=full.conventions_with(values), is_size_exact=is_exact)

    def with_rounder_parameter(self, match: Match) -> Iterator[Match]:
        """Yield matches that also have a slightly different σ, and a parameter with fewer digits.

        A fitted parameter can make up for a small change in σ, so a k of 0.1 may seem to be 0.1003.
        """
        if match.candidate.free_values != (PARAMETER,):
            return
        reading = next(each for each in self.readings if each.scale == match.scale)
        for change in USUAL_SIZE_CHANGES:
            size = max(self._rescorer.vocabulary_size(match.conventions) + change, SMALLEST_SIZE)
            guess = match._replace(conventions=match.conventions._replace(vocabulary_size=size))
            other = self.completed(guess, reading)
            if other and len(str(other.conventions.method)) < len(str(match.conventions.method)):
                yield other._replace(causes=(*match.causes, VOCABULARY_SIZE), is_size_exact=False)


def _affordable_candidates(rescorer: Rescorer, sample: Rescorer) -> list[Candidate]:
    """Return the candidates, without any that would take too long to try."""
    scorer = rescorer.corpus.scorer
    may_lowercase = not (scorer.text.lowercase or why_lowercase_is_skipped(scorer))
    found = candidates(rescorer.ours, may_lowercase)
    if not scorer.store:
        return found
    sample_tokens = sum(len(sample.corpus.encoded(each.text).tokens) for each in sample.sentences)
    if sample_tokens > _MAX_SAMPLE_TOKENS:
        found = [each for each in found if len(each.free_values) < 2 or ORDER not in each.causes]
    unlimited = scorer.with_settings(order=None)
    matched = (unlimited.score_sentence(each.text).matched for each in rescorer.sentences)
    if sum(int(each.sum()) for each in matched) <= _MAX_GATHERED_LEVELS:
        return found

    def needs_no_counts(candidate: Candidate) -> bool:
        is_ours = candidate.conventions.scoring_every_token() == rescorer.ours
        return is_ours and not candidate.free_values

    return [each for each in found if each.conventions.order or needs_no_counts(each)]


def _family(candidate: Candidate) -> tuple[int, bool]:
    """Return what a candidate shares with the rivals that it might be mistaken for.

    NLTK's few conventions are by far the most likely, so they need not stand out from all the rest.
    """
    return len(candidate.free_values), candidate.is_like_nltk


def _guess(candidate: Candidate, reading: _Reading, rivals: int) -> Match:
    """Return what a match of this candidate would be worth, before trying whether it is one."""
    is_convincing = not candidate.causes or reading.can_convince(rivals, len(candidate.free_values))
    return Match(*candidate, reading.scale, reading.coincidences(candidate, rivals), is_convincing)


def _explanations(found: list[Match], matcher: _Matcher) -> list[Match]:
    """Return the convincing matches and any that are as simple, with the likeliest first."""
    fewest = min(match.fitted for match in found if match.is_convincing)
    matches = [match for match in found if match.is_convincing or match.fitted <= fewest]
    matches.sort(key=lambda match: (match.fitted, not match.is_convincing, match.coincidences))
    return [*matches, *islice(matcher.with_rounder_parameter(matches[0]), 1)]


def search(rescorer: Rescorer, scales: Sequence[Scale]) -> SearchResult:
    """Look for conventions that reproduce the rescorer's numbers on any of these scales."""
    sample = Rescorer(rescorer.corpus, _sample(rescorer))
    matcher = _Matcher(rescorer, sample, scales)
    affordable = _affordable_candidates(rescorer, sample)
    unconvincing: list[Match] = []
    tried: Counter[tuple[int, bool]] = Counter()  # by family
    for _, of_one_size in groupby(affordable, lambda each: len(each.causes)):
        group = [each for each in of_one_size if rescorer.grouping(each.conventions)]
        tried.update(map(_family, group))
        found: list[Match] = []
        for candidate, reading in product(group, matcher.readings):
            guess = _guess(candidate, reading, tried[_family(candidate)])
            # One match that is not worth mentioning is enough to show that the digits are too few.
            if guess.is_worth_mentioning or not (unconvincing or guess.fitted):
                found += filter(None, [matcher.completed(guess, reading)])
        if any(match.is_convincing for match in found):
            return SearchResult(_explanations(found, matcher), [], {})
        unconvincing += found
    solvable = {
        reading.scale: sum(reading.can_convince(tried[fitted, False], fitted) for fitted in (1, 2))
        for reading in matcher.readings
    }
    return SearchResult([], sorted(unconvincing, key=lambda match: match.coincidences), solvable)

"""Finds the fewest conventions that reproduce another program's numbers.

Candidates are tried in order of their number of causes. With thousands of them, some will match a
few short numbers by coincidence. So each match comes with an estimate of how many such coincidences
to expect, and only a match that coincidence cannot explain counts as an explanation.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cstlm.explanations.check.conventions import (
    PARAMETER,
    VOCABULARY_SIZE,
    Candidate,
    Conventions,
    candidates,
)
from cstlm.explanations.check.fitting import (
    USUAL_PARAMETERS,
    USUAL_SIZE_CHANGES,
    CoarseGrid,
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
_MAX_LOWERCASED_TOKENS = 2_000_000  # A larger index would take seconds to rebuild.
_MAX_GATHERED_LEVELS = 300_000  # Gathering more levels at infinite order would take seconds.


class Match(NamedTuple):
    """Conventions that reproduce every reported number."""

    conventions: Conventions
    causes: tuple[str, ...]
    scale: Scale
    coincidences: float  # how many matches as good as this one chance alone would produce
    is_convincing: bool
    is_size_exact: bool = True  # False if other values of σ near the fitted one match as well

    @property
    def fitted(self) -> int:
        """The number of values that were solved for."""
        return len(Candidate(self.conventions, self.causes).free_values)


class SearchResult(NamedTuple):
    """What the search found. At most one of `matches` and `lead` is given."""

    matches: list[Match]  # all the convincing ones with the fewest causes, the least fitted first
    lead: Match | None  # the best match that is not convincing
    lacks_numbers: bool  # whether there were too few numbers to fit a parameter or σ


def why_lowercase_is_skipped(scorer: Scorer) -> str:
    """Return the reason why an index with capitals is not tried in lower case, or ""."""
    if not scorer.store or scorer.text.lowercase:
        return ""
    if scorer.text.tokenizer or scorer.text.min_count > 1:
        return "the index does not keep every word as it was written"
    if scorer.store.tokens > _MAX_LOWERCASED_TOKENS:
        return "a corpus of this size takes too long to index again"
    return ""


def _sample(sentences: Sequence[ReportedSentence]) -> list[ReportedSentence]:
    """Choose a few short sentences with finite numbers, which rule out most candidates quickly."""

    def cost(sentence: ReportedSentence) -> tuple[bool, int]:
        is_telling = any(0 < abs(number.value) < math.inf for number in sentence.numbers)
        return not is_telling, len(sentence.text)

    chosen: list[ReportedSentence] = []
    for sentence in sorted({each.text: each for each in sentences}.values(), key=cost):
        if sum(len(each.numbers) for each in chosen) < _SAMPLE_NUMBERS:
            chosen.append(sentence)
    return chosen


class _Reading:
    """The numbers as read on one scale, and how much evidence they hold."""

    def __init__(self, targets: Targets, rescorer: Rescorer, sample: Rescorer) -> None:
        self.scale = targets.scale
        self.targets = {rescorer: targets, sample: Targets(targets.scale, sample.sentences)}
        chances = self._chance_of_each_number(rescorer, targets)
        # Each fitted value uses up one number, which is taken to be the most telling one.
        self._chance_of_all = [float(np.prod(chances[fitted:])) for fitted in range(3)]

    @staticmethod
    def _chance_of_each_number(rescorer: Rescorer, targets: Targets) -> Floats:
        """Return the chance that a wrong candidate matches each number, smallest first.

        A wrong candidate is taken to land about as far from a number as our own model does. A
        repeated number counts once, and one that we match already does not count.
        """
        spread = np.full(len(targets.low), _MAX_SPREAD)
        if grouping := rescorer.grouping(rescorer.ours):
            sums = grouping.sums(rescorer.token_log10(rescorer.ours))
            spread = np.minimum(targets.distances(targets.comparable(sums, grouping.sizes)), spread)
        width = 2 * targets.half_width
        chances = np.where(targets.is_bounded, width / np.maximum(spread, width), 1)
        _, distinct = np.unique(targets.middle, return_index=True)
        return np.sort(chances[distinct])

    def can_convince(self, tried: int, fitted: int) -> bool:
        """Return whether a match is more than luck, as one of `tried` with `fitted` free values."""
        return tried * self._chance_of_all[fitted] <= _MAX_COINCIDENCES

    def coincidences(self, candidate: Candidate, tried: int) -> float:
        """Return how many matches to expect by luck, if free values only take their usual ones."""
        choices = math.prod(_USUAL_CHOICES[cause] for cause in candidate.free_values)
        return tried * choices * self._chance_of_all[0]


class _Trial:
    """One candidate, which is tried on a sample of the sentences before it is tried on them all."""

    def __init__(self, candidate: Candidate, rescorer: Rescorer, sample: Rescorer) -> None:
        self._candidate, self._rescorer, self._sample = candidate, rescorer, sample
        self._token_log10 = cache(lambda each: each.token_log10(candidate.conventions))
        self._grid: CoarseGrid | None = None

    def _reproduces(self, rescorer: Rescorer, reading: _Reading) -> bool:
        grouping, targets = (
            rescorer.grouping(self._candidate.conventions),
            reading.targets[rescorer],
        )
        assert grouping
        sums = grouping.sums(self._token_log10(rescorer))
        return not targets.distances(targets.comparable(sums, grouping.sizes)).any()

    def _fit(self, rescorer: Rescorer, reading: _Reading) -> Fit:
        return Fit(self._candidate, rescorer, reading.targets[rescorer])

    def _solutions(self, reading: _Reading, may_fit: bool) -> Iterator[Values]:
        """Yield free values that reproduce every number: the usual ones, and then fitted ones."""
        sample = self._fit(self._sample, reading)
        self._grid = self._grid or sample.coarse_grid()
        if not (starts := sample.starts(self._grid)):
            return
        full = self._fit(self._rescorer, reading)
        yield from filter(full.reproduces, sample.usual_solutions())
        for start in starts if may_fit else ():
            rough = sample.refine(start)
            exact = rough and full.refine(rough)
            if solution := exact and full.simplest(exact):
                yield solution

    def match(self, reading: _Reading, tried: int) -> Match | None:
        """Return the candidate's match on one scale, if any. It is one of `tried` of its kind."""
        candidate = self._candidate
        fitted, coincidences = len(candidate.free_values), reading.coincidences(candidate, tried)
        is_convincing = not candidate.causes or reading.can_convince(tried, fitted)
        if not is_convincing and coincidences > _MAX_COINCIDENCES_FOR_LEAD:
            return None
        match = Match(*candidate, reading.scale, coincidences, is_convincing)
        if not fitted:
            rescorers = (self._sample, self._rescorer)
            return match if all(self._reproduces(each, reading) for each in rescorers) else None
        if not (values := next(self._solutions(reading, may_fit=is_convincing), None)):
            return None
        full = self._fit(self._rescorer, reading)
        is_exact = VOCABULARY_SIZE not in candidate.causes or full.is_size_exact(values)
        return match._replace(conventions=full.conventions_with(values), is_size_exact=is_exact)


def _affordable_candidates(rescorer: Rescorer) -> list[Candidate]:
    """Return the candidates, without any whose counts would take too long to gather."""
    scorer = rescorer.corpus.scorer
    may_lowercase = not (scorer.text.lowercase or why_lowercase_is_skipped(scorer))
    found = candidates(rescorer.ours, may_lowercase)
    if not scorer.store:
        return found
    unlimited = scorer.with_settings(order=None)
    matched = (unlimited.score_sentence(each.text).matched for each in rescorer.sentences)
    if sum(int(each.sum()) for each in matched) <= _MAX_GATHERED_LEVELS:
        return found

    def needs_no_counts(candidate: Candidate) -> bool:
        is_ours = candidate.conventions.scoring_every_token() == rescorer.ours
        return is_ours and not candidate.free_values

    return [each for each in found if each.conventions.order or needs_no_counts(each)]


def search(rescorer: Rescorer, scales: Sequence[Scale]) -> SearchResult:
    """Look for conventions that reproduce the rescorer's numbers on any of these scales."""
    sample = Rescorer(rescorer.corpus, _sample(rescorer.sentences))
    readings = [_Reading(Targets(scale, rescorer.sentences), rescorer, sample) for scale in scales]
    leads: list[Match] = []
    tried: Counter[int] = Counter()  # by the number of free values
    for _, of_one_size in groupby(_affordable_candidates(rescorer), lambda each: len(each.causes)):
        group = [each for each in of_one_size if rescorer.grouping(each.conventions)]
        tried.update(len(each.free_values) for each in group)
        found: list[Match] = []
        for candidate in group:
            trial, rivals = _Trial(candidate, rescorer, sample), tried[len(candidate.free_values)]
            found += filter(None, (trial.match(reading, rivals) for reading in readings))
        if convincing := [match for match in found if match.is_convincing]:
            convincing.sort(key=lambda match: match.fitted)
            return SearchResult(convincing, None, lacks_numbers=False)
        leads += found
    lead = min(leads, key=lambda match: match.coincidences, default=None)
    could_fit = any(reading.can_convince(tried[1], fitted=1) for reading in readings)
    return SearchResult([], lead, lacks_numbers=bool(readings) and not could_fit)

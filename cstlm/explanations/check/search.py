"""Finds the fewest conventions that reproduce another program's numbers.

Candidates are tried in order of their number of causes. With thousands of them, some will match a
few short numbers by coincidence. So each match comes with an estimate of how many such coincidences
to expect, and only a match that coincidence cannot explain counts as an explanation.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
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
from cstlm.explanations.check.fitting import USUAL_PARAMETERS, USUAL_SIZE_CHANGES, Fit, Values
from cstlm.explanations.check.reported import ReportedScores, ReportedSentence
from cstlm.explanations.check.rescoring import CountedCorpus, Floats, Rescorer
from cstlm.explanations.check.scales import LOG10, SCALES, Scale, Targets
from cstlm.model.scorer import Scorer

_MAX_COINCIDENCES = 1e-3  # the expected number of coincidences at which a match is still convincing
_MAX_COINCIDENCES_FOR_LEAD = 0.1  # the same, for a match that is worth mentioning
_MAX_SPREAD = 0.3  # Wrong candidates are taken to scatter over at most this range of log10.
_USUAL_CHOICES = {PARAMETER: len(USUAL_PARAMETERS), VOCABULARY_SIZE: len(USUAL_SIZE_CHANGES)}
_SAMPLE_NUMBERS = 8  # Candidates are first tried on sentences with about this many numbers.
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


class SearchResult(NamedTuple):
    """What the search found. At most one of `matches` and `lead` is given."""

    matches: list[Match]  # all the convincing ones with the fewest causes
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
        return not any(math.isfinite(n.value) and n.value for n in sentence.numbers), len(
            sentence.text
        )

    chosen: list[ReportedSentence] = []
    for sentence in sorted({each.text: each for each in sentences}.values(), key=cost):
        if sum(len(each.numbers) for each in chosen) < _SAMPLE_NUMBERS:
            chosen.append(sentence)
    return chosen


class _ScaleSearch:
    """Tries candidates against the numbers as read on one scale."""

    def __init__(self, targets: Targets, full: Rescorer, sample: Rescorer) -> None:
        self._scale = targets.scale
        self._sample = (sample, Targets(targets.scale, sample.sentences))
        self._full = (full, targets)
        self._chances = self._chance_of_each_number(full, targets)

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

    def coincidences(self, tried: int, fitted: int) -> float:
        """Estimate how many of `tried` candidates match by chance. Each fit uses up a number."""
        return tried * float(np.prod(self._chances[fitted:]))

    def _reproduces(self, conventions: Conventions) -> bool:
        for rescorer, targets in (self._sample, self._full):
            grouping = rescorer.grouping(conventions)
            assert grouping
            sums = grouping.sums(rescorer.token_log10(conventions))
            if targets.distances(targets.comparable(sums, grouping.sizes)).any():
                return False
        return True

    @staticmethod
    def _solutions(sample: Fit, full: Fit, may_fit: bool) -> Iterator[Values]:
        yield from filter(full.reproduces, sample.usual_solutions())
        for start in sample.starts() if may_fit else ():
            rough = sample.refine(start)
            exact = rough and full.refine(rough)
            if solution := exact and full.simplest(exact):
                yield solution

    def match(self, candidate: Candidate, tried: int) -> Match | None:
        """Return the match that a candidate gives, if any. It is one of `tried` of its kind."""
        conventions, causes = candidate
        coincidences = self.coincidences(tried, len(candidate.free_values))
        is_convincing = coincidences <= _MAX_COINCIDENCES or not causes
        if not is_convincing:  # Only the usual values are tried, which uses up no number.
            choices = math.prod(_USUAL_CHOICES[cause] for cause in candidate.free_values)
            coincidences = self.coincidences(tried * choices, fitted=0)
            if coincidences > _MAX_COINCIDENCES_FOR_LEAD:
                return None
        match = Match(conventions, causes, self._scale, coincidences, is_convincing)
        if not candidate.free_values:
            return match if self._reproduces(conventions) else None
        sample, full = Fit(candidate, *self._sample), Fit(candidate, *self._full)
        for values in self._solutions(sample, full, may_fit=is_convincing):
            is_exact = VOCABULARY_SIZE not in causes or full.is_size_exact(values)
            return match._replace(conventions=full.conventions_with(values), is_size_exact=is_exact)
        return None


class Search:
    """The search for an explanation of one program's numbers."""

    def __init__(self, scorer: Scorer, reported: ReportedScores) -> None:
        self.rescorer = Rescorer(CountedCorpus(scorer), reported.sentences)
        scales = [LOG10] if reported.program else SCALES
        readings = (Targets(scale, reported.sentences) for scale in scales)
        self.readings = [targets for targets in readings if targets.is_plausible]

    def _candidates(self) -> list[Candidate]:
        """Return the candidates that score as many tokens as each line has numbers."""
        rescorer, scorer = self.rescorer, self.rescorer.corpus.scorer
        may_lowercase = not (scorer.text.lowercase or why_lowercase_is_skipped(scorer))
        found = candidates(rescorer.ours, may_lowercase)
        if scorer.store:
            unlimited = scorer.with_settings(order=None)
            levels = (unlimited.score_sentence(each.text).matched for each in rescorer.sentences)
            if sum(int(each.sum()) for each in levels) > _MAX_GATHERED_LEVELS:
                found = [
                    each
                    for each in found
                    if each.conventions.order
                    or (each.conventions.scoring_every_token(), each.free_values)
                    == (rescorer.ours, ())
                ]
        return found

    def run(self) -> SearchResult:
        rescorer = self.rescorer
        sample = Rescorer(rescorer.corpus, _sample(rescorer.sentences))
        searches = [_ScaleSearch(targets, rescorer, sample) for targets in self.readings]
        leads: list[Match] = []
        tried: Counter[int] = Counter()  # by the number of fitted values
        for _, of_one_size in groupby(self._candidates(), lambda each: len(each.causes)):
            group = [each for each in of_one_size if rescorer.grouping(each.conventions)]
            tried.update(len(each.free_values) for each in group)
            found = [
                match
                for each in group
                for search in searches
                if (match := search.match(each, tried[len(each.free_values)]))
            ]
            if convincing := [match for match in found if match.is_convincing]:
                return SearchResult(convincing, None, lacks_numbers=False)
            leads += found
        lead = min(leads, key=lambda match: match.coincidences, default=None)
        lacks_numbers = bool(tried[1]) and all(
            search.coincidences(tried[1], fitted=1) > _MAX_COINCIDENCES for search in searches
        )
        return SearchResult([], lead, lacks_numbers and bool(searches))

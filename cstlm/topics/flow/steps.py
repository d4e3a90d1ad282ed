"""Computes how the probability after one context is divided among the levels and the words.

The engine reports amounts for each level. This module sums them into a few tiers, which are the
rows that `picture.py` draws.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from cstlm.explanations.sentence.index_sentence import IndexWord

_MAX_ALTERNATIVES = 5
_MAX_TIERS = 8
_MAX_UNMERGED_LEVELS = 5  # A word whose top level is at most this has a tier for every level.
_NEGLIGIBLE_SHARE = 0.005  # Adjacent levels that each give less of a word's probability are merged.


class Tier(NamedTuple):
    """One level, or several adjacent levels merged into one row.

    Each amount is a share of all the probability, and not of the mass that reaches the tier.
    """

    levels: range
    reaching: float  # the mass that arrives from the tier above
    passed: float  # the mass that goes on to the tier below
    to_all_words: float  # the mass that this tier gives to all words together
    to_word: float  # the part of that mass that goes to the scored word
    to_alternatives: list[float]  # the parts that go to each of the flow's `alternatives`


@dataclass(frozen=True)
class Flow:
    """The flow of probability at one word's position in a sentence."""

    word: IndexWord
    alternatives: list[int]  # the symbols of the likeliest other words
    tiers: list[Tier]  # from the top level down

    def mass_above(self, tier_number: int) -> float:
        """Return the mass that the tiers above this one give to words."""
        return sum(tier.to_all_words for tier in self.tiers[:tier_number])

    @property
    def total_mass(self) -> float:
        """The sum of all words' scores, which is 1 if the scores are probabilities."""
        return self.mass_above(len(self.tiers))


def _tier_levels(word: IndexWord) -> list[range]:
    """Divide a word's levels into tiers, from the top down.

    Levels whose n-gram occurs are never merged with the levels above the matched length.
    """
    shares = word.shares
    matched = word.sentence.matched[word.number]
    if word.sentence.scorer.method.uses_one_level:
        return [range(k, k + 1) for k in (word.top, 0) if word.uses(k)]
    if word.top <= _MAX_UNMERGED_LEVELS:
        return [range(k, k + 1) for k in range(word.top, -1, -1)]

    def merge_key(k: int) -> object:
        """Return a value that is equal for levels that belong in one tier."""
        is_negligible = shares[k] < _NEGLIGIBLE_SHARE and k != matched
        return ("negligible", k > matched) if is_negligible else k

    groups = (list(group) for _, group in groupby(range(word.top + 1), merge_key))
    runs = [range(group[0], group[-1] + 1) for group in groups]
    while len(runs) > _MAX_TIERS:
        # Merge the two neighbours that give the word least.
        run_shares = [sum(shares[run.start : run.stop]) for run in runs]
        mergeable = (i for i in range(len(runs) - 1) if runs[i].stop != matched + 1)
        lower = min(mergeable, key=lambda i: run_shares[i] + run_shares[i + 1])
        runs[lower : lower + 2] = [range(runs[lower].start, runs[lower + 1].stop)]
    return runs[::-1]


@lru_cache(8)
def flow_of(word: IndexWord) -> Flow:
    """Compute what each tier gives to a word, to its likeliest alternatives and to all words."""
    sentence = word.sentence
    symbol = sentence.symbols[word.number]
    likeliest = sentence.distribution_at(word.number).top(_MAX_ALTERNATIVES + 1)
    others = [other for other, probability in likeliest if other != symbol and probability]
    alternatives = others[:_MAX_ALTERNATIVES]

    # Each of these arrays is indexed by level.
    reaching, to_word, to_all_words = sentence.flow(word.number, symbol)
    to_each_alternative = [sentence.flow(word.number, other)[1] for other in alternatives]

    def tier_of(levels: range) -> Tier:
        span = slice(levels.start, levels.stop)
        return Tier(
            levels,
            reaching=float(reaching[levels[-1]]),
            passed=float(reaching[levels[0] - 1]) if levels[0] else 0.0,
            to_all_words=float(to_all_words[span].sum()),
            to_word=float(to_word[span].sum()),
            to_alternatives=[float(amounts[span].sum()) for amounts in to_each_alternative],
        )

    return Flow(word, alternatives, [tier_of(levels) for levels in _tier_levels(word)])

"""Where all of the probability goes after one context, from the longest context down."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from cstlm.explanations.sentence.index_sentence import IndexWord

_RIVALS = 5
_MOST_TIERS, _UNFOLDED_LEVELS = 8, 5
_NEXT_TO_NOTHING = 0.005  # of the word's probability


class Tier(NamedTuple):
    """One row of the picture: a level, or several that are folded. Amounts are of the whole."""

    levels: range
    reaching: float
    passed: float  # to the tier below
    spent: float  # on all words together
    own: float  # what it gives the word
    rivals: list[float]  # and each of the likeliest other words


@dataclass(frozen=True)
class Flow:
    word: IndexWord
    rivals: list[int]  # symbols
    tiers: list[Tier]  # from the top down

    def spent_above(self, tier: int) -> float:
        return sum(each.spent for each in self.tiers[:tier])

    @property
    def whole(self) -> float:
        """1, if the scores are probabilities."""
        return self.spent_above(len(self.tiers))


def _runs(word: IndexWord) -> list[range]:
    """From the top down. Levels that know the word are not folded with those that do not."""
    shares, matched = word.shares, word.sentence.matched[word.number]
    if word.sentence.index_scorer.method.uses_one_level:
        return [range(k, k + 1) for k in (word.top, 0) if word.uses(k)]
    if word.top <= _UNFOLDED_LEVELS:
        return [range(k, k + 1) for k in range(word.top, -1, -1)]

    def kind(k: int) -> object:
        return ("little", k > matched) if shares[k] < _NEXT_TO_NOTHING and k != matched else k

    groups = ([*group] for _, group in groupby(range(word.top + 1), kind))
    runs = [range(group[0], group[-1] + 1) for group in groups]
    while len(runs) > _MOST_TIERS:
        weights = [sum(shares[run.start : run.stop]) for run in runs]
        joinable = (each for each in range(len(runs) - 1) if runs[each].stop != matched + 1)
        first = min(joinable, key=lambda each: weights[each] + weights[each + 1])
        runs[first : first + 2] = [range(runs[first].start, runs[first + 1].stop)]
    return runs[::-1]


@lru_cache(8)
def flow_of(word: IndexWord) -> Flow:
    sentence, symbol = word.sentence, word.sentence.symbols[word.number]
    likeliest = sentence.distribution_at(word.number).top(_RIVALS + 1)
    rivals = [each for each, chance in likeliest if each != symbol and chance][:_RIVALS]
    reaching, own, spent = sentence.flow(word.number, symbol)
    theirs = [sentence.flow(word.number, each)[1] for each in rivals]
    tiers = [
        Tier(
            run,
            float(reaching[run[-1]]),
            float(reaching[run[0] - 1]) if run[0] else 0.0,
            float(spent[run.start : run.stop].sum()),
            float(own[run.start : run.stop].sum()),
            [float(each[run.start : run.stop].sum()) for each in theirs],
        )
        for run in _runs(word)
    ]
    return Flow(word, rivals, tiers)

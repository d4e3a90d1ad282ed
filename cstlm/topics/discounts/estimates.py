"""Estimates of what a bigram's count is worth in new text, for this topic's facts and figures.

They all start from the training half of `cstlm.explanations.experiments`. Their arguments are text,
as a lesson writes them.
"""

from typing import NamedTuple

from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations.experiments import HeldOutCount, NoExampleError, experiments_on
from cstlm.pages.fact_context import FactContext

MAX_HELD_OUT_COUNT = 6  # the largest count that the held-out experiment reports
MAX_GOOD_TURING_COUNT = 3  # A count needs the next count of counts, and an index keeps n1 to n4.
HALF_BIGRAMS = "2 half"  # the name of the training half's bigram level


class GoodTuring(NamedTuple):
    """The Good-Turing estimate for a count, with the two counts of counts that it uses."""

    times: int
    bigrams: int  # the number of distinct bigrams with this count
    next_bigrams: int  # the number with a count that is one higher

    @property
    def value(self) -> float:
        return (self.times + 1) * self.next_bigrams / self.bigrams


def held_out_row(fact_context: FactContext, count: str) -> HeldOutCount:
    """Return the held-out experiment's result for the bigrams with this training count."""
    times = parse_whole_number(count, "count", 1, MAX_HELD_OUT_COUNT)
    for row in experiments_on(fact_context.store).held_out_counts(MAX_HELD_OUT_COUNT):
        if row.times == times:
            return row
    raise UsageError(f"too few bigrams have a count of {times}; choose a smaller count")


def good_turing(fact_context: FactContext, count: str) -> GoodTuring:
    """Return the Good-Turing estimate for the bigrams with this training count."""
    times = parse_whole_number(count, "count", 1, MAX_GOOD_TURING_COUNT)
    counts_of_counts = fact_context.discounts(HALF_BIGRAMS).counts
    if not counts_of_counts[times - 1]:
        raise NoExampleError(f"bigram with a count of {times} in its training half")
    return GoodTuring(times, counts_of_counts[times - 1], counts_of_counts[times])


def perplexity_with_discount(fact_context: FactContext, discount: str) -> float:
    """Return the held-out perplexity of a bigram Kneser-Ney model with this fixed discount."""
    return experiments_on(fact_context.store).tally(2, f"kn:{discount}").totals.perplexity

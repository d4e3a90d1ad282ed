"""Gathers all the counts of a pattern, for `Index.counts` and the explorer.

`_counts.pyx` gives raw counts, in which # and $ are ordinary symbols. This module corrects them, so
that no context crosses a sentence boundary.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import NamedTuple

from cstlm.index._counts import continuation_count, correct_boundary, followers
from cstlm.index.store import Store
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.patterns import Pattern


class CountSource(IntEnum):
    """The source of a count. The numbers are those of `CountOrigin` in `_counts.pxd`."""

    SIZE = 0
    CACHE = 1
    ON_THE_FLY = 2
    TOTALS = 3


@dataclass(frozen=True)
class Counts:
    """The counts of a pattern α. No context reaches across a sentence boundary."""

    frequency: int = 0
    """c(α): how often α occurs."""
    left: int = 0
    """N1+(•α): the number of distinct symbols that precede α, or its continuation count."""
    right: int = 0
    """N1+(α•): the number of distinct symbols that follow α."""
    surrounding: int = 0
    """N1+(•α•): the number of distinct pairs of symbols around α."""
    n123: tuple[int, int, int] = (0, 0, 0)
    """N{1,2,3+}(α•): how many symbols follow α once, twice, and more often."""
    n123_prime: tuple[int, int, int] = (0, 0, 0)
    """N′{1,2,3+}(α•): how many symbols x give αx a continuation count of 1, of 2, and of more."""
    interval: tuple[int, int] | None = None
    """[lb, rb]: α's first and last row in the suffix array, or None if α does not occur."""


def closed_interval(start: int, stop: int) -> tuple[int, int] | None:
    """Convert a half-open range of rows to the paper's [lb, rb], or to None if it is empty."""
    return (start, stop - 1) if start < stop else None


def rows_of(store: Store, pattern: Pattern) -> tuple[int, int]:
    """Return the half-open range of rows that start with a pattern."""
    return (0, 0) if pattern.crosses_boundary else store.fm.search(pattern.symbols)


def frequency_of(store: Store, pattern: Pattern) -> int:
    """Return how often a pattern occurs. A lone <s> or </s> occurs once per sentence."""
    start, stop = rows_of(store, pattern)
    return store.sentences if pattern.symbols == (BOUNDARY,) else stop - start


class CountSources(NamedTuple):
    """The source of each kind of count in a `Counts`."""

    left: CountSource = CountSource.SIZE  # N1+(•α)
    plain: CountSource = CountSource.SIZE  # N{1,2,3+}(α•)
    prime: CountSource = CountSource.SIZE  # N′{1,2,3+}(α•)


def counts_and_sources(
    store: Store, pattern: Pattern, use_cache: bool
) -> tuple[Counts, CountSources]:
    """Return a pattern's counts and where they came from. Nothing precedes <s> or follows </s>."""
    start, stop = rows_of(store, pattern)
    if start == stop:
        return Counts(), CountSources()
    tree, length, frequency = store.tree, len(pattern.symbols), stop - start
    is_lone_boundary = pattern.symbols == (BOUNDARY,)
    plain = prime = (0, 0, 0, 0)  # total, N1, N2, N3+
    plain_source = prime_source = int(CountSource.SIZE)
    left, left_source, _ = continuation_count(tree, start, stop, use_cache)
    get_followers = partial(followers, tree, start, stop, length, use_cache=use_cache)
    if is_lone_boundary or not pattern.closes:
        plain, plain_source, _ = get_followers(is_prime=False)
    if not (pattern.opens or pattern.closes):
        prime, prime_source, _ = get_followers(is_prime=True)
    if is_lone_boundary:
        frequency, left, plain = correct_boundary(frequency, left, plain)
    n123 = (0, 0, 0) if pattern.closes else plain[1:]
    counts = Counts(
        frequency=frequency,
        left=0 if pattern.opens else left,
        right=sum(n123),
        surrounding=prime[0],
        n123=n123,
        n123_prime=prime[1:],
        interval=closed_interval(start, stop),
    )
    return counts, CountSources(
        CountSource.SIZE if pattern.opens else CountSource(left_source),
        CountSource.SIZE if pattern.closes else CountSource(plain_source),
        CountSource(prime_source),
    )


def counts_of(store: Store, pattern: Pattern, use_cache: bool = True) -> Counts:
    return counts_and_sources(store, pattern, use_cache)[0]

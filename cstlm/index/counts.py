"""All the counts of a pattern, with sentence boundaries respected."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from cstlm.index._counts import correct_boundary, followers, left_contexts
from cstlm.index.store import Store
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.vocabulary import Pattern


class CountSource(IntEnum):
    """Where a count came from, numbered as in `_counts.pxd`."""

    SIZE = 0
    CACHE = 1
    ON_THE_FLY = 2
    TOTALS = 3


@dataclass(frozen=True)
class Counts:
    """The counts of a pattern α. No context reaches across a sentence boundary."""

    frequency: int = 0
    """c(α): how often it occurs."""
    left: int = 0
    """N1+(•α): the different symbols before it."""
    right: int = 0
    """N1+(α•): the different symbols after it."""
    surrounding: int = 0
    """N1+(•α•): the different pairs around it."""
    n123: tuple[int, int, int] = (0, 0, 0)
    """N{1,2,3+}(α•): the symbols that follow it once, twice, and more often."""
    n123_prime: tuple[int, int, int] = (0, 0, 0)
    """N′{1,2,3+}(α•): the symbols x for which α x has one, two, and more left contexts."""
    interval: tuple[int, int] | None = None
    """[lb, rb]: its first and last row in the suffix array, or None if it does not occur."""


def closed_interval(start: int, stop: int) -> tuple[int, int] | None:
    """The engine's half-open rows as the paper's [lb, rb]."""
    return (start, stop - 1) if start < stop else None


def rows_of(store: Store, pattern: Pattern) -> tuple[int, int]:
    return (0, 0) if pattern.crosses_boundary else store.fm.search(pattern.symbols)


def frequency_of(store: Store, pattern: Pattern) -> int:
    start, stop = rows_of(store, pattern)
    return store.sentences if pattern.symbols == (BOUNDARY,) else stop - start


class Sources(NamedTuple):
    """Of a pattern's left contexts, its followers' frequencies, and their left contexts."""

    left: CountSource = CountSource.SIZE
    plain: CountSource = CountSource.SIZE
    prime: CountSource = CountSource.SIZE


def counts_and_sources(store: Store, pattern: Pattern, use_cache: bool) -> tuple[Counts, Sources]:
    start, stop = rows_of(store, pattern)
    if start == stop:
        return Counts(), Sources()
    tree, length, frequency = store.tree, len(pattern.symbols), stop - start
    plain = prime = (0, 0, 0, 0)
    plain_source = prime_source = int(CountSource.SIZE)
    left, left_source, _ = left_contexts(tree, start, stop, use_cache)
    if pattern.symbols == (BOUNDARY,) or not pattern.closes:
        plain, plain_source, _ = followers(tree, start, stop, length, False, use_cache)
    if not (pattern.opens or pattern.closes):
        prime, prime_source, _ = followers(tree, start, stop, length, True, use_cache)
    if pattern.symbols == (BOUNDARY,):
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
    return counts, Sources(
        CountSource.SIZE if pattern.opens else CountSource(left_source),
        CountSource.SIZE if pattern.closes else CountSource(plain_source),
        CountSource(prime_source),
    )


def counts_of(store: Store, pattern: Pattern, use_cache: bool = True) -> Counts:
    return counts_and_sources(store, pattern, use_cache)[0]

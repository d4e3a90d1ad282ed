"""The places in the corpus where a pattern occurs."""

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import merge
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from cstlm.index._fm_index import POSITIONS_A_SAMPLE
from cstlm.index.counts import rows_of
from cstlm.index.store import Store
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.vocabulary import Pattern

_READ_AT_ONCE, _FEW = 1 << 14, 16


class Occurrence(NamedTuple):
    sentence: int  # from 1
    before: list[str]
    match: tuple[str, ...]
    after: list[str]


@dataclass(frozen=True)
class Location:
    """A sentence, and where it starts. An index of format 1 knows neither file nor line."""

    file: str | None
    line: int | None
    text: str


def occurrence_rows(store: Store, pattern: Pattern) -> list[range]:
    """A pattern's rows. The text's last # is no <s>, and its first is no </s>."""
    start, stop = rows_of(store, pattern)
    if pattern.symbols != (BOUNDARY,):
        return [range(start, stop)]
    other_end = start if pattern.opens else store.fm.row_of(0)
    return [range(start, other_end), range(other_end + 1, stop)]


def nth_row(rows: list[range], number: int) -> int:
    return rows[0][number] if number < len(rows[0]) else rows[1][number - len(rows[0])]


def positions_in_order(store: Store, pattern: Pattern) -> Iterator[int]:
    """From the start of the text on, at a cost that suits how many are taken.

    A frequent pattern turns up soon if the text is read. Once that has cost as much as locating
    every row would, they are located.
    """
    fm, (start, stop), read = store.fm, rows_of(store, pattern), 0
    other_end = None
    if pattern.symbols == (BOUNDARY,):
        other_end = len(fm) - 2 if pattern.opens else 0
    while read + _READ_AT_ONCE < min((stop - start) * POSITIONS_A_SAMPLE // 2, len(fm)):
        rows = fm.rows_of(read, read + _READ_AT_ONCE)
        found = read + np.flatnonzero((start <= rows) & (rows < stop))
        yield from (each for each in found.tolist() if each != other_end)
        read += _READ_AT_ONCE
    parts = [
        fm.locate_all(row, min(row + _READ_AT_ONCE, stop))
        for row in range(start, stop, _READ_AT_ONCE)
    ]
    rest = np.sort(np.concatenate(parts or [np.empty(0, np.uint64)]))
    yield from (each for each in map(int, rest[rest >= read]) if each != other_end)


def sentence_of_match(store: Store, pattern: Pattern, position: int) -> int:
    """From 0. A # that does not open a sentence belongs to the one before."""
    return store.sentence_at(position if pattern.opens else position - 1)


def sentence_text(store: Store, number: int) -> str:
    tokens = map(store.words.word, store.sentence(number, len(store.fm)))
    return str(store.settings.text.joined(tokens))


def location_of(store: Store, number: int) -> Location:
    file, line = store.place(number) or (None, None)
    return Location(file, line, sentence_text(store, number))


def sentence_with(store: Store, start: int, stop: int) -> int:
    """One that has the pattern of these rows: the first, if they are few."""
    positions = store.fm.locate_all(start, stop if stop - start <= _FEW else start + 1)
    return store.sentence_at(int(positions.min()))


def sentences_holding(store: Store, *patterns: Pattern) -> Iterator[tuple[int, int, Pattern]]:
    """Each sentence that has any of them, in order; where in the text it first does; and which."""

    def matches(pattern: Pattern) -> Iterator[tuple[int, int, Pattern]]:
        for position in positions_in_order(store, pattern):
            yield sentence_of_match(store, pattern, position), position, pattern

    return (next(found) for _, found in groupby(merge(*map(matches, patterns)), itemgetter(0)))


def occurrence_at(store: Store, pattern: Pattern, position: int, reach: int) -> Occurrence:
    """With up to `reach` tokens of its sentence on either side."""
    number = sentence_of_match(store, pattern, position)
    first, last = store.boundaries[number] + 1, store.boundaries[number + 1]
    start, stop = max(position, first), min(position + len(pattern.symbols), last)

    def tokens(start: int, stop: int) -> list[str]:
        return [store.words.word(symbol) for symbol in store.fm.extract(start, stop)]

    before, after = tokens(max(start - reach, first), start), tokens(stop, min(stop + reach, last))
    return Occurrence(number + 1, before, pattern.tokens, after)

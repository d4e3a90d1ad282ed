"""Finds where a pattern occurs in the corpus, and reads the text around it.

counts.py says how often a pattern occurs. This module turns its rows into text positions,
sentences, and files and lines, for `cstlm find` and the explorer's concordances.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import merge
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from cstlm.index._fm_index import POSITIONS_PER_SAMPLE
from cstlm.index._locating import locate_rows, read_stretches
from cstlm.index.counts import rows_of
from cstlm.index.store import Store
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.patterns import Pattern

# A scan reads the first number of stretches in one call, and then more, up to the second number.
_STRETCHES_PER_SCAN = (32, 256)
_BATCH_SIZE = 1 << 14  # rows to locate in one call
_SENTENCES_PER_READ = 256
_MAX_ROWS_TO_COMPARE = 16  # rows that `example_sentence` will locate in order to find the earliest


class Occurrence(NamedTuple):
    """One match of a pattern, with the tokens on either side of it."""

    sentence: int  # counted from 1
    before: list[str]
    match: tuple[str, ...]
    after: list[str]


@dataclass(frozen=True)
class Location:
    """A sentence, and the file and line where it starts. Both are None in an index of format 1."""

    file: str | None
    line: int | None
    text: str


def _has_false_match(store: Store, pattern: Pattern) -> bool:
    """Return whether one of the pattern's rows is not a match.

    The text's last # is not an <s>, and its first is not a </s>. A textbook's sentinel is both.
    """
    return pattern.symbols == (BOUNDARY,) and not store.is_textbook


def occurrence_rows(store: Store, pattern: Pattern) -> list[range]:
    """Return a pattern's rows, as one range or two.

    A lone <s> leaves out the row of the text's last #, and a lone </s> leaves out that of the
    first.
    """
    start, stop = rows_of(store, pattern)
    if not _has_false_match(store, pattern):
        return [range(start, stop)]
    excluded_row = start if pattern.opens else store.fm.row_of(0)
    return [range(start, excluded_row), range(excluded_row + 1, stop)]


def nth_row(rows: list[range], number: int) -> int:
    """Return the row at index `number` in the result of `occurrence_rows`."""
    return rows[0][number] if number < len(rows[0]) else rows[1][number - len(rows[0])]


def positions_in_order(store: Store, pattern: Pattern, wanted: int = 1) -> Iterator[int]:
    """Yield a pattern's text positions in increasing order. Taking only the first few is cheap.

    Scanning the text from its start soon finds a frequent pattern, while a rare one is found sooner
    by locating all of its rows. `wanted`, the number of positions that the caller expects to take,
    only helps to choose. A scan gives up once it has cost as much as locating would.
    """
    fm = store.fm
    start, stop = rows_of(store, pattern)
    excluded = None
    if _has_false_match(store, pattern):
        excluded = len(fm) - 2 if pattern.opens else 0

    # Scanning takes one LF step per position. Locating takes half a sampling interval per row.
    scan_limit = min((stop - start) * POSITIONS_PER_SAMPLE // 2, len(fm))
    if wanted * len(fm) > scan_limit * (stop - start):  # Evenly spread matches would cost more.
        scan_limit = 0
    scanned, (stretches, most_stretches) = 0, _STRETCHES_PER_SCAN
    while scanned + stretches * POSITIONS_PER_SAMPLE < scan_limit:
        rows, _ = read_stretches(fm, scanned // POSITIONS_PER_SAMPLE + np.arange(stretches))
        matches = scanned + np.flatnonzero((start <= rows) & (rows < stop))
        yield from (position for position in matches.tolist() if position != excluded)
        scanned += rows.size
        stretches = min(2 * stretches, most_stretches)

    batches = [
        locate_rows(fm, np.arange(row, min(row + _BATCH_SIZE, stop)))
        for row in range(start, stop, _BATCH_SIZE)
    ]
    located = np.sort(np.concatenate(batches or [np.empty(0, np.uint64)]))
    unscanned = located[located >= scanned]
    yield from (position for position in map(int, unscanned) if position != excluded)


def sentence_of_match(store: Store, pattern: Pattern, position: int) -> int:
    """Return the number, from 0, of the sentence that contains a match.

    A # that the pattern reads as </s> belongs to the sentence before it.
    """
    return store.sentence_at(position if pattern.opens else position - 1)


def _sentence_texts(store: Store, numbers: Sequence[int]) -> Iterator[str]:
    """Yield the text of each of these sentences, which are all read together."""
    step = POSITIONS_PER_SAMPLE
    spans = [(store.boundaries[number] + 1, store.boundaries[number + 1]) for number in numbers]
    spans = [(start, min(stop, len(store.fm))) for start, stop in spans]  # in case of damage
    stretches = [range(start // step, (stop - 1) // step + 1) for start, stop in spans]
    symbols = read_stretches(store.fm, [*chain.from_iterable(stretches)])[1].ravel()
    offset = 0
    for (start, stop), own_stretches in zip(spans, stretches, strict=True):
        sentence = symbols[offset + start % step :][: stop - start]
        yield str(store.settings.text.joined(map(store.words.word, sentence.tolist())))
        offset += step * len(own_stretches)


def locations_of(store: Store, numbers: Iterable[int]) -> Iterator[tuple[int, Location]]:
    """Yield each of these sentence numbers with its Location."""
    remaining = iter(numbers)
    while batch := list(islice(remaining, _SENTENCES_PER_READ)):
        for number, text in zip(batch, _sentence_texts(store, batch), strict=True):
            file, line = store.place(number) or (None, None)
            yield number, Location(file, line, text)


def example_sentence(store: Store, start: int, stop: int) -> int:
    """Return the number of a sentence that contains the pattern with these rows.

    If there are only a few rows, it is the earliest such sentence.
    """
    if stop - start > _MAX_ROWS_TO_COMPARE:
        stop = start + 1
    positions = store.fm.locate_all(start, stop)
    return store.sentence_at(int(positions.min()))


def first_match_per_sentence(
    store: Store, *patterns: Pattern, wanted: int = 1
) -> Iterator[tuple[int, int, Pattern]]:
    """Yield (sentence number, text position, pattern) for the first match in each sentence.

    The sentences come in corpus order, and a match may be of any of the patterns. `wanted` is
    as for `positions_in_order`.
    """

    def matches(pattern: Pattern) -> Iterator[tuple[int, int, Pattern]]:
        for position in positions_in_order(store, pattern, wanted):
            yield sentence_of_match(store, pattern, position), position, pattern

    by_sentence = groupby(merge(*map(matches, patterns)), key=itemgetter(0))
    return (next(sentence_matches) for _, sentence_matches in by_sentence)


def occurrence_at(store: Store, pattern: Pattern, position: int, reach: int) -> Occurrence:
    """Return the match at a position, with up to `reach` tokens of its sentence on each side."""
    number = sentence_of_match(store, pattern, position)
    sentence_start, sentence_stop = store.boundaries[number] + 1, store.boundaries[number + 1]
    if pattern.opens:  # In a textbook index, the match starts at the final $ and wraps around.
        position = sentence_start - 1
    start = max(position, sentence_start)
    stop = min(position + len(pattern.symbols), sentence_stop)

    def tokens(start: int, stop: int) -> list[str]:
        return [store.words.word(symbol) for symbol in store.fm.extract(start, stop)]

    before = tokens(max(start - reach, sentence_start), start)
    after = tokens(stop, min(stop + reach, sentence_stop))
    return Occurrence(number + 1, before, pattern.tokens, after)

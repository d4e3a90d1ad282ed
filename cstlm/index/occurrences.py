"""The places in the corpus where a pattern occurs."""

from typing import NamedTuple

from cstlm.index.counts import rows_of
from cstlm.index.store import Store
from cstlm.text._vocabulary import BOUNDARY
from cstlm.text.vocabulary import Pattern


class Occurrence(NamedTuple):
    sentence: int  # from 1
    offset: int  # the tokens before it in that sentence
    before: list[str]
    match: tuple[str, ...]
    after: list[str]


def occurrence_rows(store: Store, pattern: Pattern) -> list[range]:
    """A pattern's rows. The text's last # is no <s>, and its first is no </s>."""
    start, stop = rows_of(store, pattern)
    if pattern.symbols != (BOUNDARY,):
        return [range(start, stop)]
    other_end = start if pattern.opens else store.fm.row_of(0)
    return [range(start, other_end), range(other_end + 1, stop)]


def nth_row(rows: list[range], number: int) -> int:
    return rows[0][number] if number < len(rows[0]) else rows[1][number - len(rows[0])]


def occurrence_at(store: Store, pattern: Pattern, row: int, reach: int) -> Occurrence:
    """With up to `reach` tokens of its sentence on either side."""
    position = store.fm.locate(row)
    number = store.sentence_at(position if pattern.opens else position - 1)
    first, last = store.boundaries[number] + 1, store.boundaries[number + 1]
    start, stop = max(position, first), min(position + len(pattern.symbols), last)

    def tokens(start: int, stop: int) -> list[str]:
        return [store.words.word(symbol) for symbol in store.fm.extract(start, stop)]

    before, after = tokens(max(start - reach, first), start), tokens(stop, min(stop + reach, last))
    return Occurrence(number + 1, start - first, before, pattern.tokens, after)

"""Reads rows of the suffix array from the compressed index, and traces the LF mapping between them.

The index does not store a table of rows, so each row that is shown has to be reconstructed.
"""

from functools import lru_cache, partial
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.index.wavelet_queries import RankQuery, rank_link, symbol_in_prose
from cstlm.explanations.places import place_phrase
from cstlm.explanations.token_format import TokenFormatter, highlight_symbol
from cstlm.explanations.trace import Step, Trace
from cstlm.index.store import Store

_LF_CODE = ("c ← BWT[row]", "LF(row) ← C[c] + RANK(BWT, row, c) − 1")
_LF_LINE = 1


class SuffixRow(NamedTuple):
    """One row of the suffix array, with its entries in the LCP array and the BWT."""

    position: int  # SA[row], the text position of the suffix
    lcp: int  # the length of the prefix shared with the row above
    before: int  # BWT[row], the preceding symbol
    suffix: list[int]  # the first few symbols of the suffix


class RowReader:
    """Reads rows and caches them, since most of a screen's rows are still shown after a step."""

    def __init__(self, store: Store, suffix_length: int) -> None:
        self._store = store
        self._suffix_length = suffix_length
        self.row = lru_cache(1024)(self._row)

    def _row(self, row: int) -> SuffixRow:
        fm = self._store.fm
        position = fm.locate(row)
        suffix = fm.extract(position, position + self._suffix_length)
        return SuffixRow(position, self._store.tree.lcp(row), fm.bwt[row], suffix)


def lf_trace(formatter: TokenFormatter) -> Trace[int]:
    """Return a trace whose step i applies the LF mapping to row i."""
    return Trace("LF mapping", _LF_CODE, len(formatter.store.fm), partial(_lf_step, formatter))


def _lf_step(formatter: TokenFormatter, row: int) -> Step[int]:
    """Explain the LF mapping of a row. The step's state is the row that it maps to."""
    store = formatter.store
    symbol, target = store.fm.last_to_first(row)
    position = store.fm.locate(row)
    first = store.fm.first_row(symbol)
    rank = target - first + 1
    c, name = highlight_symbol(formatter.symbol(symbol)), symbol_in_prose(formatter.symbol(symbol))
    where = f"Row {row} holds the suffix at text position {position}"
    if position == 0:
        preceding = f"Nothing precedes it, so the BWT wraps around to the final {name}."
    else:
        if store.sentences > 1:
            where += f", {place_phrase(store, store.sentence_at(position))}"
        preceding = f"The preceding symbol is {name}."
    return Step(
        _LF_LINE,
        target,
        f"{where}. {preceding} This is the {numbers.ordinal(rank)} {name} in the BWT, so LF "
        f"leads to the {numbers.ordinal(rank)} {name} in column F, in row {target}.",
        [
            f"LF({row}) = C[{c}] + RANK(BWT, {row}, {c}) − 1 = {first} + {rank} − 1 = "
            + marked("result.strong", target)
        ],
        rank_link(RankQuery(row, symbol)),
    )

"""The rows of the suffix array, recovered one at a time from the compressed index."""

from functools import lru_cache, partial
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations.index.wavelet_queries import RankQuery
from cstlm.explanations.places import place_name
from cstlm.explanations.token_format import TokenFormatter, in_focus
from cstlm.explanations.trace import Link, Step, Trace
from cstlm.index.store import Store
from cstlm.text.tokens._vocabulary import END

_LF_CODE = ("c ← BWT[row]", "LF(row) ← C[c] + RANK(BWT, row, c) − 1")


class SuffixRow(NamedTuple):
    position: int  # SA
    lcp: int
    before: int  # BWT
    suffix: list[int]  # its first symbols


class RowReader:
    """Remembers the rows that it has read, since most of a screen is still there after a step."""

    def __init__(self, store: Store, suffix_length: int) -> None:
        self._store, self._suffix_length = store, suffix_length
        self.row = lru_cache(1024)(self._row)

    def _row(self, row: int) -> SuffixRow:
        fm = self._store.fm
        position = fm.locate(row)
        suffix = fm.extract(position, position + self._suffix_length)
        return SuffixRow(position, self._store.tree.lcp(row), fm.bwt[row], suffix)


def lf_trace(formatter: TokenFormatter) -> Trace[int]:
    """A step for each row."""
    return Trace("LF mapping", _LF_CODE, len(formatter.store.fm), partial(_lf_step, formatter))


def _lf_step(formatter: TokenFormatter, row: int) -> Step[int]:
    """The LF mapping of a row. The state is the row that it leads to."""
    store = formatter.store
    symbol, target = store.fm.last_to_first(row)
    position, first = store.fm.locate(row), store.fm.first_row(symbol)
    c, rank = in_focus(formatter.symbol(symbol)), target - first + 1
    where = f"Row {row} is the suffix at text position {position}"
    if symbol == END:
        before = f"Nothing is before it, so the BWT wraps round to {c}, whose suffix is"
    else:
        where += (
            f", at {place_name(store, store.sentence_at(position))}" if store.sentences > 1 else ""
        )
        before = f"The symbol before it is {c}, and the suffix that starts there is"
    return Step(
        1,
        target,
        f"{where}. {before} row {target}: equal symbols have the same order in the BWT and in "
        "the first column.",
        [
            f"LF({row}) = C[{c}] + RANK(BWT, {row}, {c}) − 1 = {first} + {rank} − 1 = "
            + marked("result.strong", target)
        ],
        Link("rank", RankQuery(row, symbol), "this RANK"),
    )

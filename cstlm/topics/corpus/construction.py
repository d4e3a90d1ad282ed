"""Computes the steps that turn a small text into an index: suffixes, sorting, the BWT and C.

The steps do not record the real build. They are derived from the finished suffix array and LCP
array, and present the sort as a series of passes that each compare twice as many symbols.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from cstlm.explanations import numbers
from cstlm.explanations.token_format import TokenFormatter, highlight_symbol
from cstlm.explanations.trace import Link, Step, Trace
from cstlm.text.tokens._vocabulary import BOUNDARY, END

_PSEUDOCODE = (
    "T ← # sentence # sentence … # $",
    "list the suffixes of T",
    "sort them; SA ← where each starts",
    "BWT[row] ← T[SA[row] − 1]",
    "C[c] ← how many symbols are below c",
)


class Phase(IntEnum):
    """A phase of the construction. Its value is the number of its line in the pseudocode."""

    TEXT = 0
    SUFFIXES = 1
    SORT = 2
    BWT = 3
    FIRST_ROWS = 4


class ConstructionState(NamedTuple):
    """The order of the suffixes at one step of the construction."""

    phase: Phase
    rows: list[int]  # the suffixes in their current order, each named by its final row
    sorted_by: int = 0  # the number of leading symbols by which they are sorted


def construction_trace(formatter: TokenFormatter) -> Trace[ConstructionState]:
    """Return the steps that construct the formatter's index, which must be small."""
    store = formatter.store
    length = len(store.fm)
    positions, lcp = store.tree.columns(0, length)
    boundary, end = formatter.symbol(BOUNDARY), formatter.symbol(END)

    def state(phase: Phase, sorted_by: int) -> ConstructionState:
        # Adjacent rows tie if they share `sorted_by` symbols. Tied suffixes stay in text order.
        groups = np.cumsum(lcp < sorted_by)
        return ConstructionState(phase, np.lexsort((positions, groups)).tolist(), sorted_by)

    steps = [
        Step(
            Phase.TEXT,
            state(Phase.TEXT, 0),
            f"The corpus becomes one text. {boundary} stands before and after each sentence, and "
            f"{end} ends the text. They sort before every {formatter.noun}, {end} first.",
            [f"n = {store.tokens} + {store.sentences + 1} {boundary} + 1 {end} = {length}"],
        ),
        Step(
            Phase.SUFFIXES,
            state(Phase.SUFFIXES, 0),
            f"A suffix is the text from some position to its end, so there are {length:,}. "
            "Wherever a pattern occurs, it is the start of a suffix.",
        ),
    ]
    sorted_by = 1
    while ties := int(np.count_nonzero(lcp >= sorted_by)):
        compared = "symbol" if sorted_by == 1 else f"{sorted_by} symbols"
        narration = (
            f"Sorted by their first {compared}, {ties:,} of the suffixes still tie with the one "
            "above. (The real build takes a faster way to the same order.)"
        )
        steps.append(Step(Phase.SORT, state(Phase.SORT, sorted_by), narration))
        sorted_by *= 2
    # The remaining steps use the middle row as their example.
    row = length // 2
    position = int(positions[row])
    symbol = store.fm.first_symbol(row)
    symbol_name = highlight_symbol(formatter.symbol(symbol))
    first_row = store.fm.first_row(symbol)
    row_link = Link("index", row, f"row {row}")
    steps += [
        Step(
            Phase.SORT,
            state(Phase.SORT, sorted_by),
            "No ties are left. The starting positions, in this order, are the suffix array. All "
            "the places where a pattern occurs are now neighbouring rows.",
            [f"SA[{row}] = {position}"],
            row_link,
        ),
        Step(
            Phase.BWT,
            state(Phase.BWT, sorted_by),
            "For each row, note the symbol just before its suffix. That column is the "
            "Burrows-Wheeler transform. Like contexts follow like symbols, so it has runs.",
            [f"BWT[{row}] = T[{(position - 1) % length}] = {formatter.symbol(store.fm.bwt[row])}"],
            row_link,
        ),
        Step(
            Phase.FIRST_ROWS,
            state(Phase.FIRST_ROWS, sorted_by),
            f"{numbers.counted(first_row, 'symbol')} of the text sort before {symbol_name}, so its "
            f"rows begin at row {first_row}. C and the BWT are all that a search needs: the text "
            "and most of SA are now thrown away.",
            [f"C[{symbol_name}] = {first_row}"],
            Link("search", None, "a search"),
        ),
    ]
    return Trace.of("Construction", _PSEUDOCODE, steps)

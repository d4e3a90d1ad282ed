"""How a small index comes about: suffixes, sorting, BWT and C, read back from the result."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from cstlm.explanations import numbers
from cstlm.explanations.token_format import TokenFormatter, in_focus
from cstlm.explanations.trace import Link, Step, Trace
from cstlm.text.tokens._vocabulary import BOUNDARY, END

CODE = (
    "T ← # sentence # sentence … # $",
    "list the suffixes of T",
    "sort them; SA ← where each starts",
    "BWT[row] ← T[SA[row] − 1]",
    "C[c] ← how many symbols are below c",
)


class Phase(IntEnum):
    TEXT = 0
    SUFFIXES = 1
    SORT = 2
    BWT = 3
    FIRST_ROWS = 4


class ConstructionState(NamedTuple):
    phase: Phase
    rows: list[int]  # of the finished suffix array, in the order in which they stand now
    sorted_by: int = 0  # this many symbols


def construction_trace(formatter: TokenFormatter) -> Trace[ConstructionState]:
    store = formatter.store
    length = len(store.fm)
    positions, lcp = store.tree.columns(0, length)
    boundary, end = formatter.symbol(BOUNDARY), formatter.symbol(END)

    def state(phase: Phase, sorted_by: int) -> ConstructionState:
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
        first = "symbol" if sorted_by == 1 else f"{sorted_by} symbols"
        narration = (
            f"Sorted by their first {first}, {ties:,} of the suffixes still tie with the one "
            "above. (The real build takes a faster way to the same order.)"
        )
        steps.append(Step(Phase.SORT, state(Phase.SORT, sorted_by), narration))
        sorted_by *= 2
    row = length // 2
    position, symbol = int(positions[row]), store.fm.first_symbol(row)
    c, first_row = in_focus(formatter.symbol(symbol)), store.fm.first_row(symbol)
    index = Link("index", row, f"row {row}")
    steps += [
        Step(
            Phase.SORT,
            state(Phase.SORT, sorted_by),
            "No ties are left. The starting positions, in this order, are the suffix array. All "
            "the places where a pattern occurs are now neighbouring rows.",
            [f"SA[{row}] = {position}"],
            index,
        ),
        Step(
            Phase.BWT,
            state(Phase.BWT, sorted_by),
            "For each row, note the symbol just before its suffix. That column is the "
            "Burrows-Wheeler transform. Like contexts follow like symbols, so it has runs.",
            [f"BWT[{row}] = T[{(position - 1) % length}] = {formatter.symbol(store.fm.bwt[row])}"],
            index,
        ),
        Step(
            Phase.FIRST_ROWS,
            state(Phase.FIRST_ROWS, sorted_by),
            f"{numbers.counted(first_row, 'symbol')} of the text sort before {c}, so its rows "
            f"begin at row {first_row}. C and the BWT are all that a search needs: the text and "
            "most of SA are now thrown away.",
            [f"C[{c}] = {first_row}"],
            Link("search", None, "a search"),
        ),
    ]
    return Trace.of("Construction", CODE, steps)

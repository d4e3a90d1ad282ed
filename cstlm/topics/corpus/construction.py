"""Computes the steps that turn a small text into an index: suffixes, sorting, the BWT and C.

The steps do not record the real build. They are derived from the finished suffix array and LCP
array, and present the sort as a series of passes that each compare twice as many symbols.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from cstlm.draw.marks import plain
from cstlm.explanations import numbers
from cstlm.explanations.token_format import TokenFormatter, highlight_symbol
from cstlm.explanations.trace import Link, Step, Trace
from cstlm.text.tokens._vocabulary import BOUNDARY, END

# The first line of the pseudocode, which defines the text T, depends on the kind of index.
_PSEUDOCODE = (
    "list the suffixes of T",
    "sort them; SA ← their positions",
    "BWT[row] ← T[SA[row] − 1]",
    "C[c] ← number of symbols < c in T",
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


def _describe_text(formatter: TokenFormatter) -> tuple[str, str, str]:
    """Return the line of pseudocode, the narration and the formula that introduce the text T."""
    store, noun = formatter.store, formatter.noun
    boundary, end = formatter.symbol(BOUNDARY), formatter.symbol(END)
    tokens, length = numbers.counted(store.tokens, noun), len(store.fm)
    if store.is_textbook:
        return (
            f"T ← text {plain(end)}",
            f"The sentinel {end} is appended to mark the end of the text T. It sorts before every "
            f"{noun}.",
            f"n = {tokens} + 1 sentinel = {length:,}",
        )
    return (
        plain(f"T ← {boundary} sentence {boundary} sentence … {boundary} {end}"),
        f"The sentences are joined into one text T. The sentinel {boundary} marks each sentence "
        f"boundary, and {end} marks the end. {end} sorts first, then {boundary}, then the {noun}s.",
        f"n = {tokens} + {store.sentences + 2:,} sentinels = {length:,}",
    )


def construction_trace(formatter: TokenFormatter) -> Trace[ConstructionState]:
    """Return the steps that construct the formatter's index, which must be small."""
    store = formatter.store
    length = len(store.fm)
    positions, lcp = store.tree.columns(0, length)
    text_line, text_narration, text_formula = _describe_text(formatter)

    def state(phase: Phase, sorted_by: int) -> ConstructionState:
        # Adjacent rows tie if they share `sorted_by` symbols. Tied suffixes stay in text order.
        groups = np.cumsum(lcp < sorted_by)
        return ConstructionState(phase, np.lexsort((positions, groups)).tolist(), sorted_by)

    steps = [
        Step(Phase.TEXT, state(Phase.TEXT, 0), text_narration, [text_formula]),
        Step(
            Phase.SUFFIXES,
            state(Phase.SUFFIXES, 0),
            f"A suffix is the text from some position to its end. T has {length:,} suffixes, one "
            "for each position. Every occurrence of a pattern is a prefix of one of them.",
        ),
    ]
    sorted_by = 1
    while ties := int(np.count_nonzero(lcp >= sorted_by)):
        compared = "symbol" if sorted_by == 1 else f"{sorted_by} symbols"
        narration = (
            f"The suffixes are now sorted by their first {compared}, and "
            f"{numbers.counted(ties, 'tie remains', 'ties remain')} between adjacent rows. The "
            "next pass compares twice as many symbols. (The real build uses a faster algorithm.)"
        )
        steps.append(Step(Phase.SORT, state(Phase.SORT, sorted_by), narration))
        sorted_by *= 2
    # The remaining steps use the middle row as their example.
    row = length // 2
    position = int(positions[row])
    symbol = store.fm.first_symbol(row)
    symbol_name = highlight_symbol(formatter.symbol(symbol))
    quoted = f"‘{formatter.symbol(symbol)}’"
    first_row = store.fm.first_row(symbol)
    row_link = Link("index", row, f"row {row}")
    steps += [
        Step(
            Phase.SORT,
            state(Phase.SORT, sorted_by),
            "No ties are left. The starting positions of the sorted suffixes form the suffix "
            "array SA. All the occurrences of a pattern are now in adjacent rows.",
            [f"SA[{row}] = {position}"],
            row_link,
        ),
        Step(
            Phase.BWT,
            state(Phase.BWT, sorted_by),
            "The Burrows-Wheeler transform (BWT) lists the symbol that precedes each row's suffix. "
            "Similar suffixes are often preceded by the same symbol, so the BWT tends to have runs "
            "of equal symbols.",
            [f"BWT[{row}] = T[{(position - 1) % length}] = {formatter.symbol(store.fm.bwt[row])}"],
            row_link,
        ),
        Step(
            Phase.FIRST_ROWS,
            state(Phase.FIRST_ROWS, sorted_by),
            f"T has {numbers.counted(first_row, 'symbol')} smaller than {quoted}, so the "
            f"suffixes that begin with {quoted} start at row {first_row}. A search needs only "
            "C and the BWT, so the text and most of SA are discarded.",
            [f"C[{symbol_name}] = {first_row}"],
            Link("search", None, "a backward search"),
        ),
    ]
    return Trace.of("Construction", (text_line, *_PSEUDOCODE), steps)

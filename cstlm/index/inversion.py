"""Recovers the whole text and suffix array of an index, by inverting its BWT.

The results must equal those of `FmIndex.extract` and `FmIndex.locate_all`, which walk down the
wavelet tree for every symbol, with a cache miss on each level.

Here the tree is read once to compute Ψ, the inverse of the LF mapping: Ψ[row] is the row of the
suffix that starts one symbol later. The rows that start with a symbol map, in order, to the rows
where the BWT holds that symbol. So if the row numbers are sent down the tree in place of the
symbols, each leaf receives its symbol's part of Ψ.

Following Ψ from each sampled row then spells out the text. These walks are independent, so many
advance together and their cache misses overlap. `_inversion.pyx` has the inner loops.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.index._fm_index import POSITIONS_PER_SAMPLE, FmIndex
from cstlm.index._inversion import copy_leaves, move_down, walk_text
from cstlm.parallel import ordered_map
from cstlm.succinct._bitvector import BitVector, build_bit_vector
from cstlm.succinct._packed import PackedArray
from cstlm.succinct.storage import words_for_bits

WINDOW = 1 << 18  # the rows or symbols in one task; a multiple of POSITIONS_PER_SAMPLE


def _windows(length: int) -> Iterator[tuple[int, int]]:
    return pairwise([*range(0, length, WINDOW), length])


def _compute_psi(fm: FmIndex, threads: int) -> NDArray[Any]:
    """Return Ψ. Computing it takes three arrays with one entry for each row."""
    wavelet: Any = fm.bwt.parts
    rows = np.arange(len(fm), dtype=np.uint32 if len(fm) < 2**32 else np.uint64)
    rows_below, psi = np.zeros(len(fm), rows.dtype), np.zeros(len(fm), rows.dtype)
    # A code word's highest bit is its end mark, so its leaf is this many levels below the root.
    codes = PackedArray(wavelet["codes"]).to_array()[: fm.bwt.symbols]
    leaf_levels = (np.frexp(codes)[1] - 1).astype(np.uint8)
    for level, (start, end) in enumerate(pairwise([0, *wavelet["level_ends"].tolist()])):
        moves = (
            partial(move_down, fm, level, start, end, *window, rows, rows_below)
            for window in _windows(end - start)
        )
        list(ordered_map(lambda move: move(), moves, threads if end - start > WINDOW else 1))
        rows, rows_below = rows_below, rows
        copy_leaves(fm, np.flatnonzero(leaf_levels == level + 1).astype(np.uint32), end, rows, psi)
    return psi


def _mark_last_rows(fm: FmIndex) -> BitVector:
    """Return a bit vector with a 1 at the last row that starts with each symbol."""
    last_rows = np.cumsum(fm.frequencies(0, fm.bwt.symbols)).astype(np.int64) - 1
    words = words_for_bits(len(fm))
    np.bitwise_or.at(words.view(np.uint8), last_rows >> 3, (1 << (last_rows & 7)).astype(np.uint8))
    return BitVector(build_bit_vector(words, len(fm)))


class Inversion(NamedTuple):
    """What an FM-index stands for."""

    text: NDArray[np.uint32]  # with its sentinels
    suffixes: NDArray[Any]  # the suffix array


def invert(fm: FmIndex, threads: int) -> Inversion:
    """Return the text and the suffix array, or raise MalformedError if the index has none."""
    psi, is_last_row = _compute_psi(fm, threads), _mark_last_rows(fm)
    text = np.empty((-(-len(fm) // POSITIONS_PER_SAMPLE), POSITIONS_PER_SAMPLE), np.uint32)
    suffixes = np.empty_like(psi)

    def walk(window: tuple[int, int]) -> None:
        first, last = (-(-position // POSITIONS_PER_SAMPLE) for position in window)
        walk_text(fm, psi, is_last_row, first, text[first:last], suffixes)

    list(ordered_map(walk, _windows(len(fm)), threads))
    return Inversion(text.ravel()[: len(fm)], suffixes)


def extract_text(fm: FmIndex) -> Iterator[NDArray[np.uint32]]:
    """Yield the text in pieces, much more slowly than `invert` but in very little memory."""
    return (np.array(fm.extract(*window), np.uint32) for window in _windows(len(fm)))

"""Sorts the suffixes of a text of symbols, with pydivsufsort."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cstlm.index._byte_code import keep_symbol_starts, spell_in_bytes
from cstlm.parallel import ordered_map, run_abandonable
from cstlm.succinct._bitvector import BitVector, index_bits
from cstlm.succinct.storage import WordArray

Positions: TypeAlias = NDArray[np.int32] | NDArray[np.int64]

_ROWS_A_TASK = 1 << 20


def _sort_bytes(text: NDArray[np.uint8], threads: int, wide: bool) -> Positions:
    import pydivsufsort  # slow to import, and only a build needs it

    # Where the library was built with OpenMP, this setting holds for the calling thread alone.
    for library in (pydivsufsort.dll.libdivsufsort, pydivsufsort.dll.libdivsufsort64):
        if hasattr(library, "omp_set_num_threads"):
            library.omp_set_num_threads(threads)
    suffixes: Positions = pydivsufsort.divsufsort(text, force64=wide)
    return suffixes


def sort_suffixes(
    text: NDArray[np.uint32],
    first_rows: WordArray,
    threads: int,
    wide: bool,
    while_sorting: Callable[[], None],
) -> Positions:
    """The suffix array: in 64 bits if the text needs that, or if `wide` asks for it."""
    spelled, start_words = spell_in_bytes(text, first_rows)
    starts = BitVector(index_bits(start_words, len(spelled)))
    held = [spelled]  # popped by the sorter, so that the bytes are freed as soon as it is done
    del spelled, start_words
    byte_suffixes = run_abandonable(lambda: _sort_bytes(held.pop(), threads, wide), while_sorting)

    def filter_rows(start: int) -> Positions:
        rows = byte_suffixes[start : start + _ROWS_A_TASK]
        return rows[: keep_symbol_starts(rows, starts)]

    suffixes: Positions = np.empty_like(byte_suffixes, shape=len(text))
    filled = 0
    for kept in ordered_map(filter_rows, range(0, len(byte_suffixes), _ROWS_A_TASK), threads):
        suffixes[filled : filled + len(kept)] = kept
        filled += len(kept)
        while_sorting()
    return suffixes

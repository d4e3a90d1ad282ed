"""Lays a sequence out as a wavelet tree. `_wavelet.pxd` describes the layout."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.succinct._bitvector import index_bits, room_for_bits
from cstlm.succinct._packed import pack
from cstlm.succinct._wavelet_levels import split_level, translate
from cstlm.succinct.prefix_code import huffman_code
from cstlm.succinct.scratch import Scratch, ScratchArray
from cstlm.succinct.storage import Parts, WordArray, header


class _Layout(NamedTuple):
    level_sizes: list[int]
    most_ones: int  # on any one level
    leaf_places: WordArray


def _plan_layout(codes: WordArray, frequencies: WordArray) -> _Layout:
    """Do to the alphabet what each level will do to the sequence."""
    symbols = np.arange(len(codes), dtype=np.uint32)
    unread: NDArray[Any] = codes  # of each symbol still stored, in the order of the level
    leaf_places = np.zeros(len(codes), np.uint64)
    level_sizes: list[int] = []
    most_ones = 0
    while len(symbols):
        level_sizes.append(int(frequencies.sum()))
        in_tree = unread > 1
        goes_right = in_tree & (unread & 1 == 1)
        most_ones = max(most_ones, int(frequencies[goes_right].sum()))
        order = np.argsort(goes_right, kind="stable")
        symbols, frequencies, unread = symbols[order], frequencies[order], unread[order] >> 1
        leaves = np.flatnonzero(unread == 1)
        if len(leaves):
            starts = np.cumsum(frequencies)[leaves] - frequencies[leaves]
            leaf_places[symbols[leaves]] = starts + np.uint64(sum(level_sizes))
        is_inner = unread > 1
        kept = len(symbols) - int(is_inner[::-1].argmax()) if is_inner.any() else 0
        symbols, frequencies, unread = symbols[:kept], frequencies[:kept], unread[:kept]
    return _Layout(level_sizes, most_ones, leaf_places)


def _without_end_marks(codes: WordArray) -> WordArray:
    filled = codes.copy()
    for shift in (1, 2, 4, 8, 16, 32):
        filled |= filled >> np.uint64(shift)
    return codes & (filled >> np.uint64(1))


def _paths_of(
    sequence: ScratchArray, symbol_paths: WordArray, levels: int, scratch: Scratch
) -> ScratchArray:
    paths = sequence if levels <= 32 else scratch.column(np.uint64, len(sequence))
    table = symbol_paths.astype(paths.dtype)
    for start, stop in sequence.windows():
        translated = np.empty(stop - start, paths.dtype)
        translate(sequence.read(start, stop), table, translated)
        paths.write(start, translated)
    return paths


def _level_bits(
    paths: ScratchArray, layout: _Layout, scratch: Scratch, on_progress: Callable[[float], None]
) -> Parts:
    total, written = sum(layout.level_sizes), 0
    cells, words = room_for_bits(total)
    ones = scratch.column(paths.dtype, layout.most_ones)
    spare = np.empty(min(scratch.window, len(paths)), paths.dtype)
    for level, (size, next_size) in enumerate(pairwise([*layout.level_sizes, 0])):
        zeros = 0
        for start, stop in paths.windows(0, size):
            on_progress((written + start) / total)
            window = paths.read(start, stop)
            count = split_level(window, spare, level, words, written + start)
            paths.write(zeros, window[:count])
            ones.write(start - zeros, spare[: stop - start - count])
            zeros += count
        for start, stop in ones.windows(0, next_size - zeros):
            paths.write(zeros + start, ones.read(start, stop))
        written += size
    return index_bits(words, total, cells)


def build_wavelet(
    sequence: ScratchArray,
    frequencies: WordArray,
    scratch: Scratch,
    codes: WordArray | None = None,
    on_progress: Callable[[float], None] = lambda fraction: None,
) -> Parts:
    """The parts of a WaveletTree, Huffman-shaped unless `codes` is given.

    `frequencies` must be those of `sequence`, which serves as working space and is lost.
    """
    if codes is None:
        codes = huffman_code(frequencies)
    layout = _plan_layout(codes, frequencies)
    symbol_paths = _without_end_marks(codes)
    paths = _paths_of(sequence, symbol_paths, len(layout.level_sizes), scratch)
    parts = scratch.keep(
        {
            "shape": header(len(sequence), len(codes)),
            "level_ends": np.cumsum(layout.level_sizes, dtype=np.uint64),
            "codes": pack(codes),
            "leaf_places": pack(layout.leaf_places),
            "symbols_by_path": pack(np.argsort(symbol_paths)),
        }
    )
    del codes, symbol_paths
    return {**parts, "bits": scratch.keep(_level_bits(paths, layout, scratch, on_progress))}

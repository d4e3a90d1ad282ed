"""Builds the parts of a wavelet tree, in the layout that `_wavelet_layout.pxd` describes.

Each symbol of the sequence is replaced by its *path*: its code word without the end mark. Each
level then takes one bit from every path, and stably moves the paths with a 0 ahead of those with
a 1. The sequence is processed one window at a time, so it may be on disk (`scratch.py`).
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.succinct._bitvector import allocate_cells, build_bit_vector
from cstlm.succinct._packed import PackedArray, pack
from cstlm.succinct._wavelet_levels import split_level, translate
from cstlm.succinct.prefix_code import huffman_code
from cstlm.succinct.scratch import Scratch, ScratchArray
from cstlm.succinct.storage import Parts, WordArray, header


class _Layout(NamedTuple):
    """The sizes and places that follow from the code and the frequencies alone."""

    level_sizes: list[int]  # in bits
    max_ones: int  # the most 1 bits on any one level
    leaf_places: WordArray  # where each symbol's leaf starts


def _plan_layout(codes: WordArray, frequencies: WordArray) -> _Layout:
    """Return the layout, by partitioning the alphabet as each level will partition the sequence."""
    symbols = np.arange(len(codes), dtype=np.uint32)
    # For each symbol on the current level, in order, this holds the unread bits of its code word.
    # The value is above 1 in an inner node, 1 (the end mark) in a leaf, and 0 in a leaf's padding.
    codes_left: NDArray[Any] = codes
    leaf_places = np.zeros(len(codes), np.uint64)
    level_sizes: list[int] = []
    max_ones = 0
    while len(symbols):
        level_sizes.append(int(frequencies.sum()))
        in_tree = codes_left > 1
        goes_right = in_tree & (codes_left & 1 == 1)
        max_ones = max(max_ones, int(frequencies[goes_right].sum()))
        order = np.argsort(goes_right, kind="stable")
        symbols, frequencies = symbols[order], frequencies[order]
        codes_left = codes_left[order] >> 1
        leaves = np.flatnonzero(codes_left == 1)
        if len(leaves):
            starts = np.cumsum(frequencies)[leaves] - frequencies[leaves]
            leaf_places[symbols[leaves]] = starts + np.uint64(sum(level_sizes))
        # The next level stores everything up to its last inner node.
        is_inner = codes_left > 1
        stored_count = len(symbols) - int(is_inner[::-1].argmax()) if is_inner.any() else 0
        symbols, frequencies = symbols[:stored_count], frequencies[:stored_count]
        codes_left = codes_left[:stored_count]
    return _Layout(level_sizes, max_ones, leaf_places)


def _without_end_marks(codes: WordArray) -> WordArray:
    """Return the code words with the highest set bit of each cleared."""
    # Copy each word's highest set bit into all the bits below it.
    filled = codes.copy()
    for shift in (1, 2, 4, 8, 16, 32):
        filled |= filled >> np.uint64(shift)
    return codes & (filled >> np.uint64(1))


def _translate_to_paths(
    sequence: ScratchArray, symbol_paths: WordArray, levels: int, scratch: Scratch
) -> ScratchArray:
    """Return the path of each symbol in `sequence`. Paths of up to 32 bits overwrite it."""
    paths = sequence if levels <= 32 else scratch.new_array(np.uint64, len(sequence))
    table = symbol_paths.astype(paths.dtype)
    for start, stop in sequence.windows():
        translated = np.empty(stop - start, paths.dtype)
        translate(sequence.read(start, stop), table, translated)
        paths.write(start, translated)
    return paths


def _build_levels(
    paths: ScratchArray, layout: _Layout, scratch: Scratch, on_progress: Callable[[float], None]
) -> Parts:
    """Return the parts of the bit vector that holds all the levels. This overwrites `paths`."""
    total = sum(layout.level_sizes)
    written = 0
    cells, words = allocate_cells(total)
    ones = scratch.new_array(paths.dtype, layout.max_ones)
    window_ones = np.empty(min(scratch.window, len(paths)), paths.dtype)
    for level, (size, next_size) in enumerate(pairwise([*layout.level_sizes, 0])):
        zeros = 0
        for start, stop in paths.windows(0, size):
            on_progress((written + start) / total)
            window = paths.read(start, stop)
            window_zeros = split_level(window, window_ones, level, words, written + start)
            paths.write(zeros, window[:window_zeros])
            ones.write(start - zeros, window_ones[: stop - start - window_zeros])
            zeros += window_zeros
        # The paths with a 1 follow those with a 0, except for the leaves at the end.
        for start, stop in ones.windows(0, next_size - zeros):
            paths.write(zeros + start, ones.read(start, stop))
        written += size
    return build_bit_vector(words, total, cells)


def build_wavelet(
    sequence: ScratchArray,
    frequencies: WordArray,
    scratch: Scratch,
    codes: WordArray | None = None,
    on_progress: Callable[[float], None] = lambda fraction: None,
) -> Parts:
    """Return the parts of a WaveletTree over `sequence`, with a Huffman code unless given `codes`.

    `frequencies` must count the symbols of `sequence`. The sequence is used as working space, so
    its contents are lost. `on_progress` is called with the fraction of the work that is done.
    """
    if codes is None:
        codes = huffman_code(frequencies)
    layout = _plan_layout(codes, frequencies)
    symbol_paths = _without_end_marks(codes)
    paths = _translate_to_paths(sequence, symbol_paths, len(layout.level_sizes), scratch)
    parts = scratch.offload(
        {
            "shape": header(len(sequence), len(codes)),
            "level_ends": np.cumsum(layout.level_sizes, dtype=np.uint64),
            "codes": pack(codes),
            "leaf_places": pack(layout.leaf_places),
            "symbols_by_path": pack(np.argsort(symbol_paths)),
        }
    )
    del codes, symbol_paths  # Free their memory before the levels are built.
    return {**parts, "bits": scratch.offload(_build_levels(paths, layout, scratch, on_progress))}


def with_absent_first_symbol(parts: Any) -> Parts:
    """Return the same tree with every symbol raised by one, and a symbol 0 that never occurs.

    That symbol has no leaf. Its code is 0, without even an end mark, and it comes last in
    `symbols_by_path`, where the binary search for a leaf's path never ends.
    """
    length, symbols = parts["shape"].tolist()

    def values(name: str) -> list[int]:
        array = PackedArray(parts[name])
        return [array[position] for position in range(symbols)]

    return {
        **parts,
        "shape": header(length, symbols + 1),
        "codes": pack([0, *values("codes")]),
        "leaf_places": pack([0, *values("leaf_places")]),
        "symbols_by_path": pack([*(symbol + 1 for symbol in values("symbols_by_path")), 0]),
    }

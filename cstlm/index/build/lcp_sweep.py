"""Sweeps the root's children in groups, joins what that finds under the root, and compresses it."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.index.build._lcp_sweep import CloseCounter, LcpSweep
from cstlm.index.build.bwt_and_lcp import Columns
from cstlm.index.build.stages import BuildResources, Stage, release_freed_memory
from cstlm.index.settings import IndexSettings
from cstlm.parallel import ordered_map
from cstlm.succinct._dac import NumberStack, encode_numbers
from cstlm.succinct._parentheses import index_parentheses
from cstlm.succinct._rrr import compress_bits
from cstlm.succinct.scratch import ScratchArray
from cstlm.succinct.storage import Parts, WordArray, joined_bits
from cstlm.text.tokens._vocabulary import FIRST_WORD

_Bytes = NDArray[np.uint8]
_Span = tuple[int, int]
_MOST_GROUPS = 1024


class _GroupSpans(NamedTuple):
    """Where some neighbouring nodes' share of each part lies, among the bytes that were found."""

    parentheses: _Span
    is_cached: _Span
    depths: _Span
    cached: _Span
    bit_counts: tuple[int, int]  # of the first two


class _Subtrees(NamedTuple):
    pieces: list[_GroupSpans]  # from left to right
    bit_lengths: NDArray[np.int64]  # of the depths, and of the cached values
    root_values: NDArray[np.int64]


class TreeParts:
    def __init__(self, settings: IndexSettings, means: BuildResources) -> None:
        self._settings, self._means = settings, means
        self._found = means.scratch.column(np.uint8)
        self._subtrees: list[_Subtrees] = []
        self._tally_changes = np.zeros((settings.discount_depth, 2, 4), np.int64)

    def _piece(self, parentheses: _Bytes, is_cached: _Bytes, *numbers: _Bytes) -> _GroupSpans:
        first, second, third, fourth = map(
            self._found.append, (np.packbits(parentheses), np.packbits(is_cached), *numbers)
        )
        return _GroupSpans(first, second, third, fourth, (len(parentheses), len(is_cached)))

    def _closes(self, lcp: ScratchArray, start: int, stop: int) -> ScratchArray:
        closes = self._means.scratch.column(lcp.dtype, stop - start)
        counter = CloseCounter(self._means.scratch)
        for first, last in lcp.windows(start + 1, stop):
            closes.write(first - start - 1, counter.count(lcp.read(first, last)))
        closes.write(stop - start - 1, counter.count(np.zeros(1, lcp.dtype)))
        return closes

    def sweep(self, columns: Columns, frequencies: WordArray) -> None:
        means, length, settings = self._means, len(columns.bwt), self._settings
        advance = means.begin(Stage.TREE, 1.3 * length)  # the rest is for `finish`
        stops = np.cumsum(frequencies)[FIRST_WORD - 1 :]
        step = max(2 * means.scratch.window, length // _MOST_GROUPS)
        targets = np.arange(0, length, step, dtype=np.uint64)
        cuts = sorted({0, *stops[np.searchsorted(stops, targets)].tolist(), length})
        del stops

        def sweep_group(rows: _Span) -> tuple[_Subtrees, NDArray[np.int64]]:
            pieces: list[_GroupSpans] = []
            closes, start = self._closes(columns.lcp, *rows), rows[0]
            sweep = LcpSweep(
                means.scratch, means.position_type, len(frequencies), start == 0,
                settings.cache_depth, settings.discount_depth,
                lambda *found: pieces.append(self._piece(*found)),
            )  # fmt: skip
            for first, last in reversed(columns.lcp.windows(*rows)):
                lcp, bwt, reach = (each.read(first, last) for each in columns)
                sweep.scan(lcp, bwt, reach, closes.read(first - start, last - start), first)
                advance(last - first)
            root_values = sweep.finish()
            lengths = np.array([sweep.depths.bit_lengths(), sweep.cached.bit_lengths()])
            return _Subtrees(pieces[::-1], lengths, root_values), sweep.tally_changes

        for subtrees, changes in ordered_map(sweep_group, pairwise(cuts), means.threads):
            self._subtrees.append(subtrees)
            self._tally_changes += changes[:-1, :, 1:5]

    def _under_the_root(
        self, root_values: NDArray[np.int64]
    ) -> tuple[list[_GroupSpans], list[list[int]]]:
        has_cache, nothing = self._settings.cache_depth > 0, np.empty(0, np.uint8)
        depths, cached = NumberStack(), NumberStack()
        depths.extend([0])
        cached.extend(reversed(root_values.tolist()) if has_cache else [])
        opening, closing, mark = np.array([[1], [0], [has_cache]], np.uint8)
        pieces = [
            self._piece(opening, mark, depths.take(), cached.take()),
            *(piece for each in self._subtrees for piece in each.pieces),
            self._piece(closing, nothing, nothing, nothing),
        ]
        lengths = np.array([depths.bit_lengths(), cached.bit_lengths()])
        return pieces, sum((each.bit_lengths for each in self._subtrees), lengths).tolist()

    def finish(self, leaves: int) -> Parts:
        root_values = np.sum([each.root_values for each in self._subtrees], axis=0)
        pieces, (depth_lengths, cached_lengths) = self._under_the_root(root_values)
        read, scratch = self._found.read, self._means.scratch

        def bits(kind: int) -> tuple[WordArray, int]:
            def unpacked() -> Iterator[_Bytes]:
                for each in pieces:
                    yield np.unpackbits(read(*each[kind]), count=each.bit_counts[kind])

            length = sum(each.bit_counts[kind] for each in pieces)
            return joined_bits(unpacked(), length), length

        def run(job: Callable[[], Parts]) -> Parts:
            release_freed_memory()
            return scratch.keep(job())

        jobs: list[Callable[[], Parts]] = [
            lambda: encode_numbers((read(*each.cached) for each in pieces), cached_lengths),
            lambda: encode_numbers((read(*each.depths) for each in pieces), depth_lengths),
            lambda: compress_bits(*bits(1)),
            lambda: index_parentheses(*bits(0), leaves),
        ]
        # Where memory is short, there is room for one at a time.
        threads = 1 if scratch.folder else self._means.threads
        cached, depths, is_cached, shape = ordered_map(run, jobs, threads)
        return {
            "shape": shape,
            "depths": depths,
            "cache": {"is_cached": is_cached, "values": cached},
            "discounts": {
                "tallies": np.cumsum(self._tally_changes, axis=0).astype(np.uint64).ravel(),
                "root": root_values.astype(np.uint64),
            },
        }

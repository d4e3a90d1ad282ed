"""Builds the suffix tree's shape, string depths, cache and discount tallies from the LCP array.

The subtrees under the root are independent, so they are swept in groups on several threads.
`_lcp_sweep.pyx` has the sweep itself, and explains it. This module collects the output, adds the
root, and compresses the result (lines 15 and 16 of Algorithm 2).
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.index.build._lcp_sweep import CloseCounter, LcpSweep
from cstlm.index.build.bwt_and_lcp import RowColumns
from cstlm.index.build.stages import BuildResources, Stage, release_freed_memory
from cstlm.index.cache_rule import CacheRule
from cstlm.parallel import ordered_map
from cstlm.succinct._dac import NumberStack, build_dac
from cstlm.succinct._parentheses import build_parentheses
from cstlm.succinct._rrr import build_rrr
from cstlm.succinct.scratch import ScratchArray
from cstlm.succinct.storage import Parts, WordArray, header, join_bits
from cstlm.text.tokens._vocabulary import FIRST_WORD

_Bytes = NDArray[np.uint8]
_Span = tuple[int, int]  # a start and a stop

_MAX_GROUPS = 1024
_COST_PER_ROW = 1.3  # For progress reports, the sweep costs 1 and `finish` costs the rest.


class _BitSpan(NamedTuple):
    """A sequence of bits that is packed into a span of bytes."""

    span: _Span
    length: int  # in bits


class _SweepPiece(NamedTuple):
    """The spans of `TreeBuilder._output` that hold the output for a run of consecutive nodes."""

    parentheses: _BitSpan
    is_cached: _BitSpan
    depths: _Span
    cached: _Span


class _Subtrees(NamedTuple):
    """The result of sweeping one group of the root's children."""

    pieces: list[_SweepPiece]  # from left to right
    bit_lengths: NDArray[np.int64]  # histograms for the depths and for the cached values
    root_values: NDArray[np.int64]  # what this group adds to the root's cached values


class TreeBuilder:
    """Builds the tree in two calls, `sweep` and `finish`. The columns can be freed in between."""

    def __init__(
        self, cache_rule: CacheRule, discount_depth: int, resources: BuildResources
    ) -> None:
        self._cache_rule, self._discount_depth = cache_rule, discount_depth
        self._resources = resources
        # the bytes of all pieces, in any order
        self._output = resources.scratch.new_array(np.uint8)
        self._subtrees: list[_Subtrees] = []
        # This is indexed by [k − 1, top or lower, count − 1]. Its cumulative sum over k is n_i(k).
        self._tally_changes = np.zeros((discount_depth, 2, 4), np.int64)

    def sweep(self, columns: RowColumns, frequencies: WordArray) -> None:
        """Sweep all the subtrees under the root. `frequencies` has the count of each symbol."""
        resources = self._resources
        length = len(columns.bwt)
        advance = resources.begin(Stage.TREE, _COST_PER_ROW * length)

        def sweep_group(rows: _Span) -> tuple[_Subtrees, NDArray[np.int64]]:
            start, stop = rows
            pieces: list[_SweepPiece] = []
            closes = self._count_closes(columns.lcp, start, stop)
            sweep = LcpSweep(
                resources.scratch,
                resources.position_type,
                symbols=len(frequencies),
                at_sentinels=start == 0,
                cache_rule=self._cache_rule,
                discount_depth=self._discount_depth,
                on_piece=lambda *arrays: pieces.append(self._store_piece(*arrays)),
            )
            for first, last in reversed(columns.lcp.windows(start, stop)):
                lcp, bwt, reach = (column.read(first, last) for column in columns)
                sweep.scan(lcp, bwt, reach, closes.read(first - start, last - start), first)
                advance(last - first)
            root_values = sweep.finish()
            lengths = np.array([sweep.depths.bit_lengths(), sweep.cached.bit_lengths()])
            return _Subtrees(pieces[::-1], lengths, root_values), sweep.tally_changes

        groups = self._split_into_groups(frequencies, length)
        for subtrees, changes in ordered_map(sweep_group, groups, resources.threads):
            self._subtrees.append(subtrees)
            # Keep only the levels up to the discount depth, and the counts from 1 to 4.
            self._tally_changes += changes[:-1, :, 1:5]

    def finish(self, leaves: int) -> Parts:
        """Join the subtrees under the root, and return the compressed parts."""
        root_values = np.sum([subtrees.root_values for subtrees in self._subtrees], axis=0)
        pieces, (depth_lengths, cached_lengths) = self._add_root(root_values)
        read, scratch = self._output.read, self._resources.scratch

        def run(job: Callable[[], Parts]) -> Parts:
            release_freed_memory()
            return scratch.offload(job())

        jobs: list[Callable[[], Parts]] = [
            lambda: build_dac((read(*piece.cached) for piece in pieces), cached_lengths),
            lambda: build_dac((read(*piece.depths) for piece in pieces), depth_lengths),
            lambda: build_rrr(*self._join_bits([piece.is_cached for piece in pieces])),
            lambda: build_parentheses(
                *self._join_bits([piece.parentheses for piece in pieces]), leaves
            ),
        ]
        # A build on disk is short of memory, so it compresses one part at a time.
        threads = 1 if scratch.folder else self._resources.threads
        cached, depths, is_cached, shape = ordered_map(run, jobs, threads)
        return {
            "shape": shape,
            "depths": depths,
            "cache": {
                "is_cached": is_cached,
                "values": cached,
                "min_size": header(self._cache_rule.min_size),
            },
            "discounts": {
                "tallies": np.cumsum(self._tally_changes, axis=0).astype(np.uint64).ravel(),
                "root": root_values.astype(np.uint64),
            },
        }

    def _split_into_groups(self, frequencies: WordArray, length: int) -> Iterator[_Span]:
        """Divide the rows into groups of similar size, cutting only between the root's children.

        The rows that start with $ or # always form the first group.
        """
        child_stops = np.cumsum(frequencies)[FIRST_WORD - 1 :]
        group_size = max(2 * self._resources.scratch.window, length // _MAX_GROUPS)
        ideal_cuts = np.arange(0, length, group_size, dtype=np.uint64)
        cuts = child_stops[np.searchsorted(child_stops, ideal_cuts)].tolist()
        return pairwise(sorted({0, *cuts, length}))

    def _count_closes(self, lcp: ScratchArray, start: int, stop: int) -> ScratchArray:
        """Return the number of inner nodes that end at each row of a group."""
        closes = self._resources.scratch.new_array(lcp.dtype, stop - start)
        counter = CloseCounter(self._resources.scratch)
        for first, last in lcp.windows(start + 1, stop):
            closes.write(first - start - 1, counter.count(lcp.read(first, last)))
        # The next group starts with another symbol, so the LCP after the last row is 0.
        closes.write(stop - start - 1, counter.count(np.zeros(1, lcp.dtype)))
        return closes

    def _store_piece(
        self, parentheses: _Bytes, is_cached: _Bytes, depths: _Bytes, cached: _Bytes
    ) -> _SweepPiece:
        """Append one piece of a sweep's output to scratch storage, and return where it is."""
        append = self._output.append
        return _SweepPiece(
            _BitSpan(append(np.packbits(parentheses)), len(parentheses)),
            _BitSpan(append(np.packbits(is_cached)), len(is_cached)),
            append(depths),
            append(cached),
        )

    def _add_root(
        self, root_values: NDArray[np.int64]
    ) -> tuple[list[_SweepPiece], list[list[int]]]:
        """Return the pieces of the whole tree in order, and its two histograms of bit lengths."""
        has_cache = self._cache_rule.depth > 0
        depths, cached = NumberStack(), NumberStack()
        depths.extend([0])
        if has_cache:
            cached.extend(reversed(root_values.tolist()))
        opening, closing, mark = np.array([[1], [0], [has_cache]], np.uint8)
        empty = np.empty(0, np.uint8)
        pieces = [
            self._store_piece(opening, mark, depths.take(), cached.take()),
            *(piece for subtrees in self._subtrees for piece in subtrees.pieces),
            self._store_piece(closing, empty, empty, empty),
        ]
        root_lengths = np.array([depths.bit_lengths(), cached.bit_lengths()])
        lengths = sum((subtrees.bit_lengths for subtrees in self._subtrees), root_lengths)
        return pieces, lengths.tolist()

    def _join_bits(self, spans: list[_BitSpan]) -> tuple[WordArray, int]:
        """Return the bits of these spans as one bit vector, and its length."""
        unpacked = (
            np.unpackbits(self._output.read(*bits.span), count=bits.length) for bits in spans
        )
        length = sum(bits.length for bits in spans)
        return join_bits(unpacked, length), length

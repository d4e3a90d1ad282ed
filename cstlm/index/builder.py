"""Builds the parts of an index from text, stage by stage.

Each stage frees what the next does not need: docs/architecture.md has the memory that results.
"""

import ctypes
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cstlm.index._fm_index import POSITIONS_A_SAMPLE
from cstlm.index._row_scan import measure_samples, sample_rows, scan_rows
from cstlm.index._tree_scan import Subtrees, scan_subtrees
from cstlm.index.capacity import Capacity
from cstlm.index.origins import OriginWriter
from cstlm.index.settings import IndexSettings
from cstlm.index.suffix_array import Positions, sort_suffixes
from cstlm.index.tree_parts import TreeParts
from cstlm.parallel import ordered_map
from cstlm.succinct._packed import pack
from cstlm.succinct._rrr import compress_bits
from cstlm.succinct.prefix_code import parse_code
from cstlm.succinct.storage import Parts, WordArray, header, words_for_bits
from cstlm.succinct.wavelet_builder import build_wavelet
from cstlm.text._vocabulary import BOUNDARY, FIRST_WORD
from cstlm.text.corpus import encode_corpus
from cstlm.text.reader import Block

ROWS_A_TASK = 1 << 19  # a multiple of 64


class Stage(Enum):
    READ = "Read the text"
    SORT = "Sort the suffixes"
    ROWS = "BWT and LCP"
    TREE = "Tree, cache and discounts"
    WAVELET = "Wavelet tree"


# Told the stage and the share of it that is done, or None. It may raise, to cancel the build.
Progress = Callable[[Stage, float | None], None]


def no_progress(stage: Stage, done: float | None) -> None:
    """The Progress of a build that nobody watches."""


@dataclass(frozen=True)
class CorpusText:
    name: str
    blocks: Iterable[Block]
    size: int = 0  # in bytes, where that is known
    code: Sequence[str] = ()  # a prefix code for the wavelet tree, if not Huffman's


@dataclass
class _Columns:
    """What is known of each row of the suffix array."""

    lcp: Positions
    bwt: NDArray[np.uint32]
    reach: NDArray[np.uint16]


def release_freed_memory() -> None:
    """glibc keeps what a stage freed, where the next one's far larger arrays cannot use it."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)


def _row_tasks(rows: int) -> list[tuple[int, int]]:
    return list(pairwise([*range(0, rows, ROWS_A_TASK), rows]))


@dataclass(frozen=True)
class Builder:
    settings: IndexSettings
    threads: int
    progress: Progress = no_progress
    wide: bool = False  # use 64-bit positions even where 32 would do

    def build(self, source: CorpusText) -> Parts:
        capacity = Capacity(source.name)

        def on_read(done: int, tokens: int) -> None:
            share = min(done / source.size, 1) if source.size else None
            capacity.check(tokens, share)
            self.progress(Stage.READ, share)

        on_read(0, 0)
        writer = OriginWriter()
        corpus = encode_corpus(source.name, source.blocks, self.settings.text, on_read, writer.add)
        origins = writer.parts()
        facts, vocabulary = header(corpus.raw_bytes, corpus.repeats), corpus.vocabulary
        held, frequencies = [corpus.text], corpus.frequencies
        del corpus, writer
        parts = self.build_tree(held, frequencies, source.code)
        return {"facts": facts, "vocabulary": vocabulary, "origins": origins, **parts}

    def build_tree(
        self, held: list[NDArray[np.uint32]], frequencies: WordArray, code: Sequence[str] = ()
    ) -> Parts:
        """Of a text that ends with its only 0. It is taken out of `held`, to be freed early."""
        text = held.pop()
        first_rows = np.concatenate([header(0), np.cumsum(frequencies)])
        boundaries = pack(np.flatnonzero(text == BOUNDARY))

        release_freed_memory()
        self.progress(Stage.SORT, None)
        suffixes = sort_suffixes(
            text, first_rows, self.threads, self.wide, lambda: self.progress(Stage.SORT, None)
        )
        release_freed_memory()
        samples, columns = self._read_rows(text, suffixes)
        del text, suffixes
        release_freed_memory()
        swept = self._sweep_tree(columns, first_rows)
        bwt = columns.bwt
        del columns
        tree = swept.finish(len(bwt), self.threads)
        del swept

        codes = parse_code(code) if len(code) == len(frequencies) else None
        wavelet = build_wavelet(
            bwt, frequencies, codes, lambda done: self.progress(Stage.WAVELET, done)
        )
        return {
            "bwt": {"first_rows": pack(first_rows), "wavelet": wavelet},
            "samples": {**samples, "boundaries": boundaries},
            **tree,
        }

    def _sample_rows(self, suffixes: Positions) -> tuple[Parts, Positions]:
        """The samples of the suffix array, and for each the suffix in the row above it."""
        sampled_rows = np.empty(-(-len(suffixes) // POSITIONS_A_SAMPLE), np.uint64)
        neighbours = np.empty_like(suffixes, shape=len(sampled_rows))
        is_sampled = words_for_bits(len(suffixes))

        def sample(task: tuple[int, int]) -> None:
            sample_rows(suffixes, *task, sampled_rows, neighbours, is_sampled)

        for _ in ordered_map(sample, _row_tasks(len(suffixes)), self.threads):
            self.progress(Stage.ROWS, 0)
        samples = {
            "is_sampled": compress_bits(is_sampled, len(suffixes)),
            "positions": pack(np.argsort(sampled_rows)),
            "rows": pack(sampled_rows),
        }
        return samples, neighbours

    def _read_rows(self, text: NDArray[np.uint32], suffixes: Positions) -> tuple[Parts, _Columns]:
        """Sample the suffix array, and then turn it into the LCP array."""
        length, tasks = len(text), _row_tasks(len(text))
        samples, sampled_lcp = self._sample_rows(suffixes)
        measure_samples(text, sampled_lcp)

        columns = _Columns(suffixes, np.empty(length, np.uint32), np.empty(length, np.uint16))
        # Each task needs the suffix above its first, which another task is about to overwrite.
        scans = [(max(start, 1), stop, int(suffixes[max(start, 1) - 1])) for start, stop in tasks]
        columns.lcp[0], columns.bwt[0], columns.reach[0] = 0, text[-2], 0  # the suffix $
        depth = self.settings.discount_depth

        def scan(task: tuple[int, int, int]) -> int:
            scan_rows(text, suffixes, sampled_lcp, *task, depth, columns.bwt, columns.reach)
            return task[1]

        for done in ordered_map(scan, scans, self.threads):
            self.progress(Stage.ROWS, done / length)
        return samples, columns

    def _sweep_tree(self, columns: _Columns, first_rows: WordArray) -> TreeParts:
        """The root's children are swept in groups, and their results joined under it."""
        length, symbols = len(columns.bwt), len(first_rows) - 1
        targets = np.arange(0, length, ROWS_A_TASK, dtype=np.uint64)
        word_starts = first_rows[np.maximum(np.searchsorted(first_rows, targets), FIRST_WORD)]
        cuts = sorted({0, *word_starts.tolist(), length})
        cache_depth, discount_depth = self.settings.cache_depth, self.settings.discount_depth

        def sweep(task: tuple[int, int]) -> Subtrees:
            rows = slice(*task)
            return scan_subtrees(
                columns.lcp[rows], columns.bwt[rows], columns.reach[rows],
                symbols, task[0] == 0, cache_depth, discount_depth,
            )  # fmt: skip

        tree = TreeParts(cache_depth > 0, discount_depth)
        for number, subtrees in enumerate(ordered_map(sweep, pairwise(cuts), self.threads)):
            tree.add(subtrees)
            self.progress(Stage.TREE, cuts[number + 1] / length)
        return tree

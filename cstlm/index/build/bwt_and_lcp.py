"""Samples the suffix array, and then turns it into the LCP array and the BWT."""

from typing import NamedTuple

import numpy as np

from cstlm.index._fm_index import POSITIONS_A_SAMPLE
from cstlm.index.build._bwt_and_lcp import measure_samples, sample_rows, scan_rows
from cstlm.index.build.packed_text import PackedText
from cstlm.index.build.stages import BuildResources, Stage, release_freed_memory
from cstlm.index.build.suffix_array import Positions
from cstlm.succinct._packed import pack
from cstlm.succinct._rrr import compress_bits
from cstlm.succinct.scratch import ScratchArray
from cstlm.succinct.storage import Parts, words_for_bits

_Task = tuple[int, int, int]  # some rows, and the suffix above them


class Columns(NamedTuple):
    """What is known of each row of the suffix array."""

    lcp: ScratchArray
    bwt: ScratchArray
    reach: ScratchArray


def _sample(
    suffixes: ScratchArray, tasks: list[_Task], means: BuildResources
) -> tuple[Parts, Positions]:
    """The samples of the suffix array, and for each the suffix in the row above it."""
    sampled_rows = np.empty(-(-len(suffixes) // POSITIONS_A_SAMPLE), np.uint64)
    neighbours = np.empty(len(sampled_rows), suffixes.dtype)
    is_sampled = words_for_bits(len(suffixes))

    def sample(task: _Task) -> None:
        start, stop, above = task
        sample_rows(suffixes.read(start, stop), start, above, sampled_rows, neighbours, is_sampled)

    means.share_out(sample, tasks)
    samples = {
        "is_sampled": compress_bits(is_sampled, len(suffixes)),
        "positions": pack(np.argsort(sampled_rows)),
        "rows": pack(sampled_rows),
    }
    return means.scratch.keep(samples), neighbours


def read_rows(
    text: PackedText, suffixes: ScratchArray, discount_depth: int, means: BuildResources
) -> tuple[Parts, Columns]:
    length, column = text.length, means.scratch.column
    advance = means.begin(Stage.ROWS, length)
    # Each task needs the suffix above its first, which another is about to overwrite. The first of
    # all is $, which shares nothing with any other.
    tasks = [
        (start, stop, int(suffixes.read(start - 1, start)[0]) if start else 0)
        for start, stop in suffixes.windows()
    ]
    samples, sampled_lcp = _sample(suffixes, tasks, means)
    release_freed_memory()
    loaded = text.load()
    measure_samples(loaded, sampled_lcp)
    columns = Columns(suffixes, column(np.uint32, length), column(np.uint16, length))

    def scan(task: _Task) -> None:
        start, stop, above = task
        rows = suffixes.read(start, stop)
        bwt, reach = scan_rows(loaded, rows, sampled_lcp, above, discount_depth)
        columns.lcp.write(start, rows)
        columns.bwt.write(start, bwt)
        columns.reach.write(start, reach)
        advance(stop - start)

    means.share_out(scan, tasks)
    return samples, columns

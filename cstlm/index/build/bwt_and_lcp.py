"""Samples the suffix array for the FM-index, and then turns it into the LCP array and the BWT.

The LCP array overwrites the suffix array, so the two never take space at the same time.
`_bwt_and_lcp.pyx` has the inner loops.
"""

from typing import NamedTuple

import numpy as np

from cstlm.index._fm_index import POSITIONS_PER_SAMPLE
from cstlm.index.build._bwt_and_lcp import compute_sampled_lcp, sample_rows, scan_rows
from cstlm.index.build.packed_text import PackedText
from cstlm.index.build.stages import BuildResources, Stage, release_freed_memory
from cstlm.index.build.suffix_array import Positions
from cstlm.succinct._packed import pack
from cstlm.succinct._rrr import build_rrr
from cstlm.succinct.scratch import ScratchArray
from cstlm.succinct.storage import Parts, words_for_bits

_Task = tuple[int, int, int]  # a window's start and stop, and the suffix in the row before it


class RowColumns(NamedTuple):
    """The arrays that the LCP sweep reads, with one entry per row of the suffix array."""

    lcp: ScratchArray  # the length of the prefix that the suffix shares with the previous row's
    bwt: ScratchArray  # the symbol that precedes the suffix
    reach: ScratchArray  # the length of the suffix's longest n-gram, up to the discount depth


def _sample_suffix_array(
    suffixes: ScratchArray, tasks: list[_Task], resources: BuildResources
) -> tuple[Parts, Positions]:
    """Return the FM-index's samples, and the suffix in the row before each sampled position's."""
    sampled_rows = np.empty(-(-len(suffixes) // POSITIONS_PER_SAMPLE), np.uint64)
    neighbours = np.empty(len(sampled_rows), suffixes.dtype)
    is_sampled = words_for_bits(len(suffixes))

    def sample(task: _Task) -> None:
        start, stop, previous_suffix = task
        sample_rows(
            suffixes.read(start, stop), start, previous_suffix, sampled_rows, neighbours, is_sampled
        )

    resources.map_in_parallel(sample, tasks)
    samples = {
        "is_sampled": build_rrr(is_sampled, len(suffixes)),
        "positions": pack(np.argsort(sampled_rows)),
        "rows": pack(sampled_rows),
    }
    return resources.scratch.offload(samples), neighbours


def compute_columns(
    text: PackedText, suffixes: ScratchArray, discount_depth: int, resources: BuildResources
) -> tuple[Parts, RowColumns]:
    """Return the FM-index's samples and the columns. `suffixes` is overwritten by the LCP array."""
    length = text.length
    advance = resources.begin(Stage.ROWS, length)
    # Each task needs the suffix before its window. Read those now, before other tasks overwrite
    # them. Row 0 holds $, which shares nothing with any other suffix, so position 0 will do there.
    tasks = [
        (start, stop, int(suffixes.read(start - 1, start)[0]) if start else 0)
        for start, stop in suffixes.windows()
    ]
    samples, sampled_lcp = _sample_suffix_array(suffixes, tasks, resources)
    release_freed_memory()
    loaded = text.load()
    compute_sampled_lcp(loaded, sampled_lcp)  # Until now, this array held the neighbours.
    columns = RowColumns(
        lcp=suffixes,
        bwt=resources.scratch.new_array(np.uint32, length),
        reach=resources.scratch.new_array(np.uint16, length),
    )

    def scan(task: _Task) -> None:
        start, stop, previous_suffix = task
        rows = suffixes.read(start, stop)
        bwt, reach = scan_rows(loaded, rows, sampled_lcp, previous_suffix, discount_depth)
        columns.lcp.write(start, rows)
        columns.bwt.write(start, bwt)
        columns.reach.write(start, reach)
        advance(stop - start)

    resources.map_in_parallel(scan, tasks)
    return samples, columns

"""Builds the suffix array by sample sort, so that only one bucket per thread must be in memory.

1. Rank a sample of the suffixes, which makes any two suffixes cheap to compare.
2. Choose random suffixes as splitters, and distribute the suffixes into the buckets between them.
3. Sort each bucket on its own.

`_suffix_sort.pyx` has the comparisons, and explains the sample.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cstlm.index.build._packed_text import symbols_to_bytes
from cstlm.index.build._suffix_sort import SuffixOrder, name_sample, rank_sample, sort_sample
from cstlm.index.build.packed_text import PackedText, bytes_per_symbol
from cstlm.index.build.stages import BuildResources, Stage, release_freed_memory
from cstlm.parallel import run_abandonable
from cstlm.succinct.scratch import ScratchArray

Positions: TypeAlias = NDArray[np.int32] | NDArray[np.int64]

MAX_BUCKETS = 512
_CANDIDATES_PER_BUCKET = 64  # With this many, no bucket is much over 1.5 times the mean size.

# These are the relative times of the steps, for progress reports.
_RANKING_COST = 3
_DISTRIBUTING_COST = 1  # for each of its two passes
_SORTING_COST = 10


def _sort_bytes(text: NDArray[np.uint8], resources: BuildResources) -> Positions:
    """Return the suffix array of a byte string, using the divsufsort library."""
    import pydivsufsort  # It is slow to import, and only a text with long repeats needs it.

    # Where the library was built with OpenMP, this setting holds for the calling thread alone.
    for library in (pydivsufsort.dll.libdivsufsort, pydivsufsort.dll.libdivsufsort64):
        if hasattr(library, "omp_set_num_threads"):
            library.omp_set_num_threads(resources.threads)
    suffixes: Positions = pydivsufsort.divsufsort(text)
    return suffixes


def _rank_sample(text: PackedText, resources: BuildResources) -> NDArray[np.uint32]:
    """Return the ranks of the sampled suffixes, with one row per period of the text.

    Sorting on the first period of symbols gives each sample a name. If names tie, the samples one
    period later decide, and those are next in the same column. So the ties are broken by sorting
    the suffixes of the columns.
    """
    items = sort_sample(text.load())
    names, distinct_names = name_sample(items)
    has_ties = distinct_names < len(items)
    del items
    if has_ties:
        width = bytes_per_symbol(distinct_names + 1)
        suffixes = _sort_bytes(symbols_to_bytes(names.T.ravel(), width), resources)
        rank_sample(suffixes, width, names)
    return names


def _choose_splitters(order: SuffixOrder, length: int, buckets: int) -> NDArray[np.int64]:
    """Return sorted suffixes that divide all the suffixes into buckets of similar size.

    The choice affects only the time and memory taken, and never the index.
    """
    count = (buckets - 1) * _CANDIDATES_PER_BUCKET
    candidates = np.unique(np.random.default_rng(0).integers(length, size=count))
    order.sort(candidates)
    return candidates[np.arange(1, buckets) * len(candidates) // buckets]


def _distribute(
    order: SuffixOrder,
    suffixes: ScratchArray,
    resources: BuildResources,
    advance: Callable[[float], None],
) -> list[tuple[int, int]]:
    """Write the text positions to `suffixes`, grouped by bucket, and return each bucket's rows.

    This is a counting sort over blocks of the text. One pass counts, and a second pass writes.
    """
    length = len(suffixes)
    count = min(-(-length // resources.scratch.window), MAX_BUCKETS)
    splitters = _choose_splitters(order, length, count)
    bucket_of = resources.scratch.new_array(np.uint16, length)
    # With as many blocks as buckets, the number of writes stays bounded as the text grows.
    blocks = list(pairwise(length * number // count for number in range(count + 1)))

    def classify(block: tuple[int, int]) -> NDArray[np.intp]:
        block_buckets = order.buckets_of(splitters, *block)
        bucket_of.write(block[0], block_buckets)
        advance(_DISTRIBUTING_COST * len(block_buckets))
        return np.bincount(block_buckets, minlength=count)

    # Both arrays are indexed by [block, bucket]. A stop is the row after that group's last.
    sizes = np.array(resources.map_in_parallel(classify, blocks))
    stops = np.cumsum(sizes.T).reshape(count, count).T

    def scatter(number: int) -> None:
        start, stop = blocks[number]
        positions = np.argsort(bucket_of.read(start, stop), kind="stable")
        positions += start
        first = 0
        for size, last in zip(sizes[number].tolist(), stops[number].tolist(), strict=True):
            suffixes.write(last - size, positions[first : first + size])
            first += size
        advance(_DISTRIBUTING_COST * (stop - start))

    resources.map_in_parallel(scatter, range(count))
    return list(pairwise([0, *stops[-1].tolist()]))


def sort_suffixes(text: PackedText, resources: BuildResources) -> ScratchArray:
    """Return the suffix array of a text."""
    cost_per_symbol = _RANKING_COST + 2 * _DISTRIBUTING_COST + _SORTING_COST
    advance = resources.begin(Stage.SORT, text.length * cost_per_symbol)
    # Ranking cannot be interrupted, so it runs in the background. `advance` can still cancel.
    ranks = run_abandonable(partial(_rank_sample, text, resources), partial(advance, 0))
    release_freed_memory()
    advance(_RANKING_COST * text.length)
    order = SuffixOrder(text.load(), ranks)
    suffixes = resources.scratch.new_array(resources.position_type, text.length)

    def sort(rows: tuple[int, int]) -> None:
        positions = suffixes.read(*rows)
        order.sort(positions)
        suffixes.write(rows[0], positions)
        advance(_SORTING_COST * len(positions))

    resources.map_in_parallel(sort, _distribute(order, suffixes, resources, advance))
    return suffixes

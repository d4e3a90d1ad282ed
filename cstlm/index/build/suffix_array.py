"""Sorts the suffixes of a text: they are dealt into ranges, and each range is sorted alone."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cstlm.index.build._packed_text import spell
from cstlm.index.build._suffix_sort import SuffixOrder, name_sample, rank_sample, sort_sample
from cstlm.index.build.packed_text import PackedText, bytes_a_symbol
from cstlm.index.build.stages import BuildResources, Stage, release_freed_memory
from cstlm.parallel import run_abandonable
from cstlm.succinct.scratch import ScratchArray

Positions: TypeAlias = NDArray[np.int32] | NDArray[np.int64]

MOST_RANGES = 512
_DRAWS_A_RANGE = 64  # so that none is much over 1.5 times the mean
_RANKING, _DEALING, _SORTING = 3, 1, 10  # their usual times; dealing is done in two passes


def _sort_bytes(text: NDArray[np.uint8], means: BuildResources) -> Positions:
    import pydivsufsort  # slow to import, and only a text with long repeats needs it

    # Where the library was built with OpenMP, this setting holds for the calling thread alone.
    for library in (pydivsufsort.dll.libdivsufsort, pydivsufsort.dll.libdivsufsort64):
        if hasattr(library, "omp_set_num_threads"):
            library.omp_set_num_threads(means.threads)
    suffixes: Positions = pydivsufsort.divsufsort(text)
    return suffixes


def _rank_sample(text: PackedText, means: BuildResources) -> NDArray[np.uint32]:
    """Where names tie, the next in their column decides: it is a suffix sort of the columns."""
    items = sort_sample(text.load())
    (names, different), count = name_sample(items), len(items)
    del items
    if different < count:
        width = bytes_a_symbol(different + 1)
        rank_sample(_sort_bytes(spell(names.T.ravel(), width), means), width, names)
    return names


def _fences(order: SuffixOrder, length: int, ranges: int) -> NDArray[np.int64]:
    """Suffixes that cut the rows into like ranges. The index does not depend on which."""
    drawn = np.unique(np.random.default_rng(0).integers(length, size=(ranges - 1) * _DRAWS_A_RANGE))
    order.sort(drawn)
    return drawn[np.arange(1, ranges) * len(drawn) // ranges]


def _deal(
    order: SuffixOrder,
    suffixes: ScratchArray,
    means: BuildResources,
    advance: Callable[[float], None],
) -> list[tuple[int, int]]:
    """Put each position among the rows of its range. Returns the ranges."""
    length = len(suffixes)
    count = min(-(-length // means.scratch.window), MOST_RANGES)
    fences, range_of = _fences(order, length, count), means.scratch.column(np.uint16, length)
    # With as many blocks as ranges, the number of writes stays the same as the text grows.
    blocks = list(pairwise(length * each // count for each in range(count + 1)))

    def classify(block: tuple[int, int]) -> NDArray[np.intp]:
        found = order.ranges_of(fences, *block)
        range_of.write(block[0], found)
        advance(_DEALING * len(found))
        return np.bincount(found, minlength=count)

    sizes = np.array(means.share_out(classify, blocks))
    stops = np.cumsum(sizes.T).reshape(count, count).T  # by block and range

    def scatter(number: int) -> None:
        start, stop = blocks[number]
        positions = np.argsort(range_of.read(start, stop), kind="stable")
        positions += start
        first = 0
        for size, last in zip(sizes[number].tolist(), stops[number].tolist(), strict=True):
            suffixes.write(last - size, positions[first : first + size])
            first += size
        advance(_DEALING * (stop - start))

    means.share_out(scatter, range(count))
    return list(pairwise([0, *stops[-1].tolist()]))


def sort_suffixes(text: PackedText, means: BuildResources) -> ScratchArray:
    advance = means.begin(Stage.SORT, text.length * (_RANKING + 2 * _DEALING + _SORTING))
    ranks = run_abandonable(partial(_rank_sample, text, means), partial(advance, 0))
    release_freed_memory()
    advance(_RANKING * text.length)
    order = SuffixOrder(text.load(), ranks)
    suffixes = means.scratch.column(means.position_type, text.length)

    def sort(rows: tuple[int, int]) -> None:
        positions = suffixes.read(*rows)
        order.sort(positions)
        suffixes.write(rows[0], positions)
        advance(_SORTING * len(positions))

    means.share_out(sort, _deal(order, suffixes, means, advance))
    return suffixes

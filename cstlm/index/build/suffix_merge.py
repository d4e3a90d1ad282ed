"""Updates a suffix array after a little text is appended. It must equal `sort_suffixes`.

Two suffixes are ordered by the first symbol at which they differ. Appending text can therefore move
an old suffix only if all of it, up to the $, also occurs elsewhere, and that is true only of the
last few. The others keep their order. Those last few and the new suffixes make up the *tail*, which
is sorted alone. A binary search then finds the row of each of its suffixes among the others.
"""

from typing import Any

from numpy.typing import NDArray

from cstlm.index._fm_index import FmIndex
from cstlm.index.build._suffix_merge import merge_suffixes
from cstlm.index.build.packed_text import PackedText
from cstlm.index.build.stages import BuildResources, Stage, no_progress
from cstlm.index.build.suffix_array import sort_suffixes
from cstlm.succinct.scratch import ScratchArray

# Sorting everything is about as fast once the tail is this share of the text.
MAX_TAIL_SHARE = 1 / 32
# An addition that copies a long passage makes the searches slow. They give up after comparing this
# many symbols for each symbol of the text.
MAX_COMPARISONS_PER_SYMBOL = 8


def _start_of_tail(fm: FmIndex, earliest: int) -> int | None:
    """Return a position from which the rest of the old text occurs only once.

    Return None if none is found at or after `earliest`.
    """
    end = len(fm) - 1  # the position of $
    length = 1
    while end - length >= earliest:
        start, stop = fm.search(fm.extract(end - length, end))
        if stop - start == 1:
            return end - length
        length *= 2
    return None


def extend_suffix_array(
    fm: FmIndex, old_suffixes: NDArray[Any], text: ScratchArray, resources: BuildResources
) -> ScratchArray | None:
    """Return the suffix array of `text`, or None if sorting all its suffixes would be faster.

    `text` starts with the text of `fm`, without its $, and the symbols of the two are in the same
    order. `old_suffixes` is the suffix array of `fm`, and is overwritten.
    """
    length = len(text)
    start = _start_of_tail(fm, earliest=length - int(MAX_TAIL_SHARE * length))
    if start is None:
        return None
    resources.progress(Stage.SORT, 0)
    symbols = text.read(0, length)
    tail = PackedText([symbols[start:]], int(symbols[start:].max()) + 1, resources.scratch)
    tail_suffixes = sort_suffixes(tail, resources._replace(progress=no_progress))
    suffixes = resources.scratch.new_array(resources.position_type, length)
    is_merged = merge_suffixes(
        symbols,
        old_suffixes,
        tail_suffixes.read(0, tail.length),
        MAX_COMPARISONS_PER_SYMBOL * length,
        suffixes.read(0, length),
    )
    return suffixes if is_merged else None

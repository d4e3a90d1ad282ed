"""Trees that hang from their root, put together from their subtrees."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from cstlm.draw.lines import fit
from cstlm.draw.marks import MarkedLines


class Subtree(NamedTuple):
    lines: MarkedLines
    width: int
    centre: int  # the column by which it hangs


def side_by_side(subtrees: Sequence[Subtree], gap: int = 0) -> tuple[MarkedLines, list[int]]:
    """Their lines, and the columns by which they then hang."""
    starts = accumulate((each.width + gap for each in subtrees), initial=0)
    lines = [
        (" " * gap).join(fit("".join(each.lines[y : y + 1]), each.width) for each in subtrees)
        for y in range(max(len(each.lines) for each in subtrees))
    ]
    return lines, [start + each.centre for start, each in zip(starts, subtrees, strict=False)]


def fork(columns: Sequence[int]) -> str:
    """A bar from the first column to the last, with a stub that goes down at each."""
    if len(columns) == 1:
        return "│"
    inner = ("┬" if x in columns else "─" for x in range(columns[0] + 1, columns[-1]))
    return f"╭{''.join(inner)}╮"

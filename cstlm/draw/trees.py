"""Helpers for drawing a tree in characters, root at the top, by joining its drawn subtrees."""

from collections.abc import Sequence
from itertools import accumulate, zip_longest
from typing import NamedTuple

from cstlm.draw.lines import fit
from cstlm.draw.marks import MarkedLines


class Subtree(NamedTuple):
    """A drawn subtree."""

    lines: MarkedLines
    width: int
    centre: int  # the column at which the edge from its parent arrives


def side_by_side(subtrees: Sequence[Subtree], gap: int = 0) -> tuple[MarkedLines, list[int]]:
    """Join subtrees from left to right, and return the lines and the column of each centre."""
    starts = accumulate((subtree.width + gap for subtree in subtrees), initial=0)
    centres = [start + subtree.centre for start, subtree in zip(starts, subtrees, strict=False)]
    widths = [subtree.width for subtree in subtrees]
    rows = zip_longest(*(subtree.lines for subtree in subtrees), fillvalue="")
    return [(" " * gap).join(map(fit, row, widths)) for row in rows], centres


def fork_line(columns: Sequence[int]) -> str:
    """Return a line such as ╭──┬─╮ that spans `columns`, and branches down at each of them."""
    if len(columns) == 1:
        return "│"
    inner = ("┬" if x in columns else "─" for x in range(columns[0] + 1, columns[-1]))
    return f"╭{''.join(inner)}╮"

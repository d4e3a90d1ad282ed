"""The intervals that a backward search has found so far."""

from cstlm.draw.grid import grid
from cstlm.draw.marks import Block, faint, marked
from cstlm.text.vocabulary import Pattern
from cstlm.topics import numbers
from cstlm.topics.layout import BORDER_HEIGHT, BORDER_WIDTH, panel
from cstlm.topics.spelling import Speller
from cstlm.topics.steps import Rows


def suffixes_panel(
    speller: Speller, pattern: Pattern, found: list[Rows], width: int, height: int
) -> Block:
    lengths = range(1, len(found) + 1)[-max(height - BORDER_HEIGHT, 1) :]
    rows = [
        [
            speller.tokens(pattern.tokens[-length:]),
            marked("result" if length == len(found) else "interval", numbers.rows(rows)),
            faint(numbers.counted(rows[1] - rows[0], "row")),
        ]
        for length, rows in ((length, found[length - 1]) for length in lengths)
    ]
    return panel("Found so far", grid(rows, "><>", width=width - BORDER_WIDTH, optional=[2]), width)

"""Bar charts and plots, drawn in characters."""

from collections.abc import Sequence
from typing import NamedTuple

from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain, rule

_SHORTEST_BARS = 8


def bar(share: float, width: int) -> str:
    """A bar of up to `width` cells. A share above 0 always leaves a mark."""
    halves = max(round(min(share, 1) * width * 2), share > 0)
    return "▄" * (halves // 2) + "▖" * (halves % 2)


def segment(name: str, cells: int, idea: str, edge: str = "") -> str:
    """A stretch of a divided bar, with its name in the middle, where that fits."""
    room = cells - len(edge)
    return marked(idea, edge + fit(plain(name) if width_of(name) + 2 <= cells else "", room, "^"))


class Bar(NamedTuple):
    cells: Sequence[str]  # to the left of the bar
    value: float
    idea: str = "interval"


def bar_chart(
    bars: Sequence[Bar],
    aligns: str,
    headings: Sequence[str],
    width: int,
    elastic: int = 0,
    largest: float = 0,
) -> MarkedLines:
    """A full bar stands for `largest`, or else for the largest value."""
    table = grid([each.cells for each in bars], aligns, headings, width - _SHORTEST_BARS, elastic)
    if not bars:
        return table
    left = max(map(width_of, table))
    largest = largest or max(each.value for each in bars) or 1
    drawn = [
        f"{fit(line, left)} {marked(each.idea, bar(each.value / largest, width - left - 1))}"
        for line, each in zip(table[-len(bars) :], bars, strict=True)
    ]
    return table[: -len(bars)] + drawn


class Series(NamedTuple):
    sign: str
    idea: str
    values: Sequence[float]


def plot(
    series: Sequence[Series],
    labels: Sequence[str],
    top: float,
    chosen: int,
    width: int,
    height: int,
) -> MarkedLines:
    """Points from 0 to `top` against `labels`, with a line through the `chosen` one."""
    rows = max(height - 2, 2)
    column = max((width - 5) // len(labels), 1)
    cells = [
        [rule("┊") if each == chosen else " " for each in range(len(labels))] for _ in range(rows)
    ]
    for line in series:
        for each, value in enumerate(line.values):
            row = round((1 - value / top) * (rows - 1))
            cells[row][each] = marked(line.idea, line.sign)
    ticks = {round((1 - part / 3) * (rows - 1)): f"{top * part / 3:.1f}" for part in range(4)}
    lines = [
        faint(f"{ticks.get(row, ''):>4}")
        + rule("┤" if row in ticks else "│")
        + "".join(fit(cell, column, "^") for cell in cells[row])
        for row in range(rows)
    ]
    axis = "".join(
        fit(marked("symbol.strong" if each == chosen else "faint", label), column, "^")
        for each, label in enumerate(labels)
    )
    return [*lines, rule("    ╰" + "─" * (column * len(labels))), f"     {axis}"]

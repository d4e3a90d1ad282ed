"""Bar charts and scatter plots, drawn in characters as marked strings."""

from collections.abc import Sequence
from typing import NamedTuple

from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain, rule

_MIN_BAR_WIDTH = 8  # the cells that a bar chart keeps free for its bars
_Y_AXIS_WIDTH = 5  # the cells of a plot's tick labels and axis line
_X_AXIS_HEIGHT = 2  # the lines of a plot's axis and its labels
_Y_AXIS_STEPS = 3  # the intervals between the ticks


def bar(share: float, width: int) -> str:
    """Return a bar that fills `share` of `width` cells. Any share above 0 is visible."""
    halves = max(round(min(share, 1) * width * 2), 1 if share > 0 else 0)
    return "▄" * (halves // 2) + "▖" * (halves % 2)


def bar_segment(name: str, cells: int, style_name: str, edge: str = "") -> str:
    """Return one segment of a stacked bar, `cells` wide, with `name` in the middle if it fits.

    `edge` is drawn at the segment's left end, to separate it from the one before.
    """
    label = plain(name) if width_of(name) + 2 <= cells else ""
    return marked(style_name, edge + fit(label, cells - len(edge), "^"))


class Bar(NamedTuple):
    """One row of a bar chart."""

    cells: Sequence[str]  # the table cells to the left of the bar
    value: float
    style_name: str = "interval"


def bar_chart(
    bars: Sequence[Bar],
    aligns: str,
    headings: Sequence[str],
    width: int,
    elastic: int = 0,
    largest: float = 0,
) -> MarkedLines:
    """Draw a table with a bar after each row. `aligns`, `headings` and `elastic` go to `grid`.

    A bar of full width represents `largest`, which by default is the largest value.
    """
    table = grid([row.cells for row in bars], aligns, headings, width - _MIN_BAR_WIDTH, elastic)
    if not bars:
        return table
    table_width = max(map(width_of, table))
    bar_width = width - table_width - 1
    largest = largest or max(row.value for row in bars) or 1
    heading_lines, row_lines = table[: -len(bars)], table[-len(bars) :]
    return heading_lines + [
        f"{fit(line, table_width)} {marked(row.style_name, bar(row.value / largest, bar_width))}"
        for line, row in zip(row_lines, bars, strict=True)
    ]


class Series(NamedTuple):
    """One set of points in a plot."""

    marker: str  # the character that is drawn at each point
    style_name: str
    values: Sequence[float]


def plot(
    series: Sequence[Series],
    labels: Sequence[str],
    top: float,
    chosen: int,
    width: int,
    height: int,
) -> MarkedLines:
    """Plot each series against `labels`, on a scale from 0 to `top`.

    A vertical line highlights the label whose index is `chosen`.
    """
    rows = max(height - _X_AXIS_HEIGHT, 2)
    column_width = max((width - _Y_AXIS_WIDTH) // len(labels), 1)

    def row_at(share: float) -> int:
        return round((1 - share) * (rows - 1))

    empty_row = [rule("┊") if column == chosen else " " for column in range(len(labels))]
    cells = [empty_row.copy() for _ in range(rows)]
    for points in series:
        for column, value in enumerate(points.values):
            cells[row_at(value / top)][column] = marked(points.style_name, points.marker)
    ticks = {
        row_at(step / _Y_AXIS_STEPS): f"{top * step / _Y_AXIS_STEPS:.1f}"
        for step in range(_Y_AXIS_STEPS + 1)
    }
    lines = [
        faint(f"{ticks.get(row, ''):>4}")
        + rule("┤" if row in ticks else "│")
        + "".join(fit(cell, column_width, "^") for cell in cells[row])
        for row in range(rows)
    ]
    axis_labels = "".join(
        fit(marked("symbol.strong" if column == chosen else "faint", label), column_width, "^")
        for column, label in enumerate(labels)
    )
    axis = rule("╰".rjust(_Y_AXIS_WIDTH) + "─" * (column_width * len(labels)))
    return [*lines, axis, " " * _Y_AXIS_WIDTH + axis_labels]

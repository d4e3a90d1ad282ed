"""Figures: small pictures for lessons and notebooks, such as tables, bar charts and arrays.

Each figure can draw itself in two ways: as marked lines for a terminal, and as vector shapes
(`shapes.py`) for exports and Jupyter. The trees are in `tree_figures.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, zip_longest

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid, with_headings
from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, marked
from cstlm.draw.shapes import CELL_WIDTH, LINE_HEIGHT, Drawing, box, join_shapes, label, stroke

_MIN_BAR_CELLS = 10  # the room for bars in a chart at its narrowest
_EXTRA_BAR_CELLS = 20  # how much wider the chart may grow
_BAR_PIXELS = 170  # the length of the longest bar in a vector drawing
_BOX_PADDING = 7  # the pixels that an array's box has in addition to its text
_UNLIMITED_WIDTH = 1 << 10


@dataclass(frozen=True)
class Figure(ABC):
    """A picture with a title. The caller displays the title; the drawing methods leave it out."""

    title: str

    @abstractmethod
    def lines(self, width: int) -> MarkedLines:
        """Draw the figure in characters, within `width` cells if it is able to shrink."""

    @abstractmethod
    def drawing(self) -> Drawing:
        """Draw the figure as vector shapes."""

    @property
    def width(self) -> int:
        """The fewest cells in which the figure can be drawn with nothing cut off."""
        return max(map(width_of, self.lines(_UNLIMITED_WIDTH)))


def _draw_table(rows: Sequence[Sequence[str]], aligns: str) -> Drawing:
    """Draw rows of cells as vector text in aligned columns."""
    widths = [max(map(width_of, column)) * CELL_WIDTH for column in zip(*rows, strict=True)]
    starts = [*accumulate((width + 2 * CELL_WIDTH for width in widths), initial=0.0)]
    shapes = (
        label(cell, start + (width if align == ">" else 0), number * LINE_HEIGHT, align)
        for number, row in enumerate(rows)
        for cell, start, width, align in zip(row, starts, widths, aligns, strict=False)
    )
    return join_shapes(starts[-1] - 2 * CELL_WIDTH, len(rows) * LINE_HEIGHT, shapes)


@dataclass(frozen=True)
class Table(Figure):
    """A table of marked strings, laid out as by `grid`."""

    rows: Sequence[Sequence[str]]
    aligns: str
    headings: Sequence[str] = ()
    elastic: int = -1  # the column that is clipped if the table is too wide; by default the last

    def lines(self, width: int) -> MarkedLines:
        elastic = self.elastic % len(self.headings or self.aligns)
        return grid(self.rows, self.aligns, self.headings, width, elastic)

    def drawing(self) -> Drawing:
        cells = _draw_table(with_headings(self.headings, self.rows), self.aligns)
        rule = stroke(0, LINE_HEIGHT, cells.width, LINE_HEIGHT) if self.headings else ""
        return cells._replace(shapes=rule + cells.shapes)


@dataclass(frozen=True)
class BarChart(Figure):
    """A table with a bar after each row, laid out as by `bar_chart`."""

    bars: Sequence[Bar]
    aligns: str
    headings: Sequence[str] = ()

    @property
    def width(self) -> int:
        return max(map(width_of, grid(self._rows(), self.aligns))) + _MIN_BAR_CELLS

    def _rows(self) -> Sequence[Sequence[str]]:
        return with_headings(self.headings, [bar.cells for bar in self.bars])

    def lines(self, width: int) -> MarkedLines:
        width = min(width, self.width + _EXTRA_BAR_CELLS)
        return bar_chart(self.bars, self.aligns, self.headings, width)

    def drawing(self) -> Drawing:
        table = _draw_table(self._rows(), self.aligns)
        largest = max(bar.value for bar in self.bars) or 1
        left = table.width + CELL_WIDTH
        shapes = [table.shapes]
        for row, bar in enumerate(self.bars, start=1 if self.headings else 0):
            if bar.value:
                length = max(_BAR_PIXELS * bar.value / largest, 1)
                top = row * LINE_HEIGHT + 4
                shapes.append(box(left, top, length, LINE_HEIGHT - 8, bar.style_name))
        return join_shapes(left + _BAR_PIXELS, table.height, shapes)


@dataclass(frozen=True)
class ArrayStrip(Figure):
    """Named arrays, one per row, with their cells aligned in columns.

    In the vector drawing the first array serves as a heading, so only the others have boxes.
    """

    arrays: Sequence[tuple[str, Sequence[str]]]

    @property
    def column_width(self) -> int:
        """The width of every column, in terminal cells."""
        return max(2, *(width_of(cell) for _, cells in self.arrays for cell in cells)) + 1

    @property
    def name_width(self) -> int:
        """The width of the names on the left, in terminal cells."""
        return max(width_of(name) for name, _ in self.arrays) + 1

    @property
    def box_width(self) -> float:
        """The width of every column in the vector drawing, in pixels."""
        return (self.column_width - 1) * CELL_WIDTH + _BOX_PADDING

    def lines(self, width: int) -> MarkedLines:
        return [
            fit(marked("heading", name), self.name_width)
            + "".join(fit(cell, self.column_width, "^") for cell in cells)
            for name, cells in self.arrays
        ]

    def drawing(self) -> Drawing:
        left = self.name_width * CELL_WIDTH
        box_width = self.box_width
        shapes = []
        for row, (name, cells) in enumerate(self.arrays):
            y = row * LINE_HEIGHT
            shapes.append(label(marked("heading", name), 0, y))
            for column, cell in enumerate(cells):
                if row > 0:
                    x = left + column * box_width
                    shapes.append(box(x, y, box_width, LINE_HEIGHT, edge="rule"))
                shapes.append(label(cell, left + (column + 0.5) * box_width, y, "^"))
        _, first_array = self.arrays[0]
        width = left + box_width * len(first_array)
        return join_shapes(width, len(self.arrays) * LINE_HEIGHT, shapes)


@dataclass(frozen=True)
class FigureRow(Figure):
    """Several figures side by side, aligned at the top."""

    parts: Sequence[Figure]

    def lines(self, width: int) -> MarkedLines:
        rows = zip_longest(*(part.lines(part.width) for part in self.parts), fillvalue="")
        widths = [part.width for part in self.parts]
        return ["  ".join(map(fit, row, widths)) for row in rows]

    def drawing(self) -> Drawing:
        parts = [part.drawing() for part in self.parts]
        starts = [*accumulate((part.width + 3 * CELL_WIDTH for part in parts), initial=0.0)]
        shapes = (part.at(start, 0) for part, start in zip(parts, starts, strict=False))
        return join_shapes(starts[-1] - 3 * CELL_WIDTH, max(part.height for part in parts), shapes)

"""Small pictures that say one thing. Each draws itself in characters, and as vectors for paper."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, zip_longest

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, marked
from cstlm.draw.shapes import CELL, LINE, Drawing, box, drawing, label, stroke

_BAR_CELLS, _BAR_PIXELS = 20, 170


@dataclass(frozen=True)
class Figure(ABC):
    title: str

    @abstractmethod
    def lines(self, width: int) -> MarkedLines: ...

    @abstractmethod
    def drawing(self) -> Drawing: ...

    @property
    def width(self) -> int:
        """In cells, at its narrowest."""
        return max(map(width_of, self.lines(1 << 10)))


def _cells(rows: Sequence[Sequence[str]], aligns: str) -> Drawing:
    widths = [max(map(width_of, column)) * CELL for column in zip(*rows, strict=True)]
    starts = [*accumulate((width + 2 * CELL for width in widths), initial=0.0)]
    shapes = (
        label(cell, start + (width if align == ">" else 0), number * LINE, align)
        for number, row in enumerate(rows)
        for cell, start, width, align in zip(row, starts, widths, aligns, strict=False)
    )
    return drawing(starts[-1] - 2 * CELL, len(rows) * LINE, shapes)


def _headed(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    return [[marked("heading", each) for each in headings], *rows] if headings else [*rows]


@dataclass(frozen=True)
class Table(Figure):
    rows: Sequence[Sequence[str]]
    aligns: str
    headings: Sequence[str] = ()
    elastic: int = -1  # the column that is cut where the room is short

    def lines(self, width: int) -> MarkedLines:
        elastic = self.elastic % len(self.headings or self.aligns)
        return grid(self.rows, self.aligns, self.headings, width, elastic)

    def drawing(self) -> Drawing:
        cells = _cells(_headed(self.headings, self.rows), self.aligns)
        rule = stroke(0, LINE, cells.width, LINE) if self.headings else ""
        return cells._replace(shapes=rule + cells.shapes)


@dataclass(frozen=True)
class Bars(Figure):
    bars: Sequence[Bar]
    aligns: str
    headings: Sequence[str] = ()

    @property
    def width(self) -> int:
        rows = _headed(self.headings, [each.cells for each in self.bars])
        return max(map(width_of, grid(rows, self.aligns))) + _BAR_CELLS // 2

    def lines(self, width: int) -> MarkedLines:
        return bar_chart(self.bars, self.aligns, self.headings, min(width, self.width + _BAR_CELLS))

    def drawing(self) -> Drawing:
        cells = _cells(_headed(self.headings, [each.cells for each in self.bars]), self.aligns)
        largest, left = max(each.value for each in self.bars) or 1, cells.width + CELL
        bars = (
            box(
                left,
                row * LINE + 4,
                max(_BAR_PIXELS * each.value / largest, 1),
                LINE - 8,
                each.idea,
            )
            for row, each in enumerate(self.bars, bool(self.headings))
            if each.value
        )
        return drawing(left + _BAR_PIXELS, cells.height, [cells.shapes, *bars])


@dataclass(frozen=True)
class Strip(Figure):
    """Arrays, one under another. Each has a name, and its cells in one row."""

    arrays: Sequence[tuple[str, Sequence[str]]]

    @property
    def cell(self) -> int:
        return max(2, *(width_of(each) for _, cells in self.arrays for each in cells)) + 1

    @property
    def margin(self) -> int:
        return max(width_of(name) for name, _ in self.arrays) + 1

    def lines(self, width: int) -> MarkedLines:
        return [
            fit(marked("heading", name), self.margin)
            + "".join(fit(each, self.cell, "^") for each in cells)
            for name, cells in self.arrays
        ]

    def drawing(self) -> Drawing:
        left, size, shapes = self.margin * CELL, self.cell * CELL, []
        for row, (name, cells) in enumerate(self.arrays):
            shapes.append(label(marked("heading", name), 0, row * LINE))
            for column, cell in enumerate(cells):
                shapes.append(
                    box(left + column * size, row * LINE, size, LINE, edge="rule") if row else ""
                )
                shapes.append(label(cell, left + (column + 0.5) * size, row * LINE, "^"))
        return drawing(left + size * len(self.arrays[0][1]), len(self.arrays) * LINE, shapes)


@dataclass(frozen=True)
class Beside(Figure):
    parts: Sequence[Figure]

    def lines(self, width: int) -> MarkedLines:
        rows = zip_longest(*(part.lines(part.width) for part in self.parts), fillvalue="")
        widths = [part.width for part in self.parts]
        return ["  ".join(map(fit, row, widths)) for row in rows]

    def drawing(self) -> Drawing:
        parts = [part.drawing() for part in self.parts]
        starts = [*accumulate((part.width + 3 * CELL for part in parts), initial=0.0)]
        shapes = (part.at(start, 0) for part, start in zip(parts, starts, strict=False))
        return drawing(starts[-1] - 3 * CELL, max(part.height for part in parts), shapes)

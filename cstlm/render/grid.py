"""Lines of cells in aligned columns. Cells are Text, so nothing in them is read as markup."""

from collections.abc import Sequence
from typing import TypeAlias

from rich.text import Text

Cell: TypeAlias = Text | str


def as_text(cell: Cell, style: str = "") -> Text:
    return cell if isinstance(cell, Text) else Text(cell, style)


def fit(cell: Cell, width: int, align: str = "<") -> Text:
    """`cell` in exactly `width` cells: padded on the side away from `align`, or cut with an …"""
    text = Text.assemble(cell)  # a cell's own style must not spread to its padding
    if text.cell_len > width:
        text.truncate(max(width, 0), overflow="ellipsis" if width > 0 else "crop")
    spare = width - text.cell_len
    left = {"<": 0, ">": spare, "^": spare // 2}[align]
    return Text.assemble(" " * left, text, " " * (spare - left))


def column_widths(rows: Sequence[Sequence[Cell]]) -> list[int]:
    columns = zip(*rows, strict=True)
    return [max(as_text(cell).cell_len for cell in column) for column in columns]


def grid(
    rows: Sequence[Sequence[Cell]],
    aligns: str,
    headings: Sequence[str] = (),
    width: int | None = None,
    elastic: int = 0,
    gap: int = 2,
) -> list[Text]:
    """`aligns` has <, > or ^ for each column. To keep within `width`, column `elastic` is cut."""
    table = [[Text(heading, "heading") for heading in headings], *rows] if headings else rows
    if not table:
        return []
    widths = column_widths(table)
    if width is not None:
        surplus = sum(widths) + gap * (len(widths) - 1) - width
        widths[elastic] = max(widths[elastic] - max(surplus, 0), min(widths[elastic], 6))
    lines = []
    for row in table:
        cells = zip(row, widths, aligns, strict=True)
        line = Text(" " * gap).join(fit(cell, size, align) for cell, size, align in cells)
        line.rstrip()
        lines.append(line)
    return lines

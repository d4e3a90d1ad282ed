"""Lines of cells in aligned columns."""

from collections.abc import Sequence

from cstlm.draw.lines import clip, width_of
from cstlm.draw.marks import marked

_NARROWEST_ELASTIC = 14


def grid(
    rows: Sequence[Sequence[str]],
    aligns: str,
    headings: Sequence[str] = (),
    width: int | None = None,
    elastic: int = 0,
    optional: Sequence[int] = (),
    gap: int = 2,
) -> list[str]:
    """`aligns` has < or > for each column.
    To keep within `width`, the `elastic` column is cut short. If that is not enough, the `optional`
    columns are left out as needed, the first ones first. A `gap` of 1 widens if there is room.
    """
    table = [[marked("heading", heading) for heading in headings], *rows] if headings else rows
    if not table:
        return []
    sizes = [[width_of(cell) for cell in row] for row in table]
    widths: dict[int, int] = dict(enumerate(map(max, zip(*sizes, strict=True))))
    if width is not None:
        least = min(widths[elastic], _NARROWEST_ELASTIC)
        left_out = {column: widths.pop(column) for column in optional}
        room = width - sum(widths.values()) - gap * (len(widths) - 1) + widths[elastic]
        for column, size in reversed(left_out.items()):
            if room - size - gap >= least:
                widths[column], room = size, room - size - gap
        widths = dict(sorted(widths.items()))
        widths[elastic] = min(widths[elastic], max(room, min(least, 6)))
        if sum(widths.values()) + 2 * (len(widths) - 1) <= width:
            gap = max(gap, 2)

    def cell_of(text: str, size: int, column: int) -> str:
        if size > widths[column]:
            size = width_of(text := clip(text, widths[column]))
        padding = " " * (widths[column] - size)
        return padding + text if aligns[column] == ">" else text + padding

    return [
        (" " * gap)
        .join(cell_of(row[column], size[column], column) for column in widths)
        .rstrip(" ")
        for row, size in zip(table, sizes, strict=True)
    ]

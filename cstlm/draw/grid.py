"""Lays out a table of marked strings in aligned columns, and narrows it to fit a width."""

from collections.abc import Sequence

from cstlm.draw.lines import clip, width_of
from cstlm.draw.marks import marked

_DEFAULT_GAP = 2
_COMFORTABLE_ELASTIC_WIDTH = 14  # Optional columns are dropped before clipping goes below this.
_MIN_ELASTIC_WIDTH = 6  # The elastic column is never clipped below this, even if it overflows.


def _total_width(widths: dict[int, int], gap: int) -> int:
    return sum(widths.values()) + gap * (len(widths) - 1)


def _narrow_columns(
    full_widths: dict[int, int], width: int, elastic: int, optional: Sequence[int], gap: int
) -> dict[int, int]:
    """Return the width of each column that is kept when the table must fit in `width`."""
    widths = {column: size for column, size in full_widths.items() if column not in optional}
    comfortable = min(full_widths[elastic], _COMFORTABLE_ELASTIC_WIDTH)
    elastic_room = width - _total_width(widths, gap) + full_widths[elastic]
    for column in reversed(optional):
        needed = full_widths[column] + gap
        if elastic_room - needed >= comfortable:
            widths[column] = full_widths[column]
            elastic_room -= needed
    widths[elastic] = min(full_widths[elastic], max(elastic_room, _MIN_ELASTIC_WIDTH))
    return dict(sorted(widths.items()))


def with_headings(
    headings: Sequence[str], rows: Sequence[Sequence[str]]
) -> Sequence[Sequence[str]]:
    """Return the rows, preceded by a row of marked headings if there are any."""
    return [[marked("heading", heading) for heading in headings], *rows] if headings else rows


def grid(
    rows: Sequence[Sequence[str]],
    aligns: str,
    headings: Sequence[str] = (),
    width: int | None = None,
    elastic: int = 0,
    optional: Sequence[int] = (),
    gap: int = _DEFAULT_GAP,
) -> list[str]:
    """Return a line for the headings, if there are any, and a line for each row.

    `aligns` has "<" or ">" for each column. To keep within `width`, the `elastic` column is
    clipped. If that is not enough, the `optional` columns are dropped as needed, starting with the
    first one listed. A `gap` of 1 widens to 2 if `width` leaves room.
    """
    table = with_headings(headings, rows)
    if not table:
        return []
    cell_widths = [[width_of(cell) for cell in row] for row in table]
    widths: dict[int, int] = dict(enumerate(map(max, zip(*cell_widths, strict=True))))
    if width is not None:
        widths = _narrow_columns(widths, width, elastic, optional, gap)
        if _total_width(widths, _DEFAULT_GAP) <= width:
            gap = max(gap, _DEFAULT_GAP)

    def fit_cell(text: str, text_width: int, column: int) -> str:
        if text_width > widths[column]:
            text = clip(text, widths[column])
            text_width = width_of(text)
        padding = " " * (widths[column] - text_width)
        return padding + text if aligns[column] == ">" else text + padding

    lines = []
    for row, row_widths in zip(table, cell_widths, strict=True):
        cells = [fit_cell(row[column], row_widths[column], column) for column in widths]
        lines.append((" " * gap).join(cells).rstrip(" "))
    return lines

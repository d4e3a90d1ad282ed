"""Draws the table of suffixes on the Construction page, which gains columns with each phase."""

from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, PaneContent, PaneSize
from cstlm.pages.panes.row_table import RowTable
from cstlm.topics.corpus.construction import ConstructionState, Phase

_MIN_SUFFIX_WIDTH = 16


def _column_widths(table: RowTable) -> tuple[int, int]:
    """Return the widths of the BWT column and of the C column."""
    symbol_width = max(table.symbol_width, len("BWT"))
    return symbol_width, symbol_width + table.digits + 2


def _lines(table: RowTable, state: ConstructionState, shown: range, width: int) -> MarkedLines:
    """Draw the heading, and then the suffixes that are currently at the lines `shown`."""
    digits, phase = table.digits, state.phase
    symbol_width, c_width = _column_widths(table)
    is_sorted = phase >= Phase.BWT or (phase == Phase.SORT and state.rows == sorted(state.rows))
    heading = f"{'row':>{digits}} {'SA' if is_sorted else 'pos':>{digits}}  "
    heading += f"{'BWT':<{symbol_width}}  " if phase >= Phase.BWT else ""
    heading += f"{'C':<{c_width}}" if phase == Phase.FIRST_ROWS else ""
    lines = [marked("heading", heading + ("symbol" if phase == Phase.TEXT else "suffix"))]
    for line_number in shown:
        row = state.rows[line_number]
        details = table.reader.row(row)
        line = f"{faint(f'{line_number:>{digits}}')} {details.position:>{digits}}  "
        if phase >= Phase.BWT:
            line += marked("symbol", fit(table.symbol(details.before), symbol_width)) + "  "
        if phase == Phase.FIRST_ROWS:
            # An LCP of 0 marks the first row that begins with a new symbol.
            entry = "" if details.lcp else f"{table.symbol(details.suffix[0])}:{row}"
            line += fit(marked("result.strong", entry), c_width)
        if phase == Phase.TEXT:
            line += table.formatter.symbol(details.suffix[0])
        else:
            highlighted = state.sorted_by if phase == Phase.SORT else 0
            line += table.suffix(row, highlighted, "interval.strong", width - width_of(line))
        lines.append(line)
    return lines


def construction_pane(table: RowTable, state: ConstructionState, focused_line: int) -> Pane:
    """Draw the suffixes in their current order, scrolled so that `focused_line` is visible."""

    def source(size: PaneSize) -> PaneContent:
        return PaneContent(
            table.total,
            lambda shown: _lines(table, state, shown, size.width),
            headings=1,
            focus=range(focused_line, focused_line + 1),
        )

    title = "The text T" if state.phase == Phase.TEXT else "Suffixes"
    # The last phase has the most columns, and still needs room for the start of each suffix.
    columns = 2 * table.digits + sum(_column_widths(table)) + 5
    min_width = max(columns + min(table.total, _MIN_SUFFIX_WIDTH), 32)
    return Pane(title, source, min_width=min_width, max_width=44 if table.total < 20 else 90)

"""The suffixes of a small text, on their way to being an index."""

from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, PaneSize, Sheet
from cstlm.pages.panes.row_table import RowTable
from cstlm.topics.corpus.construction import ConstructionState, Phase


def _lines(table: RowTable, state: ConstructionState, shown: range, width: int) -> MarkedLines:
    digits, cell, phase = table.digits, max(table.symbol_width, 3), state.phase
    is_sorted = phase >= Phase.BWT or (phase == Phase.SORT and state.rows == sorted(state.rows))
    heading = f"{'row':>{digits}} {'SA' if is_sorted else 'at':>{digits}}  "
    heading += f"{'BWT':<{cell}}  " if phase >= Phase.BWT else ""
    heading += f"{'C':<{cell + digits + 2}}" if phase == Phase.FIRST_ROWS else ""
    lines = [marked("heading", heading + ("symbol" if phase == Phase.TEXT else "suffix"))]
    for place in shown:
        row = state.rows[place]
        facts = table.reader.row(row)
        line = f"{faint(f'{place:>{digits}}')} {facts.position:>{digits}}  "
        if phase >= Phase.BWT:
            line += marked("symbol", fit(table.symbol(facts.before), cell)) + "  "
        if phase == Phase.FIRST_ROWS:
            entry = "" if facts.lcp else f"{table.symbol(facts.suffix[0])}:{row}"
            line += fit(marked("result.strong", entry), cell + digits + 2)
        if phase == Phase.TEXT:
            line += table.formatter.symbol(facts.suffix[0])
        else:
            prefix = state.sorted_by if phase == Phase.SORT else 0
            line += table.suffix(row, prefix, "interval.strong", width - width_of(line))
        lines.append(line)
    return lines


def construction_pane(table: RowTable, state: ConstructionState, focus: int) -> Pane:
    def source(room: PaneSize) -> Sheet:
        return Sheet(
            table.total,
            lambda shown: _lines(table, state, shown, room.width),
            1,
            range(focus, focus + 1),
        )

    title = "The text" if state.phase == Phase.TEXT else "Suffixes"
    return Pane(title, source, narrowest=32, widest=44 if table.total < 20 else 90)

"""The Index view."""

from collections.abc import Sequence

from cstlm.draw.marks import Block, faint, marked, plain
from cstlm.errors import UsageError, read_number
from cstlm.index.counts import rows_of
from cstlm.topics import numbers
from cstlm.topics.layout import (
    BORDER_HEIGHT,
    BORDER_WIDTH,
    around,
    beside,
    code_panel,
    panel,
    telling,
)
from cstlm.topics.page import Page
from cstlm.topics.rows.picture import RowTable, place_in_text
from cstlm.topics.rows.steps import lf_trace
from cstlm.topics.search.steps import SearchState
from cstlm.topics.session import Session
from cstlm.topics.steps import Link, Rows


class IndexPage(Page):
    name, title, prompt = "index", "Index", "Row or pattern"
    step_name, row_name = "follow LF", "row"
    shows_lf = True
    about = """
        Each row is one suffix of the text, in sorted order: the table of the paper's Figure 2a.
        SA is the text position where the suffix starts, so a row is not a position. LCP is how
        many symbols it shares with the row above. F is its first symbol, and BWT is the symbol
        before it.

        The LF mapping leads to the row of the suffix that is one symbol longer. → follows it,
        which reads the text from right to left, and ← goes the other way.

        Type a number to jump to a row, or a pattern to jump to its rows. To search for a number,
        put it in double quotes. The index stores none of these columns but the BWT: each row is
        worked out when it is drawn.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._table, self._lf = RowTable(self.speller), lf_trace(self.speller)
        self._match: tuple[Rows, int] = ((0, 0), 0)
        self._shown, self.figure_width = range(0), self._table.index_width + 1
        if isinstance(subject, str) and subject.strip().replace(",", "").lstrip("-").isdecimal():
            subject = read_number(subject, "row", 0, self.rows - 1)
        if isinstance(subject, int):
            self.row, self.text = subject, str(subject)
            return
        if isinstance(subject, str) and subject[1:-1].isdecimal():
            subject = subject.strip('"')
        pattern = self.read_pattern(subject)
        self.row, stop = rows = rows_of(self.store, pattern)
        if self.row == stop:
            quoted = plain(self.speller.quoted(pattern.tokens))
            raise UsageError(f"{quoted} does not occur; the Search view shows where it fails")
        self._match = rows, len(pattern.symbols)
        self.text = f'"{self.text}"' if self.text.isdecimal() else self.text

    @property
    def rows(self) -> int:
        return len(self.store.fm)

    @property
    def crumb(self) -> str:
        return f"row {self.row}"

    def advance(self, by: int) -> bool:
        fm = self.store.fm
        if by > 0:
            self.row = fm.last_to_first(self.row)[1]
        else:
            self.row = fm.row_of((fm.locate(self.row) + 1) % len(fm))
        return True

    def link(self) -> Link | None:
        return self._lf[self.row].link

    def _window(self, size: int) -> range:
        """It scrolls by a row at its edges, and jumps when the chosen row does."""
        shown = self._shown
        if len(shown) != min(size, self.rows) or not shown.start - 1 <= self.row <= shown.stop:
            first, stop = self._match[0]
            # All of a pattern's rows are shown, where they fit.
            focus = first + min(stop - first, size) // 2 if self.row == first else self.row
            shown = around(focus, self.rows, size)
        shift = min(self.row - shown.start, 0) + max(self.row - shown.stop + 1, 0)
        self._shown = range(shown.start + shift, shown.stop + shift)
        return self._shown

    def draw(self, width: int, height: int) -> Block:
        step = self._lf[self.row]
        table_width = self._table.index_width
        side = width - table_width if width - table_width >= 34 else 0
        side = min(side, 64)
        inner = (side or width) - BORDER_WIDTH
        place = place_in_text(self.speller, self.store.fm.locate(self.row), inner)
        told = telling(step, inner + BORDER_WIDTH, spaced=bool(side))
        code = code_panel(self._lf, step.line, side, 4) if side > 44 else []
        about_row = [*panel("In the text", place, inner + BORDER_WIDTH), *code, *told]
        if not side:
            about_row = [*(f" {line}" for line in place), *told]
            height -= max(len(about_row), 6)
        elif (
            self.rows > height > (room := height - max(len(about_row), 18)) > 8
            and side >= self._table.search_width
        ):
            about_row += [""] * (height - room - len(about_row))
            rows = SearchState(1, (self.row, self.row + 1), (step.state, step.state + 1))
            about_row += self._table.search_panel(rows, side, room, ("this row", "its LF"))
        table = self.figure(width - side, height)
        return beside(table, width - side, about_row) if side else table + about_row

    def figure(self, width: int, height: int) -> Block:
        shown = self._window(max(height - BORDER_HEIGHT - 1, 1))
        target = self.store.fm.last_to_first(self.row)[1] if self.shows_lf else None
        lines = self._table.index_lines(shown, self.row, target, self._match, width - BORDER_WIDTH)
        note = faint(numbers.counted(self.rows, "row"))
        if self._match[1]:
            note = f"{marked('interval', '┃ ' + numbers.rows(self._match[0]))} {faint('of')} {note}"
        return panel("Suffix array", lines, width, height, note)

    def working(self) -> Sequence[str]:
        return self._lf[self.row].working if self.shows_lf else ()

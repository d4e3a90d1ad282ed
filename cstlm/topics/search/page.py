"""The Search view."""

from functools import partial

from cstlm.draw.marks import Block
from cstlm.topics.layout import Drawing
from cstlm.topics.page import TracePage
from cstlm.topics.rows.picture import RowTable, first_rows_panel
from cstlm.topics.search.picture import suffixes_panel
from cstlm.topics.search.steps import SearchState, search_trace, suffix_intervals
from cstlm.topics.session import Session
from cstlm.topics.steps import Step


class SearchPage(TracePage[SearchState]):
    name, title, prompt = "search", "Search", "Pattern"
    about = """
        Backward search finds the rows of the suffix array that begin with a pattern. It starts
        with the last symbol, and puts one symbol in front at a time. It reads only the BWT and C.

        C[c] is the first row that begins with c. RANK(BWT, i, c) counts c in rows 0 to i of the
        BWT, row i included. An interval [lb, rb] includes both ends, so it has rb − lb + 1 rows.

        The paper's section 3.1 has C[c+1] in its formula for the upper end, where C[c] is meant.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self.pattern = self.read_pattern(subject)
        self.trace = search_trace(self.speller, self.pattern)
        self._intervals = suffix_intervals(self.speller, self.pattern)
        self._table = RowTable(self.speller)
        self.figure_width = self._table.search_width

    @property
    def crumb(self) -> str:
        return f"search {self.speller.tokens(self.pattern.tokens)}"

    def picture(self, step: Step[SearchState], width: int, height: int) -> Block:
        return self._table.search_panel(step.state, width, height)

    def extra(self, step: Step[SearchState]) -> Drawing:
        found = self._intervals[: min((self.step + 2) // 2, step.state.length)]
        words = len(self.store.words)
        known = sorted({each for each in self.pattern.symbols if each < words})
        symbols = list(range(words)) if words <= 8 else known

        def draw(width: int, height: int) -> Block:
            lines = suffixes_panel(self.speller, self.pattern, found, width, height // 2 + 2)
            table = partial(first_rows_panel, self.speller, symbols, step.state.symbol, width)
            return lines + (
                table(height - len(lines)) if symbols and height > len(lines) + 2 else []
            )

        return draw

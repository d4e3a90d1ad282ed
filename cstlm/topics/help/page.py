"""What F1 shows: the page that it was pressed on, explained."""

import re

from cstlm.draw.grid import grid
from cstlm.draw.lines import wrap
from cstlm.draw.marks import Block, marked
from cstlm.topics.layout import BORDER_HEIGHT, BORDER_WIDTH, panel, place_note
from cstlm.topics.page import Page
from cstlm.topics.session import Session

_WIDEST = 96
_KEYS = {
    "← →": "one step back or on; Home and End go to the first and the last",
    "↑ ↓": "choose a row; PgUp and PgDn go further",
    "space": "play the steps; + and − set the speed",
    "enter": "open the chosen number; Esc comes back",
    "/": "edit the input; → or Tab takes the completion",
    "0 to 9": "switch views; Tab goes through a view's pages",
    "ctrl+p": "the command palette",
    "ctrl+s": "save the screen as SVG",
    "ctrl+t": "light or dark",
    "mouse": "click to choose, double-click to open",
    "q": "quit",
}


class HelpPage(Page):
    name, title, about = "help", "Help", ""
    step_name = row_name = "scroll"

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        assert isinstance(subject, Page)
        self.explained = subject
        self._last_top = 0

    @property
    def rows(self) -> int:
        return self._last_top + 1

    def draw(self, width: int, height: int) -> Block:
        inner, size = min(width - BORDER_WIDTH, _WIDEST), height - BORDER_HEIGHT
        paragraphs = re.split(r"\n\s*\n", self.explained.about.strip())
        lines = [line for each in paragraphs for line in (*wrap(" ".join(each.split()), inner), "")]
        lines += grid([[marked("symbol.strong", key), use] for key, use in _KEYS.items()], "<<")
        self._last_top = max(len(lines) - size, 0)
        self.go_to_row(self.row)
        shown = range(self.row, min(self.row + size, len(lines)))
        title = f"About {self.explained.title}"
        return panel(title, lines[self.row :], width, height, place_note(shown, len(lines)))

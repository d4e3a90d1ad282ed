"""Shows marked lines. They never pass through markup, so users' text stays text."""

from functools import lru_cache

from textual import events
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from cstlm.draw.lines import fit, segments
from cstlm.draw.marks import Block

from ..themes import line_styles


@lru_cache(512)
def _strip(line: str, width: int, dark: bool) -> Strip:
    return Strip(segments(fit(line, width), line_styles(dark)), width)


class Canvas(Widget):
    ALLOW_SELECT = False

    class Clicked(Message):
        def __init__(self, target: str, is_double: bool) -> None:
            super().__init__()
            self.target, self.is_double = target, is_double

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self.lines: Block = []

    def show(self, lines: Block) -> None:
        """Only the lines that have changed are drawn again."""
        old, self.lines = self.lines, lines
        rows = range(max(len(old), len(lines)))
        changed = [row for row in rows if old[row : row + 1] != lines[row : row + 1]]
        if changed:
            self.refresh(*(Region(0, row, self.size.width, 1) for row in changed))

    def render_line(self, y: int) -> Strip:
        line = self.lines[y] if y < len(self.lines) else ""
        return _strip(line, self.size.width, self.app.current_theme.dark)

    def on_click(self, event: events.Click) -> None:
        if target := event.style.meta.get("target"):
            self.post_message(self.Clicked(target, event.chain == 2))


class PageCanvas(Canvas, can_focus=True):
    """The canvas that has the keyboard, unless the input line does."""

    class Pressed(Message):
        def __init__(self, key: str, character: str | None = None) -> None:
            super().__init__()
            self.key, self.character = key, character

    def on_key(self, event: events.Key) -> None:
        if not event.key.startswith("ctrl+"):
            event.stop()
            self.post_message(self.Pressed(event.key, event.character))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(self.Pressed("down"))

    def on_mouse_scroll_up(self) -> None:
        self.post_message(self.Pressed("up"))

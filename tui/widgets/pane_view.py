"""The widget that displays one pane's lines, with scrolling, clicks and glossary tooltips.

The lines are converted straight to styled segments. They never pass through Textual's markup, so a
user's text cannot be mistaken for markup.
"""

from collections.abc import Sequence
from functools import lru_cache

from rich.cells import set_cell_size
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.content import Content
from textual.filter import ANSIToTruecolor, LineFilter
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from cstlm.draw.layout import PlacedPane
from cstlm.draw.lines import fit
from cstlm.draw.marks import MarkedLines, plain, strong
from cstlm.draw.panes import PaneContent
from cstlm.draw.styling import segments
from cstlm.draw.theme import line_styles
from cstlm.pages.glossary import term_at

from ..themes import DARK

_HOVERED = Style(underline=True)


def _merge_segments(pieces: list[Segment]) -> list[Segment]:
    """Join neighbouring segments that look alike, because painting has a cost per segment.

    Spaces look the same in any foreground colour, so they join a neighbour with the same
    background.
    """
    merged = pieces[:1]
    for text, style, _ in pieces[1:]:
        before, old = merged[-1][:2]
        is_alike = old and style and old.bgcolor == style.bgcolor and old.link_id == style.link_id
        if old is style or (is_alike and text.isspace()):
            merged[-1] = Segment(before + text, old)
        else:
            merged.append(Segment(text, style))
    return merged


@lru_cache(1024)
def _render_strip(line: str, width: int, dark: bool, hovered: str | None) -> Strip:
    """Convert a marked line to a Textual strip, underlining the `hovered` click target."""
    pieces = _merge_segments(segments(fit(line, width), line_styles(dark)))
    if hovered:
        pieces = [
            Segment(
                text, style + _HOVERED if style and style.meta.get("target") == hovered else style
            )
            for text, style, _ in pieces
        ]
    return Strip(pieces, width)


@lru_cache(64)
def _border_label(line: str, dark: bool) -> Content:
    pieces = ((text, style or "") for text, style, _ in segments(line, line_styles(dark)))
    return Content.from_rich_text(Text.assemble(*pieces))


def _rectangle(placed: PlacedPane) -> Region:
    return Region(placed.x, placed.y, placed.width, placed.height)


class PaneView(ScrollView):
    """A scrollable view of marked lines. It draws only the lines that are visible."""

    ALLOW_SELECT = FOCUS_ON_CLICK = False
    can_focus = False  # A pane can take the focus only while it overflows.

    class Clicked(Message):
        """The message that the app receives when the user clicks on a target."""

        def __init__(self, target: str, is_double: bool) -> None:
            super().__init__()
            self.target, self.is_double = target, is_double

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.placed: PlacedPane | None = None
        self._pane_content = PaneContent.of([])
        self._height = 0
        self._top = 0  # the content's first visible line
        self._lines: MarkedLines = []  # the visible lines
        self._labels: tuple[str, str, bool] | None = None  # the title, note and darkness last drawn
        self._hovered: str | None = None  # the click target under the mouse

    def show_lines(self, lines: MarkedLines) -> None:
        """Show fixed lines, such as the header, and make the widget exactly as tall as they are."""
        if len(lines) != self._height:
            self.styles.height = len(lines)
        self._pane_content, self._height = PaneContent.of(lines), len(lines)
        self._refresh_changed_lines()

    def _choose_top_line(self, placed: PlacedPane, is_same_page: bool, has_moved: bool) -> int:
        """Return the first line to show.

        A list stays still while its selection moves within view, and scrolls when the selection
        steps over an edge. After a longer jump, or on a new page, the selection is centred.
        """
        content, height = placed.content, placed.inner_size.height
        if (
            not is_same_page
            or content.length != self._pane_content.length
            or height != self._height
        ):
            return content.first_visible_line(height)
        top = self._top
        if not has_moved:
            return top
        visible_lines = height - content.headings
        shift = min(content.focus.start - top, 0) + max(content.focus.stop - top - visible_lines, 0)
        if abs(shift) <= len(content.focus) <= visible_lines:
            return top + shift
        return content.first_visible_line(height)

    def show(self, placed: PlacedPane, is_same_page: bool, has_moved: bool) -> None:
        """Show a pane at its place. `has_moved` is false if the page is merely being redrawn."""
        old, pane = self.placed, placed.pane
        self.placed = placed
        if not old or _rectangle(old) != _rectangle(placed):
            self.styles.offset = placed.x, placed.y
            self.styles.width, self.styles.height = placed.width, placed.height
        self.set_class(bool(pane.title), "boxed")
        self._show_labels(placed)
        self._top = self._choose_top_line(placed, is_same_page, has_moved)
        self._pane_content, self._height = placed.content, placed.inner_size.height
        length = placed.content.length + placed.content.headings if placed.overflows else 0
        if self.can_focus and placed.overflows:
            # The scrollbar is already there, so set the size without triggering a new layout.
            self.set_reactive(PaneView.virtual_size, Size(0, length))
            self.vertical_scrollbar.window_virtual_size = length
        else:
            self.can_focus, self.virtual_size = placed.overflows, Size(0, length)
        self._refresh_changed_lines()
        if self._top != round(self.scroll_y):
            # Textual learns of the new size later, and until then would clamp a normal scroll.
            self.set_scroll(None, self._top)
            self.set_reactive(PaneView.scroll_target_y, self._top)
            self.vertical_scrollbar.position = self._top

    def _show_labels(self, placed: PlacedPane) -> None:
        """Put the pane's title and note in its border, and repaint only the border's two lines."""
        pane, dark = placed.pane, self.app.theme == DARK
        if (labels := (pane.title, pane.note, dark)) == self._labels:
            return
        self._labels = labels
        # The public properties would repaint the whole pane.
        self._border_title = _border_label(strong(pane.title), dark)
        self._border_subtitle = _border_label(pane.note, dark)
        left, top = self.content_offset
        self.refresh(*(Region(-left, y - top, placed.width, 1) for y in (0, placed.height - 1)))

    def _refresh_changed_lines(self) -> None:
        """Fetch the visible lines, and repaint only those that have changed."""
        old, self._lines = self._lines, self._pane_content.window(self._top, self._height)
        rows = range(max(len(old), len(self._lines)))
        if changed := [y for y in rows if old[y : y + 1] != self._lines[y : y + 1]]:
            width = self.size.width
            self.refresh(*(Region(0, y, width, 1) for y in changed))

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        self._top = round(new_value)
        self._refresh_changed_lines()
        super().watch_scroll_y(old_value, new_value)

    def get_line_filters(self) -> Sequence[LineFilter]:
        """Drop the conversion to true colour, which slows every frame and is not needed here."""
        filters = super().get_line_filters()
        return [each for each in filters if not isinstance(each, ANSIToTruecolor)]

    def render_line(self, y: int) -> Strip:
        line = self._lines[y] if y < len(self._lines) else ""
        hovered = self._hovered if self._hovered and self._hovered in line else None
        width = self.placed.inner_size.width if self.placed else self.size.width
        return _render_strip(line, width, self.app.theme == DARK, hovered)

    def on_click(self, event: events.Click) -> None:
        if target := event.style.meta.get("target"):
            self.post_message(self.Clicked(target, event.chain == 2))

    def _hover(self, target: str | None) -> None:
        if target != self._hovered:
            self._hovered = target
            self.refresh()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        """Underline the click target under the mouse, and explain any glossary term there."""
        self._hover(event.style.meta.get("target"))
        offset = event.get_content_offset(self)
        line = plain(self._lines[offset.y]) if offset and offset.y < len(self._lines) else ""
        term = term_at(line, len(set_cell_size(line, offset.x))) if offset else None
        self.tooltip = Content(f"{term.name}: {term.meaning}") if term else None

    def on_leave(self) -> None:
        self._hover(None)

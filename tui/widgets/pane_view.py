"""Shows one pane's marked lines. They never pass through markup, so users' text stays text."""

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

from cstlm.draw.lines import fit
from cstlm.draw.marks import MarkedLines, plain, strong
from cstlm.draw.panes import Sheet
from cstlm.draw.placing import Placed
from cstlm.draw.styling import segments
from cstlm.draw.theme import line_styles
from cstlm.pages.glossary import term_at

_HOVERED = Style(underline=True)


def _merged(pieces: list[Segment]) -> list[Segment]:
    """Painting costs by the segment, and a space looks the same in any ink."""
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
def _strip(line: str, width: int, dark: bool, hovered: str | None) -> Strip:
    found = _merged(segments(fit(line, width), line_styles(dark)))
    if hovered:
        found = [
            Segment(
                text, style + _HOVERED if style and style.meta.get("target") == hovered else style
            )
            for text, style, _ in found
        ]
    return Strip(found, width)


@lru_cache(64)
def _border_label(line: str, dark: bool) -> Content:
    pieces = ((text, style or "") for text, style, _ in segments(line, line_styles(dark)))
    return Content.from_rich_text(Text.assemble(*pieces))


class PaneView(ScrollView):
    ALLOW_SELECT = FOCUS_ON_CLICK = False
    can_focus = False  # until it has more than it can show

    class Clicked(Message):
        def __init__(self, target: str, is_double: bool) -> None:
            super().__init__()
            self.target, self.is_double = target, is_double

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.placed: Placed | None = None
        self._sheet, self._height, self._top = Sheet.of([]), 0, 0
        self._lines: MarkedLines = []
        self._labels: tuple[str, str, bool] | None = None
        self._hovered: str | None = None

    def show_lines(self, lines: MarkedLines) -> None:
        """For a line of the screen's own, which is as tall as these."""
        if len(lines) != self._height:
            self.styles.height = len(lines)
        self._sheet, self._height = Sheet.of(lines), len(lines)
        self._fill()

    def _top_for(self, placed: Placed, is_same_page: bool, has_moved: bool) -> int:
        """A list keeps still while its focus moves within it, and scrolls at its edges."""
        sheet, top, size = placed.sheet, self._top, placed.room.height - placed.sheet.headings
        if not is_same_page or (sheet.length, placed.room.height) != (
            self._sheet.length,
            self._height,
        ):
            return sheet.top_for(placed.room.height)
        if not has_moved:
            return top
        shift = min(sheet.focus.start - top, 0) + max(sheet.focus.stop - top - size, 0)
        return (
            top + shift
            if abs(shift) <= len(sheet.focus) <= size
            else sheet.top_for(placed.room.height)
        )

    def show(self, placed: Placed, is_same_page: bool, has_moved: bool) -> None:
        """`has_moved` is false where the page is only drawn again."""
        old, self.placed, pane = self.placed, placed, placed.pane
        if not old or old[2:] != placed[2:]:
            self.styles.offset = placed.x, placed.y
            self.styles.width, self.styles.height = placed.width, placed.height
        self.set_class(bool(pane.title), "boxed")
        if self._labels != (labels := (pane.title, pane.note, self.app.current_theme.dark)):
            self._labels = labels
            self.border_title = _border_label(strong(pane.title), labels[2])
            self.border_subtitle = _border_label(pane.note, labels[2])
        self._top = self._top_for(placed, is_same_page, has_moved)
        self._sheet, self._height = placed.sheet, placed.room.height
        length = placed.sheet.length + placed.sheet.headings if placed.overflows else 0
        if self.can_focus and placed.overflows:  # the scrollbar stays, so no new layout is needed
            self.set_reactive(PaneView.virtual_size, Size(0, length))
            self.vertical_scrollbar.window_virtual_size = length
        else:
            self.can_focus, self.virtual_size = placed.overflows, Size(0, length)
        self._fill()
        if self._top != round(self.scroll_y):
            # Textual learns of the new size later, and would cut the position short until then.
            self.set_scroll(None, self._top)
            self.set_reactive(PaneView.scroll_target_y, self._top)
            self.vertical_scrollbar.position = self._top

    def _fill(self) -> None:
        """Only the lines that have changed are drawn again."""
        old, self._lines = self._lines, self._sheet.window(self._top, self._height)
        rows = range(max(len(old), len(self._lines)))
        if changed := [y for y in rows if old[y : y + 1] != self._lines[y : y + 1]]:
            width = self.size.width
            self.refresh(*(Region(0, y, width, 1) for y in changed))

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        self._top = round(new_value)
        self._fill()
        super().watch_scroll_y(old_value, new_value)

    def get_line_filters(self) -> Sequence[LineFilter]:
        """The theme's colours are true colours already, and converting them slows every frame."""
        filters = super().get_line_filters()
        return [each for each in filters if not isinstance(each, ANSIToTruecolor)]

    def render_line(self, y: int) -> Strip:
        line = self._lines[y] if y < len(self._lines) else ""
        hovered = self._hovered if self._hovered and self._hovered in line else None
        width = self.placed.room.width if self.placed else self.size.width
        return _strip(line, width, self.app.current_theme.dark, hovered)

    def on_click(self, event: events.Click) -> None:
        if target := event.style.meta.get("target"):
            self.post_message(self.Clicked(target, event.chain == 2))

    def _hover(self, target: str | None) -> None:
        if target != self._hovered:
            self._hovered = target
            self.refresh()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        self._hover(event.style.meta.get("target"))
        place = event.get_content_offset(self)
        line = plain(self._lines[place.y]) if place and place.y < len(self._lines) else ""
        term = term_at(line, len(set_cell_size(line, place.x))) if place else None
        self.tooltip = Content(f"{term.name}: {term.meaning}") if term else None

    def on_leave(self) -> None:
        self._hover(None)

"""The main area of the screen, which shows a frame's panes and binds the frame's keys.

The frame has already decided where each pane goes. This widget gives each one a `PaneView`.
"""

from textual.app import ComposeResult
from textual.binding import Binding, BindingsMap
from textual.widget import Widget

from cstlm.pages.page import AnyPage

from ..frame import Frame
from ..keys import ActiveKey
from .pane_view import PaneView

_MAX_PANES = 12


class PageView(Widget, can_focus=True):
    """The container of the panes. It has the focus, unless the input line or a pane does."""

    def __init__(self) -> None:
        super().__init__()
        # The views are reused from page to page, because mounting a widget takes several frames.
        self._views = [PaneView() for _ in range(_MAX_PANES)]
        self._active_keys: list[ActiveKey] = []
        self._page: AnyPage | None = None

    def compose(self) -> ComposeResult:
        yield from self._views

    def show(self, frame: Frame) -> None:
        """Display the frame's panes, and bind its keys."""
        old, page = self._page, frame.page
        # Panes keep their scroll position and focus while the cursor moves within one list.
        is_same_list = bool(old and page and page.row_name and page.subject is old.subject)
        is_same_page = page is old or (is_same_list and type(page) is type(old))
        for view, placed in zip(self._views, frame.panes, strict=False):
            view.show(placed, is_same_page and view.display, has_moved=page is not old)
        for number, view in enumerate(self._views):
            if view.display != (number < len(frame.panes)):
                view.display = not view.display
            if view.has_focus and not (is_same_page and view.display and view.can_focus):
                self.screen.set_focus(self)
        self._page = page
        if frame.keys != self._active_keys:
            self._active_keys = frame.keys
            # Textual finishes a priority binding's action before it looks at the next key.
            self._bindings = BindingsMap(
                Binding(
                    each.key,
                    f"app.press({each.key!r})",
                    description=each.label,
                    show=bool(each.label),
                    key_display=each.display_name,
                    priority=True,
                )
                for each in frame.keys
            )
            self.refresh_bindings()

    @property
    def _scrollable_views(self) -> list[PaneView]:
        return [view for view in self._views if view.display and view.can_focus]

    def focus_next_pane(self) -> None:
        """Move the focus to the next pane that can scroll, and after the last one back here."""
        focusable: list[Widget] = [self, *self._scrollable_views]
        here = focusable.index(self.screen.focused) if self.screen.focused in focusable else 0
        self.screen.set_focus(focusable[(here + 1) % len(focusable)])

    def scroll_pane(self, lines: int, only_if_focused: bool) -> bool:
        """Scroll the focused pane, and return whether any pane was scrolled.

        If no pane has the focus, scroll the first one that overflows, unless `only_if_focused` is
        true.
        """
        views = [view for view in self._scrollable_views if view.has_focus]
        if not views and not only_if_focused:
            views = self._scrollable_views
        if not views:
            return False
        views[0].scroll_relative(y=lines, animate=False, immediate=True)
        return True

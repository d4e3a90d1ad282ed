"""The composer for the screen: a PaneView for each pane, and the page's keys as bindings."""

from textual.app import ComposeResult
from textual.binding import Binding, BindingsMap
from textual.widget import Widget

from cstlm.pages.page import AnyPage

from ..frame import Frame
from ..keys import Offer
from .pane_view import PaneView

_MOST_PANES = 8


class PageView(Widget, can_focus=True):
    """It has the keyboard, unless the input line does."""

    def __init__(self) -> None:
        super().__init__()
        # They are used again from page to page, since mounting a widget takes several frames.
        self._views = [PaneView() for _ in range(_MOST_PANES)]
        self._offers: list[Offer] = []
        self._page: AnyPage | None = None

    def compose(self) -> ComposeResult:
        yield from self._views

    def show(self, frame: Frame) -> None:
        old, page = self._page, frame.page
        is_same_list = bool(old and page and page.row_name and page.subject is old.subject)
        is_same_page = page is old or (is_same_list and type(page) is type(old))
        for view, placed in zip(self._views, frame.panes, strict=False):
            view.show(placed, is_same_page and view.display, page is not old)
        for number, view in enumerate(self._views):
            if view.display != (number < len(frame.panes)):
                view.display = not view.display
            if view.has_focus and not (is_same_page and view.display and view.can_focus):
                self.screen.set_focus(self)
        self._page = page
        if frame.offers != self._offers:
            self._offers = frame.offers
            # With priority, Textual runs an action before it looks at the next key.
            self._bindings = BindingsMap(
                Binding(
                    each.key,
                    f"app.press({each.key!r})",
                    each.label,
                    bool(each.label),
                    each.sign,
                    True,
                )
                for each in frame.offers
            )
            self.refresh_bindings()

    @property
    def _scrolling(self) -> list[PaneView]:
        return [view for view in self._views if view.display and view.can_focus]

    def focus_next_pane(self) -> None:
        stops: list[Widget] = [self, *self._scrolling]
        here = stops.index(self.screen.focused) if self.screen.focused in stops else 0
        self.screen.set_focus(stops[(here + 1) % len(stops)])

    def scroll_a_pane(self, lines: int, may_choose: bool) -> bool:
        """The one that has the focus; or, if it `may_choose`, the first that can. False if none."""
        views = [view for view in self._scrolling if view.has_focus]
        for view in (views or (self._scrolling if may_choose else []))[:1]:
            view.scroll_relative(y=lines, animate=False, immediate=True)
            return True
        return False

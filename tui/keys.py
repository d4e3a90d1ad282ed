"""Lists the keys that are active at a position, and chooses which ones the footer shows.

What the keys do is decided in `navigation.py` and `app.py`.
"""

from typing import NamedTuple

from cstlm.pages.model_keys import PLUS_MINUS_KEYS
from cstlm.pages.page import AnyPage, Page

from .navigation import SCROLL_KEYS, Position
from .views import VIEWS

# How the footer writes a key. One entry may represent a pair of keys, such as ← and →.
_DISPLAY_NAMES = {
    "left": "←",
    "right": "←→",
    "down": "↑↓",
    "enter": "⏎",
    "escape": "esc",
    "slash": "/",
    "question_mark": "?",
    "ctrl+c": "^c",
    "f1": "F1",
    "plus": "+−",
    "full_stop": ",.",
}
_ALWAYS_ACTIVE = (
    *("left", "right", "home", "end", "enter", "escape", "backspace", "tab", "shift+tab"),
    *("slash", "space", "f1", "f6", "a", "l", *SCROLL_KEYS, *PLUS_MINUS_KEYS),
    *(view.key for view in VIEWS),
)


class ActiveKey(NamedTuple):
    """A key that the app should respond to."""

    key: str
    label: str = ""  # shown in the footer; with an empty label the key works but is not listed
    symbol: str = ""  # replaces the usual way of writing the key

    @property
    def display_name(self) -> str:
        return self.symbol or _DISPLAY_NAMES.get(self.key, self.key)

    @property
    def width(self) -> int:
        """The number of cells that the key takes in the footer, including the spacing."""
        return len(self.display_name) + len(self.label) + 3


HINT_KEY = ActiveKey("tab", "hint")  # This key also works while the user is typing.
BUILDING_KEYS = [ActiveKey("escape", "cancel"), ActiveKey("q", "quit")]


def _overrides(page: AnyPage, method: str) -> bool:
    return getattr(type(page), method) is not getattr(Page, method)


def active_keys(position: Position, is_playing: bool, width: int) -> list[ActiveKey]:
    """Return every key that is active at this position.

    The most useful come first. A key that does not fit in a footer of this width loses its label.
    """
    page = position.page
    # A key is listed only if it does something now. A page that handles a key itself is trusted.
    can_step = page.steps > 1 or _overrides(page, "advance")
    can_scroll = page.rows > 1 or _overrides(page, "scroll")
    can_enter = _overrides(page, "enter") or page.link() is not None
    step_name = page.step_name if can_step else ""
    page_keys = {key.key: key.label for key in page.extra_keys()}
    arrows = [ActiveKey("right", step_name)]
    if forward := page_keys.pop("right", ""):  # Here → is not the opposite of ←.
        arrows = [
            ActiveKey("left", "previous" if page.step else ""),
            ActiveKey("right", forward, "→"),
        ]
    candidates = [
        ActiveKey("space", "stop" if is_playing else ""),
        *arrows,
        ActiveKey("down", page.row_name if can_scroll else ""),
        ActiveKey("enter", page.enter_name if can_enter else ""),
        ActiveKey("tab", page_keys.pop("tab", "")),
        ActiveKey("escape", "back" if position.trail else ""),
        ActiveKey("slash", "type" if page.prompt and not page.captures_typing else ""),
        ActiveKey("tab", "next tab" if position.tabs else ""),
        *(ActiveKey(key, label) for key, label in page_keys.items()),
        ActiveKey("space", "play" if step_name and page.can_autoplay and not is_playing else ""),
        ActiveKey("plus", "speed" if is_playing else ""),
        ActiveKey("m", "mixture" if page.session.mixture else ""),
        ActiveKey("l", "link"),
        ActiveKey("h", "" if page.banner else "home"),
    ]
    always_listed = [ActiveKey("question_mark", "help"), ActiveKey("q", "quit")]
    if (
        page.captures_typing
    ):  # A character key would be typed into the input line, so none is listed.
        candidates = [
            each._replace(label="") if len(each.key) == 1 else each for each in candidates
        ]
        always_listed = [ActiveKey("f1", "help"), ActiveKey("ctrl+c", "quit")]
    listed = []
    free_width = width - sum(each.width for each in always_listed)
    for candidate in candidates:
        if candidate.label and candidate.width <= free_width:
            listed.append(candidate)
            free_width -= candidate.width
    listed += always_listed
    all_keys = {*_ALWAYS_ACTIVE, *(each.key for each in candidates)}
    unlisted = all_keys - {each.key for each in listed}
    return [*listed, *map(ActiveKey, sorted(unlisted))]

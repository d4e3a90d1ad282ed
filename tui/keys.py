"""The keys that work at a position, and which of them the footer has room to name."""

from typing import NamedTuple

from .navigation import SCROLL_KEYS, VIEWS, Position

SPEED_KEYS = {"plus": 1, "equals_sign": 1, "add": 1, "minus": -1, "subtract": -1}
_SIGNS = {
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
_ALWAYS = (
    *("left", "right", "home", "end", "enter", "escape", "backspace", "tab", "shift+tab"),
    *("slash", "space", "f1", "f6", "a", *SCROLL_KEYS, *SPEED_KEYS, *(view.key for view in VIEWS)),
)


class Offer(NamedTuple):
    key: str
    label: str = ""  # without one it is not in the footer

    @property
    def sign(self) -> str:
        return _SIGNS.get(self.key, self.key)

    @property
    def width(self) -> int:
        return len(self.sign) + len(self.label) + 3


BUILDING_KEYS = [Offer("escape", "cancel"), Offer("q", "quit")]


def offers_at(position: Position, is_playing: bool, width: int) -> list[Offer]:
    """The most useful come first, and those for which the footer is too short lose their label."""
    page = position.page
    wanted = [
        Offer("space", "stop" if is_playing else ""),
        Offer("right", "skip" if page.takes_text else page.step_name),
        Offer("down", page.row_name),
        Offer("enter", page.enter_name),
        Offer("escape", "back" if position.trail else ""),
        Offer("slash", "type" if page.prompt and not page.takes_text else ""),
        Offer("tab", "page" if position.tabs else ""),
        *(Offer(key.key, key.label) for key in page.own_keys()),
        Offer("space", "play" if page.step_name and page.plays and not is_playing else ""),
        Offer("plus", "speed" if is_playing else ""),
        Offer("m", "mixture" if page.session.whole else ""),
        Offer("h", "" if page.banner else "home"),
    ]
    last = [Offer("question_mark", "help"), Offer("q", "quit")]
    if page.takes_text:  # a character would go to the answer
        wanted = [each._replace(label="") if len(each.key) == 1 else each for each in wanted]
        last = [Offer("f1", "help"), Offer("ctrl+c", "quit")]
    named, spare = [], width - sum(offer.width for offer in last)
    for offer in wanted:
        if offer.label and offer.width <= spare:
            named.append(offer)
            spare -= offer.width
    rest = {*_ALWAYS, *(offer.key for offer in wanted)} - {offer.key for offer in (*named, *last)}
    return [*named, *last, *map(Offer, sorted(rest))]

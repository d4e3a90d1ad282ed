"""The address of a screen: the values of `--view`, `--input` and `--step` that open it.

They mean what `view`, `input` and `step` mean in a lesson file. Anything else that a screen needs
follows the view's name as settings, as in `score/flow,word=4,row=2`. Steps, rows and words count
from 1. `tui/command_line.py` adds the corpus and the model to make a whole command.
"""

import time
from collections.abc import Callable, Mapping
from typing import NamedTuple
from urllib.parse import quote, unquote

from cstlm.errors import UsageError, parse_on_off, parse_whole_number
from cstlm.explanations.trace import Link
from cstlm.model.smoothing.settings import parse_method, parse_order
from cstlm.pages.page import AnyPage
from cstlm.pages.session import Session

_SWITCHES = ("reuse", "cache")
_POLL_SECONDS = 0.01


class Address(NamedTuple):
    """Where a page is, in the form that a user types. None means the page's own default."""

    page: str | None = None  # the page's name
    settings: Mapping[str, str] = {}
    input: str | None = None
    step: str | None = None  # a number, or "last"

    @classmethod
    def parse(cls, view: str | None, input: str | None, step: str | None) -> "Address":
        """Return the address that the three options describe."""
        if view is None:
            return cls(None, {}, input, step)
        page, *items = view.split(",")
        settings = {}
        for item in items:
            name, has_value, value = item.partition("=")
            if not has_value:
                raise UsageError(f"‘{item:.40}’ in --view has no value; write it like row=2")
            settings[name.strip()] = unquote(value)
        return cls(page.strip(), settings, input, step)

    @property
    def view(self) -> str:
        """The value of `--view`."""
        items = (f"{name}={quote(value, safe='/:+')}" for name, value in self.settings.items())
        return ",".join([self.page or "", *items])


def parse_ordinal(text: str, name: str, count: int) -> int:
    """Read a number from 1 to `count`, or "last", and return it as an index from 0."""
    return max(count - 1, 0) if text == "last" else parse_whole_number(text, name, 1, count) - 1


def parse_level(text: str, lowest: int, top: int) -> int:
    """Read a level from `lowest` to `top`, or "last" for the top level."""
    return top if text == "last" else parse_whole_number(text, "level", lowest, top)


def address_of(page: AnyPage) -> Address:
    """Return the address of a page, with its cursor and any optimisations that are off."""
    scorer = page.session.scorer
    settings = {name: "off" for name in _SWITCHES if not getattr(scorer, name)}
    settings |= page.address_settings
    if page.rows > 1:
        settings["row"] = str(page.row + 1)
    step = str(page.step + 1) if page.steps > 1 else None
    return Address(page.name, settings, page.address_input, step)


def _with_model_settings(session: Session, settings: dict[str, str]) -> Session:
    """Apply the settings that choose or change the model, and remove them from `settings`."""
    if "part" in settings:
        parts = len(session.scorer.parts)
        session = session.part(parse_ordinal(settings.pop("part"), "part", parts))
    if "order" in settings:
        session = session.with_settings(order=parse_order(settings.pop("order")))
    if "smoothing" in settings:
        session = session.with_settings(method=parse_method(settings.pop("smoothing")))
    for name in _SWITCHES:
        if not parse_on_off(settings.pop(name, "on"), name):
            session = session.with_settings(**{name: False})
    return session


def open_address(
    session: Session, address: Address, open_page: Callable[[Session, Link], AnyPage]
) -> AnyPage:
    """Open the page at an address, which must name one."""
    assert address.page
    settings = dict(address.settings)
    session = _with_model_settings(session, settings)
    page = open_page(session, Link(address.page, address.input))
    row = settings.pop("row", None)
    if address.step and "word" in page.address_settings:
        # As in a lesson file, a step belongs to the first word unless another is named.
        settings = {"word": "1"} | settings
    for name, value in settings.items():
        page = page.with_address_setting(name, value)
    # Even an empty page has its cursor at step 1 and row 1, so an address may name those.
    if address.step:
        page = page.at_step(parse_ordinal(address.step, "step", max(page.steps, 1)))
    while row is not None and page.is_waiting:  # A list has no rows until its work is done.
        time.sleep(_POLL_SECONDS)
    if row is not None and (number := parse_ordinal(row, "row", max(page.rows, 1))) != page.row:
        page = page.at_row(number)
    return page

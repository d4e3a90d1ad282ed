"""Drives the explorer as a user would, and reads its screen."""

import asyncio
from contextlib import asynccontextmanager

from textual import events

from cstlm.draw.marks import plain
from cstlm.errors import Error
from cstlm.tui.app import Explorer
from cstlm.tui.frame import on_paper
from cstlm.tui.main import launch_of, make_parser
from cstlm.tui.navigation import VIEWS


class Driver:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    async def settle(self):
        await self.pilot.pause(0)
        while not self.app.is_idle:
            assert self.app.return_code is None, "the explorer has stopped"
            await asyncio.sleep(0.002)
        await self.pilot.pause(0)
        await self.pilot.pause(0)  # the footer follows a frame later

    async def press(self, keys):
        """`keys` are names with spaces between them."""
        for key in keys.split():
            await self.pilot.press(key)
            await self.settle()
        return self.screen

    async def enter(self, text):
        """Replace the input line's text."""
        await self.press("slash")
        self.app.focused.value = text
        return await self.press("enter")

    async def rush(self, *keys):
        """All at once, as from a paste of keys or a slow line. An event may stand among them."""
        for key in keys:
            character = {"space": " ", "slash": "/"}.get(key, key) if isinstance(key, str) else ""
            event = (
                events.Key(key, character if len(character) == 1 else None) if character else key
            )
            event.set_sender(self.app)
            self.app.post_message(event)
        await self.settle()
        return self.screen

    async def until(self, text):
        while text not in self.screen:
            await asyncio.sleep(0.02)

    async def go_to(self, page):
        self.app.move(lambda position: position.to_page(page))
        await self.settle()
        return self.screen

    async def click(self, text, times=1, below=""):
        """On the first line that has the text, from the first one that has `below` on."""
        top = next(row for row, line in enumerate(self.lines) if below in line)
        row = next(row for row, line in enumerate(self.lines) if text in line and row >= top)
        await self.pilot.click(offset=(self.lines[row].index(text), row), times=times)
        await self.settle()
        return self.screen

    @property
    def lines(self):
        return [strip.text.rstrip() for strip in self.app.screen._compositor.render_strips()]

    @property
    def screen(self):
        """The screen's text with single spaces, so that a test need not count columns."""
        return "\n".join(" ".join(line.split()) for line in self.lines)

    @property
    def prose(self):
        """The screen on one line, for a sentence that may be wrapped."""
        return " ".join(self.screen.split())

    @property
    def page(self):
        return self.app.position.page


@asynccontextmanager
async def explorer(*arguments, size=(140, 45), wait=True, change=lambda launch: launch):
    app = Explorer(change(launch_of(make_parser().parse_args(list(map(str, arguments))))))
    async with app.run_test(size=size, notifications=True) as pilot:
        driver = Driver(app, pilot)
        if wait:
            await driver.settle()
        yield driver


def every_screen(arguments, views=None):
    """Of a walk with every key over every page. A model without a corpus gets all views."""
    launch = launch_of(make_parser().parse_args(list(map(str, arguments))))
    start = launch.start(launch.recipe).outcome.result()
    chosen = [
        each for each in VIEWS if each.key in (views or each.key) or not start.session.has_corpus
    ]
    for kind in (kind for view in chosen for kind in view.offered(start.session)):
        first = start.to_page(kind.name)
        own = [key.key for key in first.page.own_keys()]
        walk = ["home", *["down", "down", "enter", "escape", "up", "right"] * 7, "end", "f1"]
        for keys in (walk, own):
            position = first
            if kind.name.endswith("neural") and start.session.has_corpus:
                keys = ["f1"]  # Enter would load a network
            for key in keys:
                try:
                    position = position.press(key)
                except Error:
                    assert kind.name.startswith(("build", "lessons")), (kind.name, key)
                yield plain("\n".join(on_paper(position, 80, 24)))

"""Drives the explorer as a user would, and reads its screen.

`explorer` runs the real Textual app without a terminal. `every_screen` is much faster, because it
presses keys and draws pages without Textual.
"""

import asyncio
from contextlib import asynccontextmanager

from textual import events
from textual.keys import REPLACED_KEYS, key_to_character
from textual.pilot import Pilot

from cstlm.draw.marks import plain
from cstlm.errors import Error
from cstlm.tui.app import Explorer
from cstlm.tui.frame import screen_lines
from cstlm.tui.main import launch_from_arguments, make_parser
from cstlm.tui.views import VIEWS

POLL_SECONDS = 0.001


async def _run_ready_tasks():
    """Yield until no other task can run. Return whether any could."""
    ready = asyncio.get_running_loop()._ready  # asyncio has no public way to ask
    had_work = bool(ready)
    while ready:
        await asyncio.sleep(0)
    return had_work


class SettlingPilot(Pilot):
    """A pilot that pauses until the explorer has finished its work and drawn the result.

    Textual's own pilot guesses that from how busy the processor is. Each guess takes at least
    20 ms, and is wrong when the machine is loaded.
    """

    async def pause(self, delay=None):
        app = self.app
        while True:
            await _run_ready_tasks()
            if not app.is_idle or app._resize_timer:
                assert app.return_code is None, "the explorer has stopped"
                await asyncio.sleep(POLL_SECONDS)
                continue
            await app.animator.wait_until_complete()
            app.screen._on_timer_update()  # Draw the next frame now, without waiting for its timer.
            # A frame can cause more work, such as a new footer, which needs a frame of its own.
            if not await _run_ready_tasks() and app.is_idle:
                return


class Driver:
    """One user of a running explorer. Most actions wait for their effect and return the screen."""

    def __init__(self, app):
        self.app = app
        self.pilot = SettlingPilot(app)

    async def settle(self):
        """Wait until the explorer has nothing left to do or to draw."""
        await self.pilot.pause()

    def post(self, event):
        """Send an event to the explorer without waiting for its effect."""
        event.set_sender(self.app)
        self.app.post_message(event)

    async def press(self, keys):
        """Press each key in turn and wait for its effect. Spaces separate the keys' names."""
        for key in keys.split():
            self.post(events.Key(key, key_to_character(REPLACED_KEYS.get(key, key))))
            await self.settle()
        return self.screen

    async def enter(self, text):
        """Replace the input line's text, and submit it."""
        await self.press("slash")
        self.app.focused.value = text
        return await self.press("enter")

    async def press_at_once(self, *keys):
        """Send key names or events all at once, as a slow connection would, and then wait."""
        for key in keys:
            if isinstance(key, str):
                self.post(events.Key(key, {"space": " ", "slash": "/"}.get(key)))
            else:
                self.post(key)
        await self.settle()
        return self.screen

    async def resize(self, width, height):
        await self.pilot.resize_terminal(width, height)
        return self.screen

    async def wait_for(self, text):
        """Wait until the screen shows the text, even while the explorer is busy."""
        while text not in self.screen:
            await asyncio.sleep(0.02)

    async def go_to(self, page):
        """Open the page of that name directly."""
        self.app.move(lambda position: position.to_page(page))
        await self.settle()
        return self.screen

    async def click(self, text, times=1, below=""):
        """Click the first occurrence of `text`, starting from the first line that has `below`."""
        top = next(row for row, line in enumerate(self.lines) if below in line)
        row = next(row for row, line in enumerate(self.lines) if text in line and row >= top)
        await self.pilot.click(offset=(self.lines[row].index(text), row), times=times)
        await self.settle()
        return self.screen

    @property
    def lines(self):
        """The screen's lines, with their columns intact."""
        return [strip.text.rstrip() for strip in self.app.screen._compositor.render_strips()]

    @property
    def screen(self):
        """The screen's text with single spaces, so that a test need not count columns."""
        return "\n".join(" ".join(line.split()) for line in self.lines)

    @property
    def unwrapped(self):
        """The screen's text on one line, for finding a sentence that may be wrapped."""
        return " ".join(self.screen.split())

    @property
    def page(self):
        return self.app.position.page


@asynccontextmanager
async def explorer(*arguments, size=(140, 45), wait=True, change=lambda launch: launch):
    """Start the explorer with these command-line arguments, and yield its Driver.

    With `wait=False` the first build may still be running. `change` can modify the Launch.
    """
    app = Explorer(
        change(launch_from_arguments(make_parser().parse_args(list(map(str, arguments)))))
    )
    async with app.run_test(size=size, notifications=True):
        driver = Driver(app)
        if wait:
            await driver.settle()
        yield driver


def every_screen(arguments, views=None):
    """Yield the text of each screen while navigating every page and pressing the page's own keys.

    `views` holds the keys of the views to visit. A model without a corpus always visits them all.
    """
    launch = launch_from_arguments(make_parser().parse_args(list(map(str, arguments))))
    start = launch.start(launch.recipe).outcome.result()
    chosen = VIEWS
    if views and start.session.has_corpus:
        chosen = [view for view in VIEWS if view.key in views]
    for kind in (kind for view in chosen for kind in view.offered_pages(start.session)):
        first = start.to_page(kind.name)
        page_keys = [key.key for key in first.page.extra_keys()]
        navigation_keys = [
            "home",
            *["down", "down", "enter", "escape", "up", "right"] * 7,
            "end",
            "f1",
        ]
        for keys in (navigation_keys, page_keys):
            position = first
            if kind.name.endswith("neural") and start.session.has_corpus:
                keys = ["f1"]  # Enter would load a neural network.
            for key in keys:
                try:
                    position = position.press(key)
                except Error:
                    assert kind.name.startswith(("build", "lessons")), (kind.name, key)
                yield plain("\n".join(screen_lines(position, 80, 24)))

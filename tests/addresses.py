"""Checks that the command which `l` gives for a page reopens the same screen."""

import shlex
import time

from cstlm.draw.marks import plain
from cstlm.tui.command_line import command_for
from cstlm.tui.frame import screen_lines
from cstlm.tui.main import launch_from_arguments, make_parser
from cstlm.tui.navigation import Position

# The keys of these pages start work or choose at random, and the build times differ between runs.
ONLY_THE_CURSOR = ("build", "build/samples", "lessons", "lessons/practice")


def start(*arguments):
    launch = launch_from_arguments(make_parser().parse_args([*map(str, arguments)]))
    return launch, launch.start(launch.recipe).outcome.result()


def settled_screen(page):
    """Return the page's screen once its background work is done, without the way back."""
    while True:
        was_waiting = page.is_waiting
        lines = screen_lines(Position(page), 150, 42)
        if not (was_waiting or page.is_waiting):
            return plain("\n".join(lines))
        time.sleep(0.01)


def check_round_trip(launch, page):
    expected = settled_screen(page)
    command = command_for(page, launch)
    _, reopened = start(*shlex.split(command)[1:])
    assert reopened.page.name == page.name, command
    if page.name not in ONLY_THE_CURSOR:
        assert settled_screen(reopened.page) == expected, command
    assert (reopened.page.step, reopened.page.row) == (page.step, page.row), command

"""Checks that every style can be read on every background, on every kind of terminal."""

from itertools import product

import pytest
from rich.color import Color
from rich.console import Console
from rich.segment import Segment
from textual.color import Color as TextualColor
from textual.filter import Monochrome

from cstlm.draw.limited_colours import contrast
from cstlm.draw.theme import line_styles, palette, rich_theme
from cstlm.tui.themes import LimitedColours

LINUX = "000 a00 0a0 a50 00a a0a 0aa aaa 555 f55 5f5 ff5 55f f5f 5ff fff"
XTERM = "000 c00 0c0 cc0 00e c0c 0cc eee 777 f00 0f0 ff0 55f f0f 0ff fff"
TERMINALS = {"linux": "standard", "xterm": "standard", "256": "256", "truecolor": "truecolor"}
BACKGROUNDS = ("panel", "selected", "segment0", "segment1")
REDS = (1, 9)  # the numbers of red and bright red

on_every_terminal = pytest.mark.parametrize(
    ("terminal", "no_color", "dark"), [*product(TERMINALS, (False, True), (True, False))]
)


def sent(style_names, terminal, no_color, dark):
    """Return the style that the explorer sends to the terminal for these nested style names."""
    segments = [Segment("x", line_styles(dark)(style_names))]
    limited = LimitedColours(Console(color_system=TERMINALS[terminal]))
    for line_filter in (Monochrome(enabled=no_color), limited):
        if line_filter.enabled:
            segments = line_filter.apply(segments, TextualColor(0, 0, 0))
    return segments[0].style


def seen_contrast(style_names, terminal, no_color, dark):
    """Return the contrast between the text and its background, as the terminal shows them."""
    style = sent(style_names, terminal, no_color, dark)
    if TERMINALS[terminal] != "standard":
        return contrast(style.color, style.bgcolor)
    text, background = style.color.number, style.bgcolor.number
    if terminal == "linux":  # It brightens bold text, and has no bright backgrounds.
        text, background = text | (8 if style.bold else 0), background % 8
    colours = (LINUX if terminal == "linux" else XTERM).split()
    shown = ("#" + "".join(2 * digit for digit in colours[each]) for each in (text, background))
    return contrast(*map(Color.parse, shown))


def text_styles(dark):
    """Return the names of the theme's styles that are meant for text."""
    known = {*palette(dark), "heading", "bold"} - {*BACKGROUNDS, "rule"}
    names = (name for name in rich_theme(dark).styles if name.partition(".")[0] in known)
    return [name for name in names if not name.endswith(".solid")]


@on_every_terminal
def test_all_text_is_readable_on_its_backgrounds(terminal, no_color, dark):
    nestings = [
        *(
            (*outer, name)
            for outer in ((), ("panel",), ("selected",))
            for name in text_styles(dark)
        ),
        *((name,) for name in BACKGROUNDS),
        *product(("segment0", "segment1"), ("sentinel", "bold")),  # A bar's labels are tokens.
    ]
    assert ("selected", "faint") in nestings
    ratios = {names: seen_contrast(names, terminal, no_color, dark) for names in nestings}
    assert {names: ratio for names, ratio in ratios.items() if ratio < 3} == {}


@on_every_terminal
def test_borders_are_visible_and_solid_bars_have_no_seams(terminal, no_color, dark):
    assert seen_contrast(("rule",), terminal, no_color, dark) > 1.5
    solid = sent(("symbol.solid",), terminal, no_color, dark)
    assert solid.color == solid.bgcolor


@pytest.mark.parametrize("dark", [True, False])
def test_only_a_problem_is_red_in_16_colours(dark):
    styles = {name: sent((name,), "linux", False, dark) for name in text_styles(dark)}
    red = [
        name for name, each in styles.items() if {each.color.number, each.bgcolor.number} & {*REDS}
    ]
    assert sorted(red) == ["problem", "problem.box", "problem.strong"]


@pytest.mark.parametrize(("terminal", "dark"), [*product(TERMINALS, (True, False))])
def test_the_chosen_row_has_a_background_of_its_own(terminal, dark):
    chosen, other = (sent(names, terminal, False, dark) for names in (("selected",), ()))
    assert chosen.bgcolor.get_truecolor() != other.bgcolor.get_truecolor()


@pytest.mark.parametrize(("terminal", "dark"), [*product(TERMINALS, (True, False))])
def test_no_color_leaves_only_greys(terminal, dark):
    styles = [sent(("selected", name), terminal, True, dark) for name in text_styles(dark)]
    colours = {colour.get_truecolor() for each in styles for colour in (each.color, each.bgcolor)}
    assert [colour for colour in colours if len(set(colour)) > 1] == []

"""The colour of each style name, so that a concept has the same colour everywhere.

Drawing code marks text with a name (`marks.py`), and never chooses a colour itself. There are three
themes: dark, light, and one in the terminal's own colours for the command line.
"""

from collections.abc import Callable
from functools import cache, lru_cache

from rich.style import Style
from rich.theme import Theme

from cstlm.draw.styling import combine_styles

# Each entry in these tables is a pair: (dark theme, light theme).
_TEXT_COLOURS = {
    "interval": ("#6cb6ff", "#0a5cc2"),  # a range of rows, or a match
    "result": ("#6fdd8b", "#17722f"),
    "symbol": ("#ffc857", "#9a5700"),  # the symbol or item in focus
    "reused": ("#d2a8ff", "#7a3fd1"),  # work carried over from the previous word
    "cached": ("#4fd8cf", "#00716f"),  # a precomputed count
    "fly": ("#ff9a62", "#b8410b"),  # a count computed on the fly
    "problem": ("#ff7b86", "#c21f30"),
    "sentinel": ("#f49ad0", "#b02a7c"),
    "faint": ("#8b96a5", "#626c79"),
    "rule": ("#465162", "#b4bcc7"),  # borders and ruled lines
}
# All of these but "ink" are backgrounds.
_BASE_COLOURS = {
    "ground": ("#11161d", "#fbfaf7"),  # the default background
    "ink": ("#e3e8ef", "#1d232b"),  # the default text colour
    "panel": ("#1c2430", "#ecebe5"),
    "segment0": ("#34435a", "#cbd5e3"),  # alternates with segment1 along a stacked bar
    "segment1": ("#4b5e7c", "#a9b8d0"),
    "selected": ("#2a3749", "#dbe4f2"),
}
# These run from a likely word to a surprising one. None is red, because surprise is not an error.
_SURPRISE_COLOURS = {
    "surprise1": ("#6fdd8b", "#17722f"),
    "surprise2": ("#dfe06a", "#666600"),
    "surprise3": ("#ffab4a", "#a35200"),
    "surprise4": ("#e79bff", "#921bb0"),
}


def palette(dark: bool) -> dict[str, str]:
    """Return the colour of each name as "#rrggbb", in the dark or the light theme."""
    pairs = _TEXT_COLOURS | _BASE_COLOURS | _SURPRISE_COLOURS
    return {name: pair[0 if dark else 1] for name, pair in pairs.items()}


@cache
def rich_theme(dark: bool) -> Theme:
    """Return the dark or the light theme for Rich.

    Each text colour has three variants: `name.strong` is bold, `name.box` uses the colour as the
    background, and `name.solid` uses it for both, so that block characters show no seams.
    """
    colours = palette(dark)
    styles = {name: f"on {colours[name]}" for name in _BASE_COLOURS.keys() - {"ground", "ink"}}
    styles["heading"] = f"bold {colours['faint']}"
    for name in colours.keys() - _BASE_COLOURS.keys():
        styles[name] = colours[name]
        styles[f"{name}.strong"] = f"bold {colours[name]}"
        styles[f"{name}.box"] = f"bold {colours['ground']} on {colours[name]}"
        styles[f"{name}.solid"] = f"{colours[name]} on {colours[name]}"
    return Theme(styles)


def terminal_theme() -> Theme:
    """Return a theme of the terminal's own colours, for use where the background is unknown."""
    colours = {
        "interval": "blue",
        "result": "green",
        "symbol": "yellow",
        "reused": "magenta",
        "cached": "cyan",
        "fly": "yellow",
        "problem": "red",
        "sentinel": "magenta",
        "faint": "dim",
        "rule": "dim",
    }
    for step, colour in enumerate(("green", "cyan", "yellow", "magenta"), 1):
        colours[f"surprise{step}"] = colour
    styles = {"heading": "bold", "selected": "none"}
    for name, colour in colours.items():
        styles |= {
            name: colour,
            f"{name}.strong": f"bold {colour}",
            f"{name}.box": f"reverse {colour}",
        }
    return Theme(styles)


@cache
def line_styles(dark: bool) -> Callable[[tuple[str, ...]], Style]:
    """Return a function from a run's style names to a Rich style with both of its colours set."""
    colours, styles = palette(dark), rich_theme(dark).styles
    base = Style(color=colours["ink"], bgcolor=colours["ground"])

    @lru_cache(4096)
    def style(style_names: tuple[str, ...]) -> Style:
        return base + combine_styles(style_names, styles.__getitem__)

    return style

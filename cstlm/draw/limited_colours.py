"""Keeps text readable on a terminal that has only 16 or 256 colours.

Such a terminal cannot show the colours of `theme.py`. Rounding each one to its nearest neighbour is
not enough, because the text and its background may round to the same colour, and orange rounds to
the red that means an error. `tui/themes.py` applies `limited_style` to everything on the screen.
"""

from functools import cache, lru_cache
from math import dist

from rich.color import Color, ColorSystem
from rich.color_triplet import ColorTriplet
from rich.style import Style

from cstlm.draw.theme import palette

# The terminal colour that replaces each colour of the palette: (dark theme, light theme).
_SIXTEEN_COLOURS = {
    "interval": ("bright_cyan", "blue"),
    "result": ("bright_green", "green"),
    "symbol": ("bright_yellow", "yellow"),
    "reused": ("bright_magenta", "magenta"),
    "cached": ("cyan", "cyan"),
    "fly": ("yellow", "yellow"),
    "problem": ("bright_red", "red"),
    "sentinel": ("bright_magenta", "magenta"),
    "faint": ("white", "bright_black"),
    "rule": ("bright_black", "bright_black"),
    "ground": ("black", "bright_white"),
    "ink": ("bright_white", "black"),
    "panel": ("black", "bright_white"),
    "segment0": ("blue", "cyan"),
    "segment1": ("cyan", "blue"),
    "selected": ("blue", "cyan"),
    "surprise1": ("bright_green", "green"),
    "surprise2": ("bright_yellow", "blue"),
    "surprise3": ("yellow", "yellow"),
    "surprise4": ("bright_magenta", "magenta"),
}
# The 16 colours of the Linux console, which has only the first 8 as backgrounds, and of xterm.
_LINUX_COLOURS = (
    *("#000000", "#aa0000", "#00aa00", "#aa5500", "#0000aa", "#aa00aa", "#00aaaa", "#aaaaaa"),
    *("#555555", "#ff5555", "#55ff55", "#ffff55", "#5555ff", "#ff55ff", "#55ffff", "#ffffff"),
)
_XTERM_COLOURS = (
    *("#000000", "#cd0000", "#00cd00", "#cdcd00", "#0000ee", "#cd00cd", "#00cdcd", "#e5e5e5"),
    *("#7f7f7f", "#ff0000", "#00ff00", "#ffff00", "#5c5cff", "#ff00ff", "#00ffff", "#ffffff"),
)
_DARK_COLOUR_COUNT = 8
_READABLE_CONTRAST = 3.0
_KEPT_CONTRAST = 0.8  # the share of its contrast that something faint by design, like a rule, keeps


def _luminance(colour: Color) -> float:
    """Return the relative luminance, as the Web Content Accessibility Guidelines define it."""
    red, green, blue = (
        part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4
        for part in colour.get_truecolor().normalized
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def contrast(first: Color, second: Color) -> float:
    """Return the contrast ratio, from 1 for equal colours to 21 for black and white."""
    darker, lighter = sorted(map(_luminance, (first, second)))
    return (lighter + 0.05) / (darker + 0.05)


@cache
def _replacements() -> dict[ColorTriplet, Color]:
    """Return the terminal colour that replaces each colour of both themes."""
    return {
        Color.parse(palette(dark)[name]).get_truecolor(): Color.parse(pair[0 if dark else 1])
        for name, pair in _SIXTEEN_COLOURS.items()
        for dark in (True, False)
    }


def _rounded(colour: Color, system: ColorSystem) -> Color:
    """Return the colour that stands in for `colour`. A grey stays grey, as NO_COLOR requires."""
    triplet = colour.get_truecolor()
    if system != ColorSystem.STANDARD or len(set(triplet)) == 1:
        return colour.downgrade(system)
    # Textual's own widgets use shades of the palette's colours, so look for the nearest.
    return _replacements()[min(_replacements(), key=lambda known: dist(known, triplet))]


def _shown_contrast(text: Color, background: Color, system: ColorSystem) -> float:
    """Return the contrast on the screen. With 16 colours, return the worse of two terminals'."""
    if system != ColorSystem.STANDARD:
        return contrast(text, background)
    front, back = text.number or 0, background.number or 0
    pairs = (
        (_LINUX_COLOURS[front], _LINUX_COLOURS[back % _DARK_COLOUR_COUNT]),
        (_XTERM_COLOURS[front], _XTERM_COLOURS[back]),
    )
    return min(contrast(*map(Color.parse, pair)) for pair in pairs)


@lru_cache(4096)
def limited_style(style: Style, system: ColorSystem) -> Style:
    """Return `style` in the colours of `system`, with black or white text if it would be lost."""
    if not (style.color and style.bgcolor):
        return style
    text, background = _rounded(style.color, system), _rounded(style.bgcolor, system)
    intended = contrast(style.color, style.bgcolor)
    needed = _READABLE_CONTRAST if intended >= _READABLE_CONTRAST else _KEPT_CONTRAST * intended
    if _shown_contrast(text, background, system) < needed:
        extremes = (_rounded(Color.parse(each), system) for each in ("#000000", "#ffffff"))
        text = max(extremes, key=lambda each: _shown_contrast(each, background, system))
    # Many terminals show bold text in a brighter colour, which would turn black into grey.
    would_brighten = system == ColorSystem.STANDARD and (text.number or 0) < _DARK_COLOUR_COUNT
    return style + Style(color=text, bgcolor=background, bold=False if would_brighten else None)

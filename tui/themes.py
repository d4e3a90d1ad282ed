"""The light and the dark theme, for Textual's widgets and for the pages' lines."""

from collections.abc import Callable
from functools import cache, lru_cache

from rich.style import Style
from textual.theme import Theme

from cstlm.draw.lines import style_of
from cstlm.draw.theme import palette, rich_theme

DARK, LIGHT = "cstlm-dark", "cstlm-light"


def textual_theme(dark: bool) -> Theme:
    colours = palette(dark)
    return Theme(
        DARK if dark else LIGHT,
        primary=colours["interval"],
        accent=colours["symbol"],
        error=colours["problem"],
        success=colours["result"],
        foreground=colours["ink"],
        background=colours["ground"],
        surface=colours["panel"],
        panel=colours["panel"],
        dark=dark,
    )


@cache
def line_styles(dark: bool) -> Callable[[tuple[str, ...]], Style]:
    """From a run's ideas to its style, with the theme's ink and ground filled in."""
    colours, styles = palette(dark), rich_theme(dark).styles
    base = Style(color=colours["ink"], bgcolor=colours["ground"])

    @lru_cache(4096)
    def style(ideas: tuple[str, ...]) -> Style:
        return base + style_of(ideas, styles.__getitem__)

    return style

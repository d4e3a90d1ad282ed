"""The light and dark themes for Textual's own widgets, in the colours that the panes use.

`LimitedColours` adapts the whole screen to a terminal that has only 16 or 256 colours.
"""

from rich.color import ColorSystem
from rich.console import COLOR_SYSTEMS, Console
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import Theme

from cstlm.draw.limited_colours import limited_style
from cstlm.draw.theme import palette

DARK, LIGHT = "cstlm-dark", "cstlm-light"


class LimitedColours(LineFilter):
    """A filter that keeps text readable. It is disabled if the terminal shows all colours."""

    def __init__(self, console: Console) -> None:
        self._system = COLOR_SYSTEMS[console.color_system or "truecolor"]
        super().__init__(enabled=self._system in (ColorSystem.STANDARD, ColorSystem.EIGHT_BIT))

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            Segment(text, limited_style(style, self._system) if style else style, control)
            for text, style, control in segments
        ]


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
        variables={
            "rule": colours["rule"],
            "footer-background": colours["panel"],
            "footer-key-foreground": colours["symbol"],
            "footer-description-foreground": colours["faint"],
            "scrollbar": colours["faint"],
            "scrollbar-background": colours["panel"],
        },
    )

"""The light and dark themes for Textual's own widgets, in the colours that the panes use."""

from textual.theme import Theme

from cstlm.draw.theme import palette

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
        variables={
            "rule": colours["rule"],
            "footer-background": colours["panel"],
            "footer-key-foreground": colours["symbol"],
            "footer-description-foreground": colours["faint"],
            "scrollbar": colours["faint"],
            "scrollbar-background": colours["panel"],
        },
    )

"""One colour for each idea. Renderables name the idea, and a theme gives it its colour."""

from collections.abc import Callable
from functools import cache, lru_cache

from rich.style import Style
from rich.theme import Theme

from cstlm.draw.styling import style_of

# Idea: (on a dark ground, on a light ground).
COLOURS = {
    "interval": ("#6cb6ff", "#0a5cc2"),
    "result": ("#6fdd8b", "#17722f"),
    "symbol": ("#ffc857", "#9a5700"),
    "reused": ("#d2a8ff", "#7a3fd1"),
    "cached": ("#4fd8cf", "#00716f"),
    "fly": ("#ff9a62", "#b8410b"),
    "problem": ("#ff7b86", "#c21f30"),
    "sentinel": ("#f49ad0", "#b02a7c"),
    "faint": ("#8b96a5", "#626c79"),
    "rule": ("#465162", "#b4bcc7"),
}
GROUNDS = {
    "ground": ("#11161d", "#fbfaf7"),
    "ink": ("#e3e8ef", "#1d232b"),
    "panel": ("#1c2430", "#ecebe5"),
    "segment0": ("#3d4d66", "#c5d0e0"),
    "segment1": ("#566a8a", "#a3b3cc"),
    "selected": ("#2a3749", "#dbe4f2"),
}
# From an expected word to a surprising one. None is red, since a surprise is no fault.
SURPRISE = (
    ("#6fdd8b", "#17722f"),
    ("#c3dd6a", "#5d7000"),
    ("#ffc857", "#9a5700"),
    ("#ffb060", "#a84c05"),
    ("#ff9a62", "#b8410b"),
)


def palette(dark: bool) -> dict[str, str]:
    named = COLOURS | GROUNDS | {f"surprise{step}": pair for step, pair in enumerate(SURPRISE)}
    return {name: pair[0 if dark else 1] for name, pair in named.items()}


@cache
def rich_theme(dark: bool) -> Theme:
    """Each idea as a text colour, as `idea.strong` in bold, and as `idea.box` on a ground."""
    colours = palette(dark)
    styles = {ground: f"on {colours[ground]}" for ground in GROUNDS.keys() - {"ground", "ink"}}
    styles["heading"] = f"bold {colours['faint']}"
    for idea in colours.keys() - GROUNDS.keys():
        styles[idea] = colours[idea]
        styles[f"{idea}.strong"] = f"bold {colours[idea]}"
        styles[f"{idea}.box"] = f"bold {colours['ground']} on {colours[idea]}"
        styles[f"{idea}.solid"] = f"{colours[idea]} on {colours[idea]}"  # blocks show no seams
    return Theme(styles)


def terminal_theme() -> Theme:
    """For the command line, where the ground is unknown: the terminal's own colours."""
    named = {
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
    for step, colour in enumerate(("green", "green", "yellow", "yellow", "bright_yellow")):
        named[f"surprise{step}"] = colour
    styles = {"heading": "bold", "selected": "none"}
    for idea, colour in named.items():
        styles |= {
            idea: colour,
            f"{idea}.strong": f"bold {colour}",
            f"{idea}.box": f"reverse {colour}",
        }
    return Theme(styles)


@cache
def line_styles(dark: bool) -> Callable[[tuple[str, ...]], Style]:
    """From a run's ideas to its style, with the theme's ink and ground filled in."""
    colours, styles = palette(dark), rich_theme(dark).styles
    base = Style(color=colours["ink"], bgcolor=colours["ground"])

    @lru_cache(4096)
    def style(ideas: tuple[str, ...]) -> Style:
        return base + style_of(ideas, styles.__getitem__)

    return style

"""Converts marked strings (`marks.py`) to Rich's styles and segments, for display in a terminal."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from rich.console import Console, ConsoleOptions
from rich.segment import Segment
from rich.style import Style
from rich.theme import Theme

from cstlm.draw.lines import TARGET_PREFIX
from cstlm.draw.marks import runs
from cstlm.text.visible import visible


def combine_styles(style_names: tuple[str, ...], lookup: Callable[[str], Style]) -> Style:
    """Return the Rich style of a run. Inner style names override outer ones.

    A click target has no appearance, and is stored in the style's metadata instead.
    """
    styles = (
        Style(meta={"target": name.removeprefix(TARGET_PREFIX)})
        if name.startswith(TARGET_PREFIX)
        else lookup(name)
        for name in style_names
    )
    return Style.combine([Style.null(), *styles])


def segments(line: str, style: Callable[[tuple[str, ...]], Style]) -> list[Segment]:
    """Return a Rich segment for each run of `line`. `style` maps style names to a Rich style."""
    return [Segment(visible(piece), style(style_names)) for piece, style_names in runs(line)]


@dataclass(frozen=True)
class RichLines:
    """A Rich renderable that prints marked strings, one per line, in the colours of `theme`."""

    lines: Iterable[str]
    theme: Theme

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Segment]:
        style = cache(
            lambda style_names: combine_styles(style_names, self.theme.styles.__getitem__)
        )
        for line in self.lines:
            yield from segments(line, style)
            yield Segment.line()

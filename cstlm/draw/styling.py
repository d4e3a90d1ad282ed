"""Hands marked strings to Rich."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from rich.console import Console, ConsoleOptions
from rich.segment import Segment
from rich.style import Style
from rich.theme import Theme

from cstlm.draw.lines import TARGET
from cstlm.draw.marks import runs
from cstlm.text.visible import visible


def style_of(ideas: tuple[str, ...], lookup: Callable[[str], Style]) -> Style:
    styles = (
        Style(meta={"target": idea[1:]}) if idea.startswith(TARGET) else lookup(idea)
        for idea in ideas
    )
    return Style.combine([Style.null(), *styles])


def segments(line: str, style: Callable[[tuple[str, ...]], Style]) -> list[Segment]:
    return [Segment(visible(piece), style(ideas)) for piece, ideas in runs(line)]


@dataclass(frozen=True)
class Lines:
    """Marked strings as a Rich renderable."""

    lines: Iterable[str]
    theme: Theme

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Segment]:
        style = cache(lambda ideas: style_of(ideas, self.theme.styles.__getitem__))
        for line in self.lines:
            yield from segments(line, style)
            yield Segment.line()

"""The base class of results that display themselves, such as the one that `cstlm.explain` returns.

Such a result is plain text for `print`, coloured text for Rich, and vector figures in Jupyter.
"""

from collections.abc import Sequence

from rich.console import Console, ConsoleOptions, RenderResult

from cstlm.draw.figures import Figure
from cstlm.draw.html import NO_MATH_CLASSES, escape_text
from cstlm.draw.marks import faint, plain
from cstlm.draw.styling import RichLines
from cstlm.draw.theme import palette, terminal_theme

_DEFAULT_WIDTH = 110  # in cells, for output that has no terminal to measure


class Displayable:
    """A result that displays itself. A subclass provides `_figures`."""

    def _figures(self) -> Sequence[Figure]:
        raise NotImplementedError

    def _lines(self, width: int) -> list[str]:
        """Return the titled figures as marked lines for a terminal."""
        lines: list[str] = []
        for figure in self._figures():
            if lines:
                lines.append("")
            lines += [faint(figure.title), *figure.lines(width)]
        return lines

    def __repr__(self) -> str:
        return "\n".join(plain(line).rstrip() for line in self._lines(_DEFAULT_WIDTH))

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield RichLines(self._lines(options.max_width), terminal_theme())

    def _repr_html_(self) -> str:
        colours = palette(dark=False)
        figures = "".join(
            f"<div>{escape_text(figure.title)}</div>{figure.drawing().as_svg(figure.title)}"
            for figure in self._figures()
        )
        return (
            f'<div class="{NO_MATH_CLASSES}" style="padding:.5em;overflow-x:auto;'
            f'color:{colours["faint"]};background:{colours["ground"]}">{figures}</div>'
        )

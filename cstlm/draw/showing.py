"""A result that draws itself: as text for `print`, in colour for Rich, as vectors in Jupyter."""

from collections.abc import Iterable, Sequence
from html import escape

from rich.console import Console, ConsoleOptions, RenderResult

from cstlm.draw.figures import Figure
from cstlm.draw.html import as_html
from cstlm.draw.marks import faint, plain
from cstlm.draw.styling import Lines
from cstlm.draw.theme import palette, terminal_theme

WIDTH = 110


class Drawn:
    def _figures(self) -> Sequence[Figure]:
        raise NotImplementedError

    def _text(self, width: int) -> Iterable[str]:
        """What the figures do not show. If there is any, a terminal gets that alone."""
        return ()

    def _lines(self, width: int) -> list[str]:
        blocks = (("", faint(each.title), *each.lines(width)) for each in self._figures())
        return [*self._text(width)] or [line for block in blocks for line in block][1:]

    def __repr__(self) -> str:
        return "\n".join(plain(line).rstrip() for line in self._lines(WIDTH))

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Lines(self._lines(options.max_width), terminal_theme())

    def _repr_html_(self) -> str:
        colours, text = palette(dark=False), [*self._text(WIDTH)]
        figures = "".join(
            f"<div>{escape(plain(each.title))}</div>{each.drawing().as_svg(each.title)}"
            for each in self._figures()
        )
        # The classes keep Jupyter from reading a pair of $ as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="padding:.5em;overflow-x:auto;'
            f'color:{colours["faint"]};background:{colours["ground"]}">{figures}</div>'
            + (as_html(text) if text else "")
        )

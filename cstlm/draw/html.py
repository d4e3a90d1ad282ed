"""Marked lines as HTML. All of their text is escaped."""

from collections.abc import Iterable
from functools import cache
from html import escape

from rich.cells import cell_len

from cstlm.draw.marks import runs
from cstlm.draw.styling import style_of
from cstlm.draw.theme import palette, rich_theme
from cstlm.text.visible import visible

FONTS = "'DejaVu Sans Mono',Menlo,Consolas,monospace"


@cache
def _css(ideas: tuple[str, ...]) -> str:
    return style_of(ideas, rich_theme(dark=False).styles.__getitem__).get_html_style()


def _aligned(text: str) -> str:
    """A browser draws a wide character narrower than two cells, which would bend the columns."""
    if text.isascii():
        return escape(text)
    wide = '<span style="display:inline-block;width:2ch">{}</span>'
    return "".join(wide.format(each) if cell_len(each) == 2 else escape(each) for each in text)


def _line(line: str) -> str:
    pieces = ((_aligned(visible(text)), _css(ideas)) for text, ideas in runs(line))
    return "".join(f'<span style="{css}">{text}</span>' if css else text for text, css in pieces)


def as_html(lines: Iterable[str]) -> str:
    """On a light ground of its own, so that it can be read on any page."""
    colours = palette(dark=False)
    css = (
        f"font-family:{FONTS};line-height:1.17;white-space:pre;overflow-x:auto;padding:.5em;"
        f"color:{colours['ink']};background:{colours['ground']}"
    )
    body = "\n".join(map(_line, lines))
    # The classes keep Jupyter from reading a pair of $ as mathematics.
    return f'<pre class="screen tex2jax_ignore mathjax_ignore" style="{css}">{body}</pre>'

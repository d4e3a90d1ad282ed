"""Renders marked lines as HTML, for exported lessons and Jupyter. All their text is escaped."""

from collections.abc import Iterable
from functools import cache
from html import escape

from rich.cells import cell_len

from cstlm.draw.marks import plain, runs
from cstlm.draw.styling import combine_styles
from cstlm.draw.theme import palette, rich_theme
from cstlm.text.visible import visible

FONTS = "'DejaVu Sans Mono',Menlo,Consolas,monospace"
# These CSS classes keep Jupyter from reading a pair of $ as mathematics.
NO_MATH_CLASSES = "tex2jax_ignore mathjax_ignore"


def escape_text(text: str) -> str:
    """Return marked or plain text as it can appear in HTML or SVG, even in an attribute.

    A character that those formats forbid has no escape, so it is replaced by a visible sign.
    """
    return escape(visible(plain(text)))


@cache
def _css(style_names: tuple[str, ...]) -> str:
    return combine_styles(style_names, rich_theme(dark=False).styles.__getitem__).get_html_style()


def _escape_aligned(text: str) -> str:
    """Escape `text`, and force each wide character to take exactly two cells.

    A browser would draw such a character narrower, and the columns would not line up.
    """
    if text.isascii():
        return escape(text)
    two_cells = '<span style="display:inline-block;width:2ch">{}</span>'
    return "".join(
        two_cells.format(character) if cell_len(character) == 2 else escape(character)
        for character in text
    )


def _line_html(line: str) -> str:
    pieces = (
        (_escape_aligned(visible(text)), _css(style_names)) for text, style_names in runs(line)
    )
    return "".join(f'<span style="{css}">{text}</span>' if css else text for text, css in pieces)


def as_html(lines: Iterable[str]) -> str:
    """Return a <pre> element with its own light background, so that it is legible on any page."""
    colours = palette(dark=False)
    css = (
        f"font-family:{FONTS};line-height:1.17;white-space:pre;overflow-x:auto;padding:.5em;"
        f"color:{colours['ink']};background:{colours['ground']}"
    )
    body = "\n".join(map(_line_html, lines))
    return f'<pre class="screen {NO_MATH_CLASSES}" style="{css}">{body}</pre>'

"""Renders marked lines as a self-contained SVG screenshot. All their text is escaped.

The picture is a grid of characters, as in a terminal. Figures use the vectors of `shapes.py`.
"""

import re
from collections.abc import Iterable, Iterator
from html import escape

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style

from cstlm.draw.html import FONTS
from cstlm.draw.lines import width_of
from cstlm.draw.marks import MarkedLines
from cstlm.draw.shapes import CELL_WIDTH
from cstlm.draw.styling import segments
from cstlm.draw.theme import line_styles, palette

# These are in pixels, for a font size of 14.
_LINE_HEIGHT = 16
_BASELINE = 12.5  # measured from the top of the line
_MARGIN = 10

# This matches ASCII words joined by single spaces, or a sequence of other characters.
_SPAN = re.compile(r"[!-~]+(?: [!-~]+)*|[^ -~]+")


def _draw_run(text: str, style: Style, x: int, y: int, background: str) -> Iterator[str]:
    """Yield the SVG elements for text of one style that starts at cell `x` of line `y`."""
    assert style.color and style.bgcolor
    if style.bgcolor.name != background:
        yield (
            f'<rect x="{x * CELL_WIDTH:.2f}" y="{y * _LINE_HEIGHT}" '
            f'width="{cell_len(text) * CELL_WIDTH:.2f}" '
            f'height="{_LINE_HEIGHT}" fill="{style.bgcolor.name}"/>'
        )
    # Each span is given an explicit width, so that the columns line up in any font.
    for span in _SPAN.finditer(text):
        left = x + cell_len(text[: span.start()])
        width = cell_len(span[0])
        weight = ' font-weight="bold"' if style.bold else ""
        yield (
            f'<text x="{left * CELL_WIDTH:.1f}" y="{y * _LINE_HEIGHT + _BASELINE}" '
            f'textLength="{width * CELL_WIDTH:.1f}" fill="{style.color.name}"{weight}>'
            f"{escape(span[0])}</text>"
        )


def draw_line(line: Iterable[Segment], y: int, dark: bool) -> Iterator[str]:
    """Yield the SVG elements for line `y`. Each segment's style must set both of its colours."""
    x, background = 0, palette(dark)["ground"]
    for text, style, _ in line:
        assert style
        yield from _draw_run(text, style, x, y, background)
        x += cell_len(text)


def svg_document(shapes: Iterable[str], columns: int, rows: int, dark: bool) -> str:
    """Return an SVG document that shows `shapes` on a grid of this many characters."""
    width = round(columns * CELL_WIDTH) + 2 * _MARGIN
    height = rows * _LINE_HEIGHT + 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{FONTS}" font-size="14">\n'
        f'<rect width="100%" height="100%" rx="6" fill="{palette(dark)["ground"]}"/>\n'
        f'<g transform="translate({_MARGIN} {_MARGIN})">\n' + "\n".join(shapes) + "\n</g></svg>\n"
    )


def as_svg(lines: MarkedLines, dark: bool) -> str:
    """Return an SVG document that shows `lines` in the dark or the light theme."""
    shapes: list[str] = []
    for y, line in enumerate(lines):
        shapes += draw_line(segments(line, line_styles(dark)), y, dark)
    return svg_document(shapes, max(map(width_of, lines), default=0), len(lines), dark)

"""The SVG shapes from which figures (`figures.py`) make their vector drawings.

Lengths are in pixels. A colour is a style name, which is looked up in the light theme, or any SVG
colour. All text is escaped.
"""

from collections.abc import Iterable
from typing import NamedTuple

from cstlm.draw.html import FONTS, escape_text
from cstlm.draw.lines import width_of
from cstlm.draw.styling import segments
from cstlm.draw.theme import line_styles, palette

# These are in pixels, for a font size of 14.
CELL_WIDTH = 8.43
LINE_HEIGHT = 20
_BASELINE = 14.5  # measured from the top of the line
_MARGIN = 4


class Drawing(NamedTuple):
    """A group of SVG elements and its size, with the origin at the top left."""

    width: float
    height: float
    shapes: str

    def at(self, x: float, y: float) -> str:
        """Return the shapes moved to (x, y), for use in a larger drawing."""
        return f'<g transform="translate({x:.0f} {y:.0f})">{self.shapes}</g>'

    def as_svg(self, title: str) -> str:
        """Return a complete <svg> element. `title` is its label for screen readers."""
        width, height = round(self.width) + 2 * _MARGIN, round(self.height) + 2 * _MARGIN
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="{FONTS}" font-size="14" role="img" '
            f'aria-label="{escape_text(title)}">{self.at(_MARGIN, _MARGIN)}</svg>'
        )


def join_shapes(width: float, height: float, shapes: Iterable[str]) -> Drawing:
    return Drawing(width, height, "".join(shapes))


def _resolve_colour(colour: str) -> str:
    """Return a style name's colour, ignoring any variant. Return an SVG colour unchanged."""
    return palette(dark=False).get(colour.partition(".")[0], colour)


def box(
    x: float, y: float, width: float, height: float, fill: str = "none", edge: str = "none"
) -> str:
    """Return a rectangle with slightly rounded corners, whose top left is (x, y)."""
    return (
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" rx="2" '
        f'fill="{_resolve_colour(fill)}" stroke="{_resolve_colour(edge)}"/>'
    )


def stroke(
    x: float, y: float, to_x: float, to_y: float, colour: str = "rule", width: float = 1
) -> str:
    """Return a straight line from (x, y) to (to_x, to_y)."""
    return (
        f'<path d="M{x:.1f} {y:.1f}L{to_x:.1f} {to_y:.1f}" stroke="{_resolve_colour(colour)}" '
        f'stroke-width="{width}"/>'
    )


def dot(x: float, y: float, colour: str, radius: float = 4) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{_resolve_colour(colour)}"/>'


def label(text: str, x: float, y: float, align: str = "<", background: str = "") -> str:
    """Return the shapes for marked text, on a line whose top is `y`.

    `x` is the text's left end, middle or right end, for an `align` of "<", "^" or ">".
    """
    text_width = width_of(text) * CELL_WIDTH
    left = x - {"<": 0, "^": text_width / 2, ">": text_width}[align]
    shapes = []
    if background and text_width:
        shapes.append(box(left - 2, y + 2, text_width + 4, LINE_HEIGHT - 4, background))
    for piece, style, _ in segments(text, line_styles(dark=False)):
        assert style and style.color and style.bgcolor
        run_width = width_of(piece) * CELL_WIDTH
        if style.bgcolor.name != _resolve_colour("ground"):
            shapes.append(box(left - 1, y + 1, run_width + 2, LINE_HEIGHT - 2, style.bgcolor.name))
        # SVG collapses spaces, so each run is stripped and given its own position.
        if words := piece.strip(" "):
            start = left + (len(piece) - len(piece.lstrip(" "))) * CELL_WIDTH
            weight = ' font-weight="bold"' if style.bold else ""
            shapes.append(
                f'<text x="{start:.1f}" y="{y + _BASELINE:.1f}" fill="{style.color.name}"{weight} '
                f'textLength="{width_of(words) * CELL_WIDTH:.1f}">{escape_text(words)}</text>'
            )
        left += run_width
    return "".join(shapes)

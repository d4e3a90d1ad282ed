"""Vector shapes for paper, measured in pixels. All of their text is escaped."""

from collections.abc import Iterable
from html import escape
from typing import NamedTuple

from cstlm.draw.html import FONTS
from cstlm.draw.lines import width_of
from cstlm.draw.marks import plain
from cstlm.draw.styling import segments
from cstlm.draw.theme import line_styles, palette

CELL, LINE = 8.43, 20  # of type of 14
_BASELINE, _MARGIN = 14.5, 4


class Drawing(NamedTuple):
    width: float
    height: float
    shapes: str

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:.0f} {y:.0f})">{self.shapes}</g>'

    def as_svg(self, title: str) -> str:
        width, height = round(self.width) + 2 * _MARGIN, round(self.height) + 2 * _MARGIN
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="{FONTS}" font-size="14" role="img" '
            f'aria-label="{escape(plain(title))}">{self.at(_MARGIN, _MARGIN)}</svg>'
        )


def drawing(width: float, height: float, shapes: Iterable[str]) -> Drawing:
    return Drawing(width, height, "".join(shapes))


def _colour(idea: str) -> str:
    return palette(dark=False).get(idea.partition(".")[0], idea)


def box(
    x: float, y: float, width: float, height: float, fill: str = "none", edge: str = "none"
) -> str:
    return (
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" rx="2" '
        f'fill="{_colour(fill)}" stroke="{_colour(edge)}"/>'
    )


def stroke(
    x: float, y: float, to_x: float, to_y: float, idea: str = "rule", width: float = 1
) -> str:
    return (
        f'<path d="M{x:.1f} {y:.1f}L{to_x:.1f} {to_y:.1f}" stroke="{_colour(idea)}" '
        f'stroke-width="{width}"/>'
    )


def dot(x: float, y: float, idea: str) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="{_colour(idea)}"/>'


def label(text: str, x: float, y: float, align: str = "<", ground: str = "") -> str:
    """Marked text in the line that starts at `y`. `x` is its left, middle or right."""
    size = width_of(text) * CELL
    left = x - {"<": 0, "^": size / 2, ">": size}[align]
    shapes = [box(left - 2, y + 2, size + 4, LINE - 4, ground)] if ground and size else []
    for piece, style, _ in segments(text, line_styles(dark=False)):
        assert style and style.color and style.bgcolor
        span = width_of(piece) * CELL
        if style.bgcolor.name != _colour("ground"):
            shapes.append(box(left - 1, y + 1, span + 2, LINE - 2, style.bgcolor.name))
        if words := piece.strip(" "):  # each has its own place, since SVG runs spaces together
            start = left + (len(piece) - len(piece.lstrip(" "))) * CELL
            weight = ' font-weight="bold"' if style.bold else ""
            shapes.append(
                f'<text x="{start:.1f}" y="{y + _BASELINE:.1f}" fill="{style.color.name}"{weight} '
                f'textLength="{width_of(words) * CELL:.1f}">{escape(words)}</text>'
            )
        left += span
    return "".join(shapes)

"""Marked lines as an SVG picture that needs no other file. All of their text is escaped."""

import re
from collections.abc import Iterator
from html import escape

from rich.cells import cell_len
from rich.style import Style

from cstlm.draw.html import FONTS
from cstlm.draw.lines import width_of
from cstlm.draw.marks import MarkedLines
from cstlm.draw.styling import segments
from cstlm.draw.theme import line_styles, palette

_CELL, _LINE, _BASELINE, _MARGIN = 8.43, 16, 12.5, 10  # in pixels, for type of 14


def _shapes(text: str, style: Style, x: int, y: int, ground: str) -> Iterator[str]:
    assert style.color and style.bgcolor
    if style.bgcolor.name != ground:
        yield (
            f'<rect x="{x * _CELL:.1f}" y="{y * _LINE}" width="{cell_len(text) * _CELL:.1f}" '
            f'height="{_LINE}" fill="{style.bgcolor.name}"/>'
        )
    # Each stretch is given its own width, so that columns line up in whatever font is found.
    for stretch in re.finditer(r"[!-~]+(?: [!-~]+)*|[^ -~]+", text):
        left, width = x + cell_len(text[: stretch.start()]), cell_len(stretch[0])
        weight = ' font-weight="bold"' if style.bold else ""
        yield (
            f'<text x="{left * _CELL:.1f}" y="{y * _LINE + _BASELINE}" '
            f'textLength="{width * _CELL:.1f}" fill="{style.color.name}"{weight}>'
            f"{escape(stretch[0])}</text>"
        )


def as_svg(lines: MarkedLines, dark: bool) -> str:
    ground, shapes = palette(dark)["ground"], list[str]()
    for y, line in enumerate(lines):
        x = 0
        for text, style, _ in segments(line, line_styles(dark)):
            assert style
            shapes += _shapes(text, style, x, y, ground)
            x += cell_len(text)
    width = round(max(map(width_of, lines), default=0) * _CELL) + 2 * _MARGIN
    height = len(lines) * _LINE + 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{FONTS}" font-size="14">\n'
        f'<rect width="100%" height="100%" rx="6" fill="{ground}"/>\n'
        f'<g transform="translate({_MARGIN} {_MARGIN})">\n' + "\n".join(shapes) + "\n</g></svg>\n"
    )

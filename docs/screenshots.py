"""Generates the README's animation and picture of the explorer, and docs/glossary.md.

`make screenshots` runs this file, and tests/test_docs.py checks that the results are up to date.
The explorer runs without a terminal, as it does in the tests.
"""

import asyncio
import os
import re
import sys
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from rich.segment import Segment
from rich.style import Style

from cstlm.draw.lines import fit, left_and_right
from cstlm.draw.marks import marked, strong
from cstlm.draw.styling import segments
from cstlm.draw.svg import as_svg, draw_line, svg_document
from cstlm.draw.theme import line_styles
from cstlm.pages.glossary import all_terms
from cstlm.tui.frame import screen_lines
from cstlm.tui.main import launch_from_arguments, make_parser

DOCS = Path(__file__).parent
sys.path.append(str(DOCS.parent / "tests"))
from driving import explorer  # noqa: E402


class Scene(NamedTuple):
    """One frame of the animation: the screen after some key presses, with a caption."""

    keys: list[str]  # Each is a key in KEY_NAMES, or else text to type.
    seconds: float  # how long the frame is shown
    caption: str = ""  # If this is empty, the previous caption stays.
    is_still: bool = False  # whether this is the frame to show where animation is off


TOUR = [
    Scene(["/", "The"], 1.6, "Type a context, and the model predicts the next word."),
    Scene([" Force"], 1.3),
    Scene([" is"], 1.6),
    Scene(["Enter"] * 2, 2.7, "See where the probability of ‘strong’ comes from.", is_still=True),
    Scene(["←"] * 5, 2.2, "Rewind. The longest context contributes first."),
    Scene(["→"], 1.1, "Each shorter context adds to the probability."),
    Scene(["→"], 1.1),
    Scene(["→"], 1.1),
    Scene(["→"] * 2, 2.5, "The word's probability is the sum over all the levels."),
    Scene(["4"], 3.0, "Backward search counts a pattern, starting from its last word."),
    Scene(["→"] * 2, 1.4, "Each backward step prepends one symbol to the match."),
    Scene(["→"] * 2, 1.3),
    Scene(["→"] * 2, 1.3),
    Scene(["→"] * 3, 2.8, "The final interval has one row for each occurrence."),
]
KEY_NAMES = {"/": "slash", " ": "space", "Enter": "enter", "←": "left", "→": "right"}
COLUMNS, ROWS = 80, 24
DARK_STYLES = line_styles(dark=True)

Line = list[Segment]


def as_displayed(line: Iterable[Segment]) -> Line:
    """Return a line of Textual's screen, with each style reduced to its colours and weight."""
    pieces = []
    for text, own_style, _ in line:
        style = DARK_STYLES(()) + own_style
        ink, ground = style.color, style.bgcolor
        if style.reverse:
            ink, ground = ground, ink
        pieces.append(Segment(text, Style(color=ink, bgcolor=ground, bold=bool(style.bold))))
    return list(Segment.simplify(pieces))


def caption_strip(caption: str, keys: list[str]) -> list[Line]:
    """Return the lines under the screen, which show the caption and the keys that were pressed."""
    keycaps = " ".join(marked("symbol.box", f" {key.strip()} ") for key in keys)
    text = left_and_right(f" {strong(caption)}", f"{keycaps} ", COLUMNS)
    strip = [marked("segment0", fit(line, COLUMNS)) for line in ("", text, "")]
    return [segments(line, DARK_STYLES) for line in ("", *strip)]


async def record_tour() -> list[list[Line]]:
    """Press the tour's keys in the real explorer, and return the lines of each frame."""
    frames, caption = [], ""
    # Record in full colour, whatever the terminal that runs this file can show.
    with patch("textual.constants.COLOR_SYSTEM", "truecolor"), patch.dict(os.environ):
        os.environ.pop("NO_COLOR", None)
        async with explorer("sample:force", size=(COLUMNS, ROWS)) as user:
            for scene in TOUR:
                for entry in scene.keys:
                    for key in [entry] if entry in KEY_NAMES else entry:
                        await user.press(KEY_NAMES.get(key, key))
                caption = scene.caption or caption
                screen = user.app.screen._compositor.render_strips()
                frames.append([*map(as_displayed, screen), *caption_strip(caption, scene.keys)])
    return frames


def tour_styles() -> Iterator[str]:
    """Yield the CSS that shows each frame in turn, unless the reader prefers reduced motion."""
    start, total = 0.0, sum(scene.seconds for scene in TOUR)
    yield "<style>"
    yield "g rect {shape-rendering: crispEdges}"  # Adjacent cells then show no seams.
    for number, scene in enumerate(TOUR):
        end = start + scene.seconds
        yield f"#frame{number} {{animation: show{number} {total:g}s step-end infinite}}"
        yield (
            f"@keyframes show{number} {{0%, {end / total:.2%} {{visibility: hidden}} "
            f"{start / total:.2%} {{visibility: visible}}}}"
        )
        start = end
    yield "@media (prefers-reduced-motion: reduce) {g {animation: none !important}}"
    yield "</style>"


def draw_tour() -> str:
    """Return the tour as an animated SVG. It has no script, so it plays inside an <img>."""
    frames = asyncio.run(record_tour())
    line_ids: dict[str, str] = {}  # Frames share many lines, so each is defined only once.
    groups = []
    for number, (scene, lines) in enumerate(zip(TOUR, frames, strict=True)):
        drawn = ("".join(draw_line(line, y, dark=True)) for y, line in enumerate(lines))
        ids = [line_ids.setdefault(line, f"line{len(line_ids)}") for line in drawn if line]
        uses = "".join(f'<use href="#{line_id}"/>' for line_id in ids)
        visibility = "visible" if scene.is_still else "hidden"
        groups.append(f'<g id="frame{number}" visibility="{visibility}">{uses}</g>')
    definitions = [f'<g id="{line_id}">{line}</g>' for line, line_id in line_ids.items()]
    shapes = [*tour_styles(), "<defs>", *definitions, "</defs>", *groups]
    return svg_document(shapes, COLUMNS, len(frames[0]), dark=True)


def draw_figure2() -> str:
    """Return the explorer's first screen as SVG, two steps into the paper's Figure 2."""
    launch = launch_from_arguments(make_parser().parse_args([]))
    position = launch.start(launch.recipe).outcome.result().press("right").press("right")
    return as_svg(screen_lines(position, 136, 24), dark=True)


def glossary() -> str:
    """Return the explorer's glossary as a Markdown page."""
    tables = "".join(
        f"\n## {group}\n\n| Term | Meaning |\n|---|---|\n"
        + "".join(f"| {term.name} | {term.meaning} |\n" for term in terms)
        for group, terms in groupby(all_terms(), lambda term: term.group)
    )
    return (
        "# Glossary\n\nThe explorer explains these terms when you press F1, or point at one with "
        "the mouse.\n`make screenshots` generates this page from `cstlm/pages/glossary.toml`.\n"
    ) + re.sub(r"⟨\$⟩|</?s>|<unk>|\$", r"`\g<0>`", tables)  # Markdown would take these for markup.


GENERATED = {
    "images/tour.svg": draw_tour,
    "images/figure2.svg": draw_figure2,
    "glossary.md": glossary,
}

if __name__ == "__main__":
    for name, generate in GENERATED.items():
        (DOCS / name).write_text(generate(), "utf-8", newline="\n")

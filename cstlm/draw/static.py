"""The composer for paper: panes as lines of marked text, which `html` and `svg` can then write."""

from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, plain, rule, strong
from cstlm.draw.panes import PaneTree
from cstlm.draw.placing import Placed, place


def _pane_lines(placed: Placed) -> MarkedLines:
    pane, sheet, (width, height) = placed.pane, placed.sheet, placed.room
    top = sheet.top_for(height)
    lines = [fit(line, width) for line in sheet.window(top, height)]
    if not pane.title:
        return [f" {line}" for line in lines]
    note = pane.note
    if placed.overflows:
        note = faint(f"{top + 1:,}–{top + height - sheet.headings:,} of {sheet.length:,}")
    title, note = (
        clip(f" {each} ", width + 1) if each else "" for each in (strong(pane.title), note)
    )
    return [
        rule("╭─") + title + rule("─" * (width + 1 - width_of(title)) + "╮"),
        *(f"{rule('│')} {line} {rule('│')}" for line in (lines + [" " * width] * height)[:height]),
        rule("╰" + "─" * (width + 1 - width_of(note))) + note + rule("─╯"),
    ]


def compose(part: PaneTree, width: int, height: int) -> MarkedLines:
    """No more than `height` lines. A long list shows the part round its focus."""
    lines = [""] * height
    for placed in sorted(place(part, width, height), key=lambda placed: placed.x):
        for y, line in enumerate(_pane_lines(placed), placed.y):
            lines[y] = fit(lines[y], placed.x) + line
    while lines and not plain(lines[-1]).strip():
        lines.pop()
    return lines

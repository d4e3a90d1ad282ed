"""Composes a tree of panes into marked lines, for output that is not interactive.

`layout.py` positions the panes, and this module draws their borders and contents. `html.py` and
`svg.py` can then render the lines. The explorer draws the same panes with widgets instead.
"""

from cstlm.draw.layout import PlacedPane, place
from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, plain, rule, strong
from cstlm.draw.panes import PaneTree


def _pane_lines(placed: PlacedPane) -> MarkedLines:
    """Draw one pane, with its border if it has a title."""
    pane, content = placed.pane, placed.content
    width, height = placed.inner_size
    top = content.first_visible_line(height)
    lines = [fit(line, width) for line in content.window(top, height)]
    if not pane.title:
        return [f" {line}" for line in lines]
    note = pane.note
    if placed.overflows:
        note = faint(f"{top + 1:,}–{top + height - content.headings:,} of {content.length:,}")
    title = clip(f" {strong(pane.title)} ", width + 1)
    note = clip(f" {note} ", width + 1) if note else ""
    body = (lines + [" " * width] * height)[:height]
    return [
        rule("╭─") + title + rule("─" * (width + 1 - width_of(title)) + "╮"),
        *(f"{rule('│')} {line} {rule('│')}" for line in body),
        rule("╰" + "─" * (width + 1 - width_of(note))) + note + rule("─╯"),
    ]


def compose(part: PaneTree, width: int, height: int, is_centred: bool = True) -> MarkedLines:
    """Draw the panes in at most `height` lines. A long pane shows the lines around its focus.

    The panes are centred, as on the screen. A picture for a document should turn that off.
    """
    lines = [""] * height
    panes = sorted(place(part, width, height), key=lambda placed: placed.x)
    unwanted_margin = panes[0].x if panes and not is_centred else 0
    for placed in panes:
        for y, line in enumerate(_pane_lines(placed), placed.y):
            lines[y] = fit(lines[y], placed.x - unwanted_margin) + line
    while lines and not plain(lines[-1]).strip():
        lines.pop()
    return lines

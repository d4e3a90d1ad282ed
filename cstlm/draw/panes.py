"""The description of what a page shows: a small tree of rows, columns and panes.

A pane has no position, only limits on its size and a function that draws its lines at a given size.
`layout.py` works out where each pane goes. The explorer and `composer.py` then draw the result.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from cstlm.draw.lines import clickable, fit, wrap
from cstlm.draw.marks import MarkedLines, marked

POINTER = marked("symbol.strong", "▶")  # marks the chosen line of a list
_POINTER_WIDTH = 2  # the pointer and the space after it
_MAX_PROSE_WIDTH = 100


class PaneSize(NamedTuple):
    """The size of the inside of a pane, in cells."""

    width: int
    height: int


class PaneContent(NamedTuple):
    """A pane's content. It may have millions of lines, because only those in view are drawn."""

    length: int  # the number of lines, not counting the headings
    lines: Callable[[range], MarkedLines]  # draws the headings, and then the lines in the range
    headings: int = 0  # the number of lines at the top that do not scroll
    focus: range = range(0)  # the lines to keep in view

    @classmethod
    def of(cls, block: MarkedLines, focus: range = range(0), headings: int = 0) -> "PaneContent":
        """Wrap lines that are already drawn. The first `headings` of them do not scroll."""
        top, body = block[:headings], block[headings:]
        return cls(len(body), lambda shown: top + body[shown.start : shown.stop], headings, focus)

    def first_visible_line(self, height: int) -> int:
        """Return the first line to show, so that the focus is centred in a pane of `height`."""
        body_height = height - self.headings
        item_height = max(len(self.focus), 1)
        # Show a whole number of items above the focus, so that the top item is not cut.
        items_above = max(body_height - item_height, 0) // 2 // item_height
        top = self.focus.start - items_above * item_height
        return max(min(top, self.length - body_height), 0)

    def window(self, top: int, height: int) -> MarkedLines:
        """Return at most `height` lines: the headings, and then the lines from `top` on."""
        return self.lines(range(top, min(top + max(height - self.headings, 0), self.length)))


# A function that draws a pane's content at the given size.
LineSource: TypeAlias = Callable[[PaneSize], PaneContent | MarkedLines]


@dataclass(frozen=True)
class Pane:
    """A rectangle of text that is as tall as its lines, and scrolls if they do not fit.

    The widths and heights are those of the inside, without the border.
    """

    title: str  # a pane with an empty title has no border
    source: LineSource
    note: str = ""  # shown in the bottom border
    priority: int = 0  # 0 is always shown; the others share the space left, lowest number first
    min_width: int = 24
    max_width: int | None = None
    min_height: int = 3  # a pane whose priority is not 0 is left out if less height remains
    max_height: int | None = None
    reserved: int = 0  # the height kept even with fewer lines, so that neighbours do not move


class Column:
    """Parts stacked from top to bottom. None is skipped, and `priority` is as for a Pane."""

    def __init__(self, *parts: "PaneTree | None", priority: int = 0) -> None:
        self.parts = [part for part in parts if part]
        self.priority = priority


class Row:
    """Parts side by side. None is skipped, and `priority` is as for a Pane.

    If the parts of priority 0 do not fit, or if there are fewer than `min_height` lines,
    `otherwise` is shown instead. By default it stacks the parts.
    """

    def __init__(
        self,
        *parts: "PaneTree | None",
        priority: int = 0,
        otherwise: "PaneTree | None" = None,
        min_height: int = 0,
    ) -> None:

        self.parts = [part for part in parts if part]
        self.priority = priority
        self.otherwise = otherwise or Column(*parts)
        self.min_height = min_height


PaneTree: TypeAlias = Pane | Row | Column


def wrap_paragraphs(paragraphs: MarkedLines, width: int, is_spaced: bool = False) -> MarkedLines:
    """Wrap the paragraphs that are not empty, with blank lines between them if `is_spaced`."""
    lines: MarkedLines = []
    for paragraph in filter(None, paragraphs):
        if lines and is_spaced:
            lines.append("")
        lines += wrap(paragraph, min(width, _MAX_PROSE_WIDTH))
    return lines


def prose_pane(*paragraphs: str, reserved: int = 0, priority: int = 0) -> Pane:
    """Return a pane without a border that shows wrapped paragraphs."""
    return Pane(
        "",
        lambda size: wrap_paragraphs([*paragraphs], size.width),
        priority=priority,
        max_width=_MAX_PROSE_WIDTH,
        reserved=reserved,
    )


def lazy_choice_list(
    count: int,
    table: Callable[[range, int], MarkedLines],
    chosen: int | None,
    headings: int = 0,
    kind: str = "row",
) -> Callable[[PaneSize], PaneContent]:
    """Return the source for a pane that lists `count` items, with a pointer at the `chosen` one.

    `table(shown, width)` must draw `headings` lines, and then one line for each item in the range
    `shown`. Each item is a click target of the given `kind`, named by its number.
    """

    def source(size: PaneSize) -> PaneContent:
        def item_line(line: str, number: int) -> str:
            line = fit(f"{POINTER if number == chosen else ' '} {line}", size.width)
            return clickable(kind, number, marked("selected", line) if number == chosen else line)

        def lines(shown: range) -> MarkedLines:
            table_lines = table(shown, size.width - _POINTER_WIDTH)
            heading_lines = [" " * _POINTER_WIDTH + line for line in table_lines[:headings]]
            return [*heading_lines, *map(item_line, table_lines[headings:], shown)]

        focus = chosen or 0
        return PaneContent(count, lines, headings, range(focus, focus + 1))

    return source


def choice_list(
    table: Callable[[int], MarkedLines],
    count: int,
    chosen: int,
    headings: int = 0,
    kind: str = "row",
) -> LineSource:
    """Return a short list of choices. `table(width)` draws the headings and all the items.

    Because the whole table is laid out at once, its columns do not shift as it scrolls.
    """

    def visible_lines(shown: range, width: int) -> MarkedLines:
        return PaneContent.of(table(width), headings=headings).lines(shown)

    return lazy_choice_list(count, visible_lines, chosen, headings, kind)


def range_around(focus: int, count: int, size: int) -> range:
    """Return a range of up to `size` of `count` items, centred on `focus` as far as possible."""
    size = max(size, 1)
    start = max(min(focus - size // 2, count - size), 0)
    return range(start, min(start + size, count))

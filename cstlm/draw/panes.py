"""What a page shows: a small tree of rows, columns and panes. A composer says where each goes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from cstlm.draw.lines import fit, target, wrap
from cstlm.draw.marks import MarkedLines, marked

POINTER = marked("symbol.strong", "▶")
_LONGEST_LINE_OF_PROSE = 100


class PaneSize(NamedTuple):
    """The inside of a pane, in cells."""

    width: int
    height: int


class Sheet(NamedTuple):
    """A pane's lines. There may be millions, since only those in view are asked for."""

    length: int
    lines: Callable[[range], MarkedLines]  # the headings, and then those lines
    headings: int = 0  # lines that do not scroll
    focus: range = range(0)  # lines that are kept in view

    @classmethod
    def of(cls, block: MarkedLines, focus: range = range(0), headings: int = 0) -> "Sheet":
        top, rest = block[:headings], block[headings:]
        return cls(len(rest), lambda shown: top + rest[shown.start : shown.stop], headings, focus)

    def top_for(self, height: int) -> int:
        """The first line to show, so that the focus is in the middle."""
        size, item = height - self.headings, max(len(self.focus), 1)
        above = max(size - item, 0) // 2 // item * item
        return max(min(self.focus.start - above, self.length - size), 0)

    def window(self, top: int, height: int) -> MarkedLines:
        return self.lines(range(top, min(top + max(height - self.headings, 0), self.length)))


LineSource: TypeAlias = Callable[[PaneSize], Sheet | MarkedLines]


@dataclass(frozen=True)
class Pane:
    """It is as tall as its lines, and scrolls where they do not fit. Sizes are of its inside."""

    title: str  # without one it has no border
    source: LineSource
    note: str = ""  # in the lower border
    priority: int = 0  # 0 is always shown; the others get what is left, the lowest first
    narrowest: int = 24
    widest: int | None = None
    shortest: int = 3  # with less room, a pane that may be left out is
    tallest: int | None = None
    reserved: int = 0  # lines that it keeps when it has fewer, so that its neighbours keep still


class Column:
    def __init__(self, *parts: "PaneTree | None", priority: int = 0) -> None:
        self.parts, self.priority = [each for each in parts if each], priority


class Row:
    """Where its parts do not fit side by side, it gives way to `otherwise`, or stacks them."""

    def __init__(
        self, *parts: "PaneTree | None", priority: int = 0, otherwise: "PaneTree | None" = None
    ) -> None:
        self.parts, self.priority = [each for each in parts if each], priority
        self.otherwise = otherwise or Column(*parts)


PaneTree: TypeAlias = Pane | Row | Column


def wrapped(paragraphs: MarkedLines, width: int, is_spaced: bool = False) -> MarkedLines:
    gap, width = [""] if is_spaced else [], min(width, _LONGEST_LINE_OF_PROSE)
    return [line for each in paragraphs if each for line in (*gap, *wrap(each, width))][len(gap) :]


def prose(*paragraphs: str, reserved: int = 0, priority: int = 0) -> Pane:
    return Pane(
        "", lambda room: wrapped([*paragraphs], room.width), priority=priority, reserved=reserved
    )


def listing(
    count: int,
    table: Callable[[range, int], MarkedLines],
    chosen: int | None,
    headings: int = 0,
    kind: str = "row",
) -> Callable[[PaneSize], Sheet]:
    """Lines to choose from. `table` gives the headings and some of the lines, at a width."""

    def source(room: PaneSize) -> Sheet:
        def choice(line: str, number: int) -> str:
            line = fit(f"{POINTER if number == chosen else ' '} {line}", room.width)
            return target(kind, number, marked("selected", line) if number == chosen else line)

        def lines(shown: range) -> MarkedLines:
            found = table(shown, room.width - 2)
            return [f"  {each}" for each in found[:headings]] + [
                *map(choice, found[headings:], shown)
            ]

        return Sheet(count, lines, headings, range(chosen or 0, (chosen or 0) + 1))

    return source


def choices(
    table: Callable[[int], MarkedLines],
    count: int,
    chosen: int,
    headings: int = 0,
    kind: str = "row",
) -> LineSource:
    """A `listing` that is short enough to be laid out whole, so its columns never shift."""

    def part(shown: range, width: int) -> MarkedLines:
        return Sheet.of(table(width), headings=headings).lines(shown)

    return listing(count, part, chosen, headings, kind)


def around(focus: int, count: int, size: int) -> range:
    """Up to `size` of `count` items, with `focus` in the middle where that is possible."""
    size = max(size, 1)
    start = max(min(focus - size // 2, count - size), 0)
    return range(start, min(start + size, count))

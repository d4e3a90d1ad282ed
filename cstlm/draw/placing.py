"""Gives each pane its rectangle. Both composers use this, so a handout looks like the screen."""

from functools import cache
from itertools import groupby
from typing import NamedTuple

from cstlm.draw.panes import Column, Pane, PaneSize, PaneTree, Row, Sheet

_UNLIMITED = 10_000
_SHORTEST_GROUP = 6


class Placed(NamedTuple):
    """The rectangle includes the border."""

    pane: Pane
    sheet: Sheet
    x: int
    y: int
    width: int
    height: int

    @property
    def room(self) -> PaneSize:
        edge = _edge(self.pane)
        return PaneSize(max(self.width - edge.width, 1), self.height - edge.height)

    @property
    def overflows(self) -> bool:
        return self.sheet.length + self.sheet.headings > self.room.height


def _edge(pane: Pane) -> PaneSize:
    """A border, and a cell on either side. The one on the right has room for a scrollbar."""
    return PaneSize(4, 2) if pane.title else PaneSize(2, 0)


def _narrowest(part: PaneTree) -> int:
    if isinstance(part, Pane):
        return part.narrowest + _edge(part).width
    first = min((each.priority for each in part.parts), default=0)
    widths = [_narrowest(each) for each in part.parts if each.priority == first]
    if isinstance(part, Row):
        return min(sum(widths), _narrowest(part.otherwise))
    return max(widths, default=0)


def _widest(part: PaneTree) -> int:
    if isinstance(part, Pane):
        return max((part.widest or _UNLIMITED) + _edge(part).width, _narrowest(part))
    widths = [*map(_widest, part.parts), 0]
    return sum(widths) if isinstance(part, Row) else max(widths)


def _shares(wanted: list[int], total: int) -> list[int]:
    """Those that want little get it, and the others divide the rest."""
    shares = [0] * len(wanted)
    for done, number in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        shares[number] = min(wanted[number], total // (len(wanted) - done))
        total -= shares[number]
    return shares


class _Placer:
    """Each method returns the panes, and the height that they need."""

    def __init__(self) -> None:
        self._sheet = cache(self._make_sheet)

    @staticmethod
    def _make_sheet(pane: Pane, room: PaneSize) -> Sheet:
        found = pane.source(room)
        return found if isinstance(found, Sheet) else Sheet.of(found)

    def place(self, part: PaneTree, width: int, height: int) -> tuple[list[Placed], int]:
        if isinstance(part, Pane):
            return self._pane(part, width, height)
        if isinstance(part, Row):
            return self._row(part, width, height)
        return self._column(part, width, height)

    def _pane(self, pane: Pane, width: int, height: int) -> tuple[list[Placed], int]:
        edge = _edge(pane)
        room = PaneSize(
            max(width - edge.width, 1), min(height - edge.height, pane.tallest or height)
        )
        if room.height < 1:
            return [], 0
        sheet = self._sheet(pane, room)
        needed = min(max(sheet.length + sheet.headings, pane.reserved), room.height) + edge.height
        # Text without a border takes all that it is offered, so that it need not move as it grows.
        return [Placed(pane, sheet, 0, 0, width, needed if pane.title else height)], needed

    def _row(self, row: Row, width: int, height: int) -> tuple[list[Placed], int]:
        spare, kept = width, []
        for part in sorted(row.parts, key=lambda part: part.priority):
            if _narrowest(part) <= spare:
                spare -= _narrowest(part)
                kept.append(part)
            elif not part.priority:
                return self.place(row.otherwise, width, height)
        parts = [part for part in row.parts if part in kept]
        extras = _shares([_widest(part) - _narrowest(part) for part in parts], spare)
        placed: list[Placed] = []
        x = needed = 0
        for part, extra in zip(parts, extras, strict=True):
            found, used = self.place(part, _narrowest(part) + extra, height)
            placed += [each._replace(x=each.x + x) for each in found]
            x, needed = x + _narrowest(part) + extra, max(needed, used)
        return placed, needed

    def _heights(self, column: Column, width: int, height: int) -> dict[PaneTree, int]:
        heights: dict[PaneTree, int] = {}
        ranked = sorted(column.parts, key=lambda part: part.priority)
        for priority, group in groupby(ranked, lambda part: part.priority):
            wanted, spare = {}, height
            for part in group:
                least = _SHORTEST_GROUP
                if isinstance(part, Pane):
                    least = part.shortest + _edge(part).height
                if not priority or (least <= spare and _narrowest(part) <= width):
                    wanted[part], spare = self.place(part, width, height)[1], spare - least
            shares = _shares([*wanted.values()], height)
            heights |= zip(wanted, shares, strict=True)
            height -= sum(shares)
        return heights

    def _column(self, column: Column, width: int, height: int) -> tuple[list[Placed], int]:
        heights = self._heights(column, width, height)
        parts = [part for part in column.parts if heights.get(part)]
        placed: list[Placed] = []
        y = 0
        for part in parts:
            offered = height - y if part is parts[-1] else heights[part]
            found, used = self.place(part, width, offered)
            placed += [
                each._replace(
                    y=each.y + y,
                    height=each.height if part is parts[-1] else min(each.height, used - each.y),
                )
                for each in found
            ]
            y += used
        return placed, y


def place(part: PaneTree, width: int, height: int) -> list[Placed]:
    return _Placer().place(part, width, height)[0]

"""Lays out a tree of panes (`panes.py`), by giving each pane a rectangle.

The explorer and `composer.py` both use this layout, so an exported page looks like the screen.
Parts get space in order of priority. A row gives each part its minimum width and shares out the
rest, and a column shares out its height according to how many lines each part has. A page that is
narrower than the screen is centred.
"""

from functools import cache
from itertools import groupby
from typing import NamedTuple

from cstlm.draw.panes import Column, Pane, PaneContent, PaneSize, PaneTree, Row

_UNLIMITED = 10_000
# A pane with no `max_width` takes whatever its page has, but widens the page only up to this.
_COMFORTABLE_WIDTH = 128
_MIN_GROUP_HEIGHT = 6  # An optional row or column is left out if less height remains.


class PlacedPane(NamedTuple):
    """A pane with its content and its rectangle. The rectangle includes the border."""

    pane: Pane
    content: PaneContent
    x: int
    y: int
    width: int
    height: int

    @property
    def inner_size(self) -> PaneSize:
        """The size of the inside of the pane."""
        border = _border_size(self.pane)
        return PaneSize(max(self.width - border.width, 1), self.height - border.height)

    @property
    def overflows(self) -> bool:
        """Whether the content is too tall for the pane, so that it must scroll."""
        return self.content.length + self.content.headings > self.inner_size.height


def _border_size(pane: Pane) -> PaneSize:
    """Return the cells that a pane's border and padding add to its width and its height.

    Every pane has one cell of padding on each side. The right one has room for a scrollbar.
    """
    return PaneSize(4, 2) if pane.title else PaneSize(2, 0)


def _min_width(part: PaneTree) -> int:
    """Return the width that `part` needs to show its most important panes."""
    if isinstance(part, Pane):
        return part.min_width + _border_size(part).width
    top_priority = min((child.priority for child in part.parts), default=0)
    widths = [_min_width(child) for child in part.parts if child.priority == top_priority]
    if isinstance(part, Row):
        return min(sum(widths), _min_width(part.otherwise))
    return max(widths, default=0)


def _max_width(part: PaneTree, default: int = _UNLIMITED) -> int:
    """Return the most width that `part` can use. A pane with no limit of its own uses `default`."""
    if isinstance(part, Pane):
        return max((part.max_width or default) + _border_size(part).width, _min_width(part))

    widths = [_max_width(child, default) for child in part.parts]
    return sum(widths) if isinstance(part, Row) else max(widths, default=0)


def _min_height(part: PaneTree) -> int:
    """Return the height below which `part` is left out, if it is optional."""
    if isinstance(part, Pane):
        return part.min_height + _border_size(part).height
    return _MIN_GROUP_HEIGHT


def _share_fairly(wanted: list[int], total: int) -> list[int]:
    """Divide up to `total`: small requests are met in full, and the rest get equal shares."""
    shares = [0] * len(wanted)
    smallest_first = sorted(range(len(wanted)), key=wanted.__getitem__)
    for served, index in enumerate(smallest_first):
        shares[index] = min(wanted[index], total // (len(wanted) - served))
        total -= shares[index]
    return shares


class _Placer:
    """One run of the layout. It may try a pane several times, so it caches the panes' content."""

    def __init__(self) -> None:
        self._content = cache(self._draw_content)

    @staticmethod
    def _draw_content(pane: Pane, size: PaneSize) -> PaneContent:
        content = pane.source(size)
        return content if isinstance(content, PaneContent) else PaneContent.of(content)

    def place(self, part: PaneTree, width: int, height: int) -> tuple[list[PlacedPane], int]:
        """Return the panes of `part`, placed relative to its top left, and the height they need."""
        if isinstance(part, Pane):
            return self._place_pane(part, width, height)
        if isinstance(part, Row):
            return self._place_row(part, width, height)
        return self._place_column(part, width, height)

    def _place_pane(self, pane: Pane, width: int, height: int) -> tuple[list[PlacedPane], int]:
        border = _border_size(pane)
        size = PaneSize(
            max(width - border.width, 1), min(height - border.height, pane.max_height or height)
        )
        if size.height < 1:
            return [], 0
        content = self._content(pane, size)
        line_count = max(content.length + content.headings, pane.reserved)
        needed = min(line_count, size.height) + border.height
        # A pane without a border takes all the height on offer, so it need not move as it grows.
        return [PlacedPane(pane, content, 0, 0, width, needed if pane.title else height)], needed

    def _place_row(self, row: Row, width: int, height: int) -> tuple[list[PlacedPane], int]:
        if height < row.min_height:
            return self.place(row.otherwise, width, height)
        width_left = width
        kept = []
        for part in sorted(row.parts, key=lambda part: part.priority):
            if _min_width(part) <= width_left:
                width_left -= _min_width(part)
                kept.append(part)
            elif part.priority == 0:
                return self.place(row.otherwise, width, height)
        parts = [part for part in row.parts if part in kept]
        extras = _share_fairly([_max_width(part) - _min_width(part) for part in parts], width_left)
        placed: list[PlacedPane] = []
        x = needed = 0
        for part, extra in zip(parts, extras, strict=True):
            part_width = _min_width(part) + extra
            panes, used = self.place(part, part_width, height)
            placed += [pane._replace(x=pane.x + x) for pane in panes]
            x += part_width
            needed = max(needed, used)
        return placed, needed

    def _allot_heights(self, column: Column, width: int, height: int) -> dict[PaneTree, int]:
        """Return the height of each part that is shown, serving one priority at a time."""
        heights: dict[PaneTree, int] = {}
        ranked = sorted(column.parts, key=lambda part: part.priority)
        for priority, group in groupby(ranked, lambda part: part.priority):
            wanted = {}
            unclaimed = height
            for part in group:
                if priority == 0 or (_min_height(part) <= unclaimed and _min_width(part) <= width):
                    _, wanted[part] = self.place(part, width, height)
                    unclaimed -= _min_height(part)
            shares = _share_fairly([*wanted.values()], height)
            heights |= zip(wanted, shares, strict=True)
            height -= sum(shares)
        return heights

    def _place_column(
        self, column: Column, width: int, height: int
    ) -> tuple[list[PlacedPane], int]:
        heights = self._allot_heights(column, width, height)
        parts = [part for part in column.parts if heights.get(part)]
        placed: list[PlacedPane] = []
        y = 0
        for part in parts:
            # The last part may take all the remaining height. The others are cut to what they use.
            is_last = part is parts[-1]
            panes, used = self.place(part, width, height - y if is_last else heights[part])
            for pane in panes:
                pane_height = pane.height if is_last else min(pane.height, used - pane.y)
                placed.append(pane._replace(y=pane.y + y, height=pane_height))
            y += used
        return placed, y


def place(part: PaneTree, width: int, height: int) -> list[PlacedPane]:
    """Return the panes that are shown in an area of `width` by `height`, centred left to right.

    The margin depends on the panes' limits and not on their text, so it stays the same from step
    to step.
    """
    page_width = min(width, _max_width(part, _COMFORTABLE_WIDTH))
    placed, _ = _Placer().place(part, page_width, height)
    margin = (width - max((pane.x + pane.width for pane in placed), default=width)) // 2
    return [pane._replace(x=pane.x + margin) for pane in placed]

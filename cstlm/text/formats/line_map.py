"""Where in its file a piece of text stood."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

LineNumbers: TypeAlias = NDArray[np.int64]
BLANK = object()  # in place of a record, for an empty line between two


class TextRecord(NamedTuple):
    line: int  # where it starts, from 1; in a JSON array or in Parquet, its number
    text: str
    record: object = BLANK


class Place(NamedTuple):
    file: str | None  # as it was named; None for sentences that came from no file
    line: int

    def __str__(self) -> str:
        return f"item {self.line}" if self.file is None else f"{self.file}:{self.line}"


class LineMap:
    """From the lines of the text that is taken out of a file, to the lines of that file."""

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._lines: list[int] = []

    def __bool__(self) -> bool:
        """False while the text is the file itself."""
        return bool(self._starts)

    def noting(self, pieces: Iterable[tuple[int, str]]) -> Iterator[str]:
        """Each piece comes with the file's line for all of it."""
        start = 1
        for line, text in pieces:
            self._starts.append(start)
            self._lines.append(line)
            start += text.count("\n")
            yield text

    def take(self, lines: LineNumbers) -> LineNumbers:
        """They must not fall, from call to call either, since what lies before is forgotten."""
        if not (self._starts and len(lines)):
            return lines
        pieces = np.searchsorted(self._starts, lines, "right") - 1
        found: LineNumbers = np.array(self._lines, np.int64)[pieces]
        del self._starts[: pieces[-1]], self._lines[: pieces[-1]]
        return found

    def take_one(self, line: int) -> int:
        if not self._starts:
            return line
        piece = bisect_right(self._starts, line) - 1
        found = self._lines[piece]
        if piece > len(self._starts) // 2:
            del self._starts[:piece], self._lines[:piece]
        return found

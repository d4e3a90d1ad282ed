"""Keeps track of where in its file each piece of text came from.

Extracting text from a format changes its line numbers. A `LineMap` translates them back, so that a
score or a match can be reported at a line of the original file.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

LineNumbers: TypeAlias = NDArray[np.int64]
NumberedRecords: TypeAlias = Iterator[tuple[int, object]]  # each with its `TextRecord.line`
NO_RECORD = object()  # a placeholder for a blank line between records


class TextRecord(NamedTuple):
    """A record of a file, such as a JSON object or a table row, with its text."""

    line: int  # the first line, from 1; for a JSON array, indented JSON or Parquet, its number
    text: str
    record: object = NO_RECORD  # It has all its fields only if the reader keeps records.


class Place(NamedTuple):
    """A line of a file, or an item of a list of sentences."""

    file: str | None  # the name as the user gave it, or None for a list
    line: int

    def __str__(self) -> str:
        return f"item {self.line}" if self.file is None else f"{self.file}:{self.line}"


class LineMap:
    """A map from the lines of a file's extracted text to the lines of the file.

    A lookup may forget the entries before it, which keeps the map small. So the lines that are
    looked up must never decrease, within a call or between calls.
    """

    def __init__(self) -> None:
        # These hold each piece's first line in the extracted text, and its line in the file.
        self._text_lines: list[int] = []
        self._file_lines: list[int] = []

    def __bool__(self) -> bool:
        """Return whether any piece has been tracked. An empty map leaves line numbers unchanged."""
        return bool(self._text_lines)

    def track(self, pieces: Iterable[tuple[int, str]]) -> Iterator[str]:
        """Yield the text of each (file line, text) pair, and map its lines to that file line."""
        start = 1
        for line, text in pieces:
            self._text_lines.append(start)
            self._file_lines.append(line)
            start += text.count("\n")
            yield text

    def take(self, lines: LineNumbers) -> LineNumbers:
        """Return the file's line for each of the given lines of the text."""
        if not (self._text_lines and len(lines)):
            return lines
        pieces = np.searchsorted(self._text_lines, lines, "right") - 1
        in_file: LineNumbers = np.array(self._file_lines, np.int64)[pieces]
        del self._text_lines[: pieces[-1]], self._file_lines[: pieces[-1]]
        return in_file

    def take_one(self, line: int) -> int:
        """Return the file's line for one line of the text."""
        if not self._text_lines:
            return line
        piece = bisect_right(self._text_lines, line) - 1
        in_file = self._file_lines[piece]
        if piece > len(self._text_lines) // 2:  # Deleting is slow, so do it in bulk.
            del self._text_lines[:piece], self._file_lines[:piece]
        return in_file

"""Reads the records of JSON Lines, or of one JSON array, one at a time."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import count

from cstlm.errors import FileError
from cstlm.text.formats.line_map import BLANK

ARRAY_START = re.compile(r'\s*\[\s*(?:\{\s*"|"(?>(?:[^"\\\n]|\\.)*)"\s*[,\]]\s*(?:"|\Z))')
_GAP = re.compile(r"\s*")
_LARGEST_RECORD = 1 << 28  # characters; past this, what cannot be parsed is taken to be broken


def line_records(name: str, lines: Iterable[str]) -> Iterator[tuple[int, object]]:
    """Each with its line."""
    for number, line in enumerate(lines, 1):
        try:
            record = json.loads(line) if line.strip() else BLANK
        except (ValueError, RecursionError):
            record = ()
        if not (isinstance(record, (dict, type(None))) or record is BLANK):
            raise FileError(
                f"{name}, line {number}, is no JSON object; give one on each line, or give "
                "--read-as text"
            )
        yield number, record


class _Window:
    """The part of a JSON text that is being parsed."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces, self._text, self._place = pieces, "", 0
        self._decode = json.JSONDecoder().raw_decode

    def _widen(self) -> bool:
        """To twice its size, so that a long record is not parsed again for every piece."""
        parts = [self._text[self._place :]]
        wanted = len(parts[0]) + 1
        while 0 < wanted < _LARGEST_RECORD and (piece := next(self._pieces, None)) is not None:
            parts.append(piece)
            wanted -= len(piece)
        self._text, self._place = "".join(parts), 0
        return len(parts) > 1

    def peek(self) -> str:
        while True:
            gap = _GAP.match(self._text, self._place)
            self._place = gap.end() if gap else self._place
            if self._place < len(self._text) or not self._widen():
                return self._text[self._place : self._place + 1]

    def take(self) -> str:
        sign = self.peek()
        self._place += len(sign)
        return sign

    def value(self) -> object:
        while True:
            self.peek()
            try:
                found, self._place = self._decode(self._text, self._place)
            except ValueError:
                if not self._widen():
                    raise
            else:
                return found


def array_records(name: str, pieces: Iterator[str]) -> Iterator[tuple[int, object]]:
    """Each with its number. It may be a bare string."""
    window = _Window(pieces)
    window.take()
    for number in count(1):
        try:
            item = window.value()
        except (ValueError, RecursionError):
            break
        if not isinstance(item, (dict, str, type(None))):
            break
        yield number, item
        if (sign := window.take()) == "]" and not window.peek():
            return
        if sign != ",":
            break
    raise FileError(
        f"{name} stops being a JSON array of records at record {number}; check that it is whole, "
        "or give --read-as text"
    )

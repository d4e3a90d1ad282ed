"""Parses JSON Lines, a JSON array or a series of indented objects, a record at a time.

No file is loaded whole. `records.py` picks the text out of each record.
"""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import count

from cstlm.errors import FileError
from cstlm.text.files.utf8_text import lines_of
from cstlm.text.formats.line_map import NO_RECORD, NumberedRecords

_IN_STRING = r'(?:[^"\\\n]|\\.)'
# This matches the start of an array of objects or of strings. A long string may be cut off.
ARRAY_START = re.compile(
    rf'\s*\[\s*(?:\{{\s*"|"{_IN_STRING}*+"\s*[,\]]\s*(?:"|\Z)|"{_IN_STRING}{{4096,}}+\\?\Z)'
)
INDENTED_START = re.compile(r'\s*\{ *\n\s*"')  # an object that is spread over several lines
_WHITE_SPACE = re.compile(r"\s*")
_MAX_RECORD_LENGTH = 1 << 28  # A record that is unfinished after this many characters is broken.


class JsonSyntaxError(FileError):
    """The file could be read, but its text is not a sequence of JSON records."""


def parse_json_lines(name: str, chunks: Iterable[bytes]) -> NumberedRecords:
    """Yield each line's number and record: a dict, None for null, or NO_RECORD for a blank line."""
    for number, line in enumerate(lines_of(chunks), 1):
        try:
            record = json.loads(line) if line.strip() else NO_RECORD
            is_valid = isinstance(record, (dict, type(None))) or record is NO_RECORD
        except (ValueError, RecursionError):
            is_valid = False
        if not is_valid:
            raise JsonSyntaxError(
                f"{name}, line {number}, is not a JSON object; put one object on each line, or use "
                "--read-as text"
            )
        yield number, record


class _JsonWindow:
    """A sliding window over a JSON text that arrives in pieces."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces = pieces
        self._text = ""
        self._position = 0
        self._decode = json.JSONDecoder().raw_decode

    def _widen(self) -> bool:
        """Drop the parsed text and read more. Return whether anything was read.

        The unparsed text doubles each time, so a long record is not parsed again for every piece.
        """
        parts = [self._text[self._position :]]
        wanted = len(parts[0]) + 1
        while 0 < wanted < _MAX_RECORD_LENGTH and (piece := next(self._pieces, None)) is not None:
            parts.append(piece)
            wanted -= len(piece)
        self._text = "".join(parts)
        self._position = 0
        return len(parts) > 1

    def peek(self) -> str:
        """Skip white space and return the next character, or "" at the end of the text."""
        while True:
            space = _WHITE_SPACE.match(self._text, self._position)
            self._position = space.end() if space else self._position
            if self._position < len(self._text) or not self._widen():
                return self._text[self._position : self._position + 1]

    def take(self) -> str:
        """Consume and return the character that `peek` returns."""
        character = self.peek()
        self._position += len(character)
        return character

    def parse_value(self) -> object:
        """Consume and return the next JSON value, widening the window until it holds the value."""
        while True:
            self.peek()
            try:
                value, self._position = self._decode(self._text, self._position)
            except ValueError:
                if not self._widen():
                    raise
            else:
                return value


def parse_json_array(name: str, chunks: Iterable[bytes]) -> NumberedRecords:
    """Yield each item's number, from 1, and the item: a dict, a string or None."""
    window = _JsonWindow(chunk.decode() for chunk in chunks)
    window.take()  # the opening bracket
    for number in count(1):
        try:
            item = window.parse_value()
        except (ValueError, RecursionError):
            break
        if not isinstance(item, (dict, str, type(None))):
            break
        yield number, item
        separator = window.take()
        if separator == "]" and not window.peek():
            return
        if separator != ",":
            break
    raise JsonSyntaxError(
        f"{name}, record {number}, is not a valid item of a JSON array of records; check that the "
        "file is complete, or use --read-as text"
    )


def parse_json_objects(name: str, chunks: Iterable[bytes]) -> NumberedRecords:
    """Yield each object's number, from 1, and the object. Only white space separates them."""
    window = _JsonWindow(chunk.decode() for chunk in chunks)
    for number in count(1):
        if not window.peek():
            return
        try:
            record = window.parse_value()
        except (ValueError, RecursionError):
            break
        if not isinstance(record, dict):
            break
        yield number, record
    raise JsonSyntaxError(
        f"{name}, record {number}, is not a valid JSON object; correct it, or use --read-as text"
    )

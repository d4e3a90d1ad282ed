"""Tells an ARPA file from a corpus, however long the preamble before the model is.

Searching a whole corpus in advance would mean reading it twice. So `is_arpa_file` examines only the
start of a file, after any comments. `refuse_arpa` catches the remaining cases, by watching a text
while it is being read anyway. The patterns are in `model_signatures.py`.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from cstlm.text.files.byte_sources import ChunkReader, TextSource
from cstlm.text.files.encodings import as_utf8
from cstlm.text.files.model_signatures import (
    ARPA_COMMENTS,
    ARPA_ENDING,
    ARPA_HEADER,
    ARPA_KIND,
    ARPA_REMEDY,
    is_arpa,
)
from cstlm.text.files.signatures import NotTextError

_START_BYTES = 1 << 18  # how much `is_arpa_file` examines after the comments
_OVERLAP_BYTES = 1 << 12  # This much of a chunk is kept, since a match may span two chunks.
# A byte order mark, or the NULs that UTF-16 and UTF-32 put beside ASCII characters
_WIDE_ENCODING = rb"\xff\xfe|\xfe\xff|[^\0]?\0"


class ArpaNotTextError(NotTextError):
    """The error for a text that turns out to be an ARPA file."""

    source_name = ""


def arpa_chunks(name: str, raw: Iterable[bytes]) -> Iterator[bytes]:
    """Return a file's chunks, converted to UTF-8 if they are in UTF-16 or UTF-32.

    No other encoding is converted, because an ARPA file's words may be any bytes.
    """
    rest = iter(raw)
    start = next(rest, b"")
    if re.match(_WIDE_ENCODING, start):
        return as_utf8(name, start, rest, encoding=None, may_wait=True)
    return chain([start], rest)


def _without_comments(text: bytes) -> bytes:
    """Drop the comments and blank lines at the start, except for an unfinished line."""
    comments = re.match(ARPA_COMMENTS, text)
    stop = comments.end() if comments else 0
    return text[max(text.rfind(b"\n", 0, stop), text.rfind(b"\r", 0, stop)) + 1 :]


def is_arpa_file(name: str) -> bool:
    """Return whether a file starts as an ARPA file does. A pipe or a folder is not examined."""
    start = b""
    with suppress(OSError):  # Whichever reader opens the file next will report the error.
        if not Path(name).is_file():
            return False
        for data in arpa_chunks(name, ChunkReader(TextSource.from_path(name))):
            start = _without_comments(start + data)
            if len(start) >= _START_BYTES:
                break
    return is_arpa(start)


def refuse_arpa(name: str, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Pass a text's chunks through, and then raise ArpaNotTextError if it was an ARPA file.

    Only the end of the text shows whether it is a model, or a corpus that quotes one.
    """
    recent = b"\n"
    has_header = False
    for data in chunks:
        recent = recent[-_OVERLAP_BYTES:] + data
        if not has_header and b"\\" in recent:
            has_header = bool(re.search(ARPA_HEADER, recent))
        yield data
    if has_header and re.search(ARPA_ENDING, recent):
        error = ArpaNotTextError(f"{name} is {ARPA_KIND}; {ARPA_REMEDY}")
        error.source_name = name
        raise error

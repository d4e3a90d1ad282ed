"""Marked strings: text in which some spans carry a style name, such as "interval" or "cached".

A style name says what the span means, and `theme.py` gives it a colour. A marked string is a plain
`str`, so it can be concatenated and put in f-strings, and marks can nest. Use `lines.py` to measure
or cut one, because `len` and slices count the marks too.

The marks are control characters. A user's text has been through `visible` before it gets here, so
it has no control characters, and nothing that a user writes can be mistaken for a mark.
"""

import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

# A marked span is _OPEN, the style name, _NAME_END, the text, and _CLOSE.
_OPEN, _NAME_END, _CLOSE = "\x02", "\x1f", "\x03"
_MARK = re.compile(f"({_OPEN}[^{_NAME_END}]*{_NAME_END}|{_CLOSE})")

MarkedLines: TypeAlias = list[str]  # a marked string for each line
Run: TypeAlias = tuple[str, tuple[str, ...]]  # unmarked text, and its style names, outermost first


def marked(style_name: str, text: object) -> str:
    """Return `text` marked with a style name. An empty name leaves it unmarked."""
    return f"{_OPEN}{style_name}{_NAME_END}{text}{_CLOSE}" if style_name else str(text)


def faint(text: object) -> str:
    return marked("faint", text)


def rule(text: str) -> str:
    """Return `text` in the style of borders and ruled lines."""
    return marked("rule", text)


def strong(text: object) -> str:
    return marked("bold", text)


def plain(text: str) -> str:
    """Return `text` without its marks."""
    return _MARK.sub("", text) if _OPEN in text else text


def runs(text: str) -> Iterator[Run]:
    """Yield each piece of `text` between two marks, with the style names that apply to it."""
    style_names: tuple[str, ...] = ()
    for piece in _MARK.split(text):
        if piece == _CLOSE:
            style_names = style_names[:-1]
        elif piece.startswith(_OPEN):
            style_names = (*style_names, piece[1:-1])
        elif piece:
            yield piece, style_names


def join_runs(pieces: Iterable[Run]) -> str:
    """Return the marked string that consists of these runs. This undoes `runs`."""
    return "".join(
        "".join(f"{_OPEN}{style_name}{_NAME_END}" for style_name in style_names)
        + text
        + _CLOSE * len(style_names)
        for text, style_names in pieces
    )

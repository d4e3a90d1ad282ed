"""Strings in which stretches are marked with an idea, such as "interval" or "cached".

The marks are control characters. Users' text has been through `visible` before it gets here, so
it holds none, and nothing that a user writes can be taken for a mark.
"""

import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

_OPEN, _NAME_END, _CLOSE = "\x02", "\x1f", "\x03"
_MARK = re.compile(f"({_OPEN}[^{_NAME_END}]*{_NAME_END}|{_CLOSE})")

MarkedLines: TypeAlias = list[str]  # a marked string for each line
Run: TypeAlias = tuple[str, tuple[str, ...]]  # text, and its ideas from the outermost in


def marked(idea: str, text: object) -> str:
    return f"{_OPEN}{idea}{_NAME_END}{text}{_CLOSE}" if idea else str(text)


def faint(text: object) -> str:
    return marked("faint", text)


def rule(text: str) -> str:
    return marked("rule", text)


def strong(text: object) -> str:
    return marked("bold", text)


def plain(text: str) -> str:
    return _MARK.sub("", text) if _OPEN in text else text


def runs(text: str) -> Iterator[Run]:
    ideas: tuple[str, ...] = ()
    for piece in _MARK.split(text):
        if piece == _CLOSE:
            ideas = ideas[:-1]
        elif piece.startswith(_OPEN):
            ideas = (*ideas, piece[1:-1])
        elif piece:
            yield piece, ideas


def join_runs(pieces: Iterable[Run]) -> str:
    return "".join(
        "".join(f"{_OPEN}{idea}{_NAME_END}" for idea in ideas) + text + _CLOSE * len(ideas)
        for text, ideas in pieces
    )

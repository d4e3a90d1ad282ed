"""Measures, cuts and wraps marked strings by screen cells."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from rich.cells import cell_len, chop_cells, set_cell_size

from cstlm.draw.marks import Run, join_runs, marked, plain, runs

TARGET = "@"


def target(kind: str, name: object, text: str) -> str:
    """Text that can be clicked, if it has a kind. Its segments' style says what it stands for."""
    return marked(f"{TARGET}{kind}:{name}", text) if kind else text


@lru_cache(8192)
def width_of(text: str) -> int:
    bare = plain(text)
    return len(bare) if bare.isascii() else cell_len(bare)


def clip(text: str, width: int) -> str:
    """At most `width` cells, with an … where something is left out."""
    if width_of(text) <= width:
        return text
    kept: list[Run] = []
    room = width - 1
    for piece, ideas in runs(text) if width > 0 else ():
        if cell_len(piece) > room:
            kept.append((set_cell_size(piece, room) + "…", ideas))
            break
        kept.append((piece, ideas))
        room -= cell_len(piece)
    return join_runs(kept)


def fit(text: str, width: int, align: str = "<", fill: str = " ") -> str:
    """Exactly `width` cells: padded on the side away from `align`, or clipped."""
    spare = width - width_of(text)
    if spare < 0:
        text = clip(text, width)
        spare = width - width_of(text)
    left = 0 if align == "<" else spare if align == ">" else spare // 2
    return f"{fill * left}{text}{fill * (spare - left)}"


def spread(left: str, right: str, width: int) -> str:
    """`left` makes way for `right` if the line is too short for both."""
    return fit(left, max(width - width_of(right) - 1, 0)) + " " + right if right else left


def _words(text: str, width: int) -> Iterator[list[Run]]:
    """Each word with the spaces after it. One that is wider than a line comes in pieces."""
    word: list[Run] = []
    size = 0
    for piece, ideas in runs(text):
        for part in re.findall(r"[^ ]+ *| +", piece):
            for chunk in chop_cells(part, width) if cell_len(part.rstrip()) > width else [part]:
                if word and size + cell_len(chunk.rstrip()) > width:
                    yield word
                    word, size = [], 0
                word.append((chunk, ideas))
                size += cell_len(chunk)
            if part.endswith(" "):
                yield word
                word, size = [], 0
    yield word


def wrap(text: str, width: int, indent: int = 0) -> list[str]:
    """`indent` is for the lines after the first."""
    if width_of(text) <= width:
        return [text]
    lines: list[list[Run]] = [[]]
    used = 0
    for word in _words(text, max(width - indent, 2)):
        bare = "".join(piece for piece, _ in word)
        if lines[-1] and used + cell_len(bare.rstrip()) > width:
            lines.append([(" " * indent, ())])
            used = indent
        lines[-1] += word
        used += cell_len(bare)
    for line in lines:
        line[-1] = (line[-1][0].rstrip(), line[-1][1])
    return [join_runs(line) for line in lines]


def flow(items: Iterable[str], width: int, gap: str = "  ") -> list[str]:
    """Items in lines, none of them split."""
    lines: list[str] = []
    for item in items:
        if lines and width_of(lines[-1] + gap + item) <= width:
            lines[-1] += gap + item
        else:
            lines.append(item)
    return lines

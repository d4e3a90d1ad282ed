"""Measures, clips, pads and wraps marked strings (`marks.py`).

Widths are in terminal cells: a mark takes none, and a wide character such as 中 takes two.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from rich.cells import cell_len, chop_cells, set_cell_size

from cstlm.draw.marks import Run, join_runs, marked, plain, runs

TARGET_PREFIX = "@"  # starts a style name that is really a click target
READABLE_WIDTH = 88  # Longer lines of prose are hard to read.

_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"
# These go from the tightest binding to the loosest, so that a long sum keeps its terms whole.
_FORMULAS = (
    re.compile(r"[(\[][^()\[\]]*[)\]]"),
    re.compile("(?<![^ ])[^ ]+(?: [×*/] [^ ]+)+"),
    re.compile("(?<![^ ])[^ ]+(?: [-+−] [^ ]+)+"),
)


def clickable(kind: str, name: object, text: str) -> str:
    """Return `text` marked as clickable, or unchanged if `kind` is empty.

    The target "kind:name" ends up in the metadata of the Rich style, where the explorer reads it.
    """
    return marked(f"{TARGET_PREFIX}{kind}:{name}", text) if kind else text


@lru_cache(8192)
def width_of(text: str) -> int:
    """Return the number of cells that `text` takes."""
    unmarked = plain(text)
    return len(unmarked) if unmarked.isascii() else cell_len(unmarked)


def clip(text: str, width: int) -> str:
    """Return `text` cut to at most `width` cells, with a final … if anything was cut."""
    if width_of(text) <= width:
        return text
    if width <= 0:
        return ""
    kept: list[Run] = []
    cells_left = width - 1
    for piece, style_names in runs(text):
        if cell_len(piece) > cells_left:
            kept.append((set_cell_size(piece, cells_left) + "…", style_names))
            break
        kept.append((piece, style_names))
        cells_left -= cell_len(piece)
    return join_runs(kept)


def fit(text: str, width: int, align: str = "<", fill: str = " ") -> str:
    """Return `text` padded or clipped to exactly `width` cells. `align` is "<", ">" or "^"."""
    padding = width - width_of(text)
    if padding < 0:
        text = clip(text, width)
        padding = width - width_of(text)
    if align == "<":
        left = 0
    elif align == ">":
        left = padding
    else:
        left = padding // 2
    return f"{fill * left}{text}{fill * (padding - left)}"


def left_and_right(left: str, right: str, width: int) -> str:
    """Return a line with `left` and `right` at its two ends. If both do not fit, clip `left`."""
    if not right:
        return left
    return fit(left, max(width - width_of(right) - 1, 0)) + " " + right


def _split_words(text: str, width: int) -> Iterator[list[Run]]:
    """Yield each word with the spaces after it. A word wider than `width` comes in pieces."""
    word: list[Run] = []
    size = 0
    for piece, style_names in runs(text):
        for part in re.findall(r"[^ ]+ *| +", piece):
            chunks = chop_cells(part, width) if cell_len(part.rstrip()) > width else [part]
            for chunk in chunks:
                if word and size + cell_len(chunk.rstrip()) > width:
                    yield word
                    word, size = [], 0
                word.append((chunk, style_names))
                size += cell_len(chunk)
            if part.endswith(" "):
                yield word
                word, size = [], 0
    yield word


def wrap(text: str, width: int, indent: int = 0) -> list[str]:
    """Break `text` at spaces into lines of `width` cells, and indent all lines but the first."""
    return [text] if width_of(text) <= width else [*_broken_lines(text, width, indent)]


@lru_cache(256)
def _broken_lines(text: str, width: int, indent: int) -> tuple[str, ...]:
    """Do the work of `wrap`. It is cached because the layout draws a pane at several heights."""
    lines: list[list[Run]] = [[]]
    used = 0
    for word in _split_words(text, max(width - indent, 2)):
        unmarked = "".join(piece for piece, _ in word)
        if lines[-1] and used + cell_len(unmarked.rstrip()) > width:
            lines.append([(" " * indent, ())])
            used = indent
        lines[-1] += word
        used += cell_len(unmarked)
    for line in lines:
        last_piece, style_names = line[-1]
        line[-1] = (last_piece.rstrip(), style_names)
    return tuple(join_runs(line) for line in lines)


def protect_formulas(text: str, max_width: int) -> str:
    """Stop a line from breaking inside a formula such as [6, 10], (BWT, 8, a) or 0.75 × 3.

    Each formula of up to `max_width` cells gets no-break spaces. After wrapping the text, pass its
    lines to `restore_spaces`.
    """

    def protect(match: re.Match[str]) -> str:
        is_short = width_of(match[0]) <= max_width
        return match[0].replace(" ", _NO_BREAK_SPACE) if is_short else match[0]

    for formula in _FORMULAS:
        text = formula.sub(protect, text)
    return text


def restore_spaces(text: str) -> str:
    """Return `text` with ordinary spaces in place of those from `protect_formulas`."""
    return text.replace(_NO_BREAK_SPACE, " ")


def wrap_items(items: Iterable[str], width: int, gap: str = "  ") -> list[str]:
    """Fill lines of `width` cells with `items`, separated by `gap`. No item is ever split."""
    lines: list[str] = []
    for item in items:
        if lines and width_of(lines[-1] + gap + item) <= width:
            lines[-1] += gap + item
        else:
            lines.append(item)
    return lines

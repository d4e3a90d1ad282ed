"""Panels, columns and lists. A block is a list of marked strings, one for each line."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any, TypeAlias

from cstlm.draw.lines import clip, fit, target, width_of, wrap
from cstlm.draw.marks import Block, faint, marked, rule, strong
from cstlm.topics.steps import Step, Trace

Drawing: TypeAlias = Callable[[int, int], Block]  # at a width and a height

BORDER_WIDTH, BORDER_HEIGHT = 4, 2  # what a panel adds to its contents
POINTER = marked("symbol.strong", "▶")
_WIDEST_COMMENTARY = 64
_LONGEST_LINE_OF_PROSE = 110


def panel(title: str, lines: Block, width: int, height: int | None = None, note: str = "") -> Block:
    """`note` goes into the lower border. With no `height` it is as tall as its lines."""
    inner = max(width - BORDER_WIDTH, 1)
    if height is not None:
        lines = (lines + [""] * height)[: max(height - BORDER_HEIGHT, 0)]
    title = clip(f" {strong(title)} ", inner + 1) if title else ""
    note = clip(f" {note} ", inner + 1) if note else ""
    side = rule("│")
    return [
        rule("╭─") + title + rule("─" * (inner + 1 - width_of(title)) + "╮"),
        *(f"{side} {fit(line, inner)} {side}" for line in lines),
        rule("╰" + "─" * (inner + 1 - width_of(note))) + note + rule("─╯"),
    ]


def beside(left: Block, width: int, right: Block) -> Block:
    """`width` is that of the left column."""
    return [fit(first, width) + second for first, second in zip_longest(left, right, fillvalue="")]


def prose(text: str, width: int) -> Block:
    return [f" {line}" for line in wrap(text, min(width - 2, _LONGEST_LINE_OF_PROSE))]


def around(focus: int, count: int, size: int) -> range:
    """Up to `size` of `count` items, with `focus` in the middle where that is possible."""
    size = max(size, 1)
    start = max(min(focus - size // 2, count - size), 0)
    return range(start, min(start + size, count))


def page_of(focus: int, count: int, size: int) -> range:
    """The same, but it moves a page at a time, so that a list keeps still under the mouse."""
    size = max(size, 1)
    start = max(min(focus - focus % size, count - size), 0)
    return range(start, min(start + size, count))


def place_note(shown: range, count: int) -> str:
    is_all = len(shown) >= count
    return "" if is_all else faint(f"{shown.start + 1:,}–{shown.stop:,} of {count:,}")


def choice(line: str, number: int, chosen: int | None, width: int, kind: str = "row") -> str:
    """A line of a list. Two cells on the left are for the pointer."""
    line = fit(f"{POINTER if number == chosen else ' '} {line}", width)
    return target(kind, number, marked("selected", line) if number == chosen else line)


def choices(table: Block, shown: range, chosen: int | None, width: int, kind: str = "row") -> Block:
    """`table` holds the lines of `shown`, after a line of headings if it has one more."""
    headings = [f"  {line}" for line in table[: len(table) - len(shown)]]
    rows = zip(table[len(headings) :], shown, strict=True)
    return headings + [choice(line, number, chosen, width, kind) for line, number in rows]


def _code_line(line: str) -> str:
    number, rest = line[:2], line[2:]
    return faint(number) + rest if number.strip().isdecimal() else line


def code_panel(trace: Trace[Any], line: int, width: int, most_height: int) -> Block:
    """Short of room, the current line stands alone."""
    if most_height < BORDER_HEIGHT + 2:
        return [f" {POINTER} {_code_line(trace.code[line]).lstrip()}"][: max(most_height, 0)]
    shown = around(line, len(trace.code), most_height - BORDER_HEIGHT)
    inner = width - BORDER_WIDTH
    lines = [
        marked("selected", fit(f"{POINTER} {_code_line(trace.code[number])}", inner))
        if number == line
        else f"  {_code_line(trace.code[number])}"
        for number in shown
    ]
    return panel(trace.title, lines, width)


def _formula_lines(formula: str, width: int) -> Block:
    """A long chain of equals breaks after its first link."""
    name, *sides = formula.split(" = ", 2)
    is_broken = width_of(formula) > width and len(sides) == 2
    parts = [f"{name} = {sides[0]}", f"   = {sides[1]}"] if is_broken else [formula]
    return [f" {line}" for part in parts for line in wrap(part, width, 5)]


def working_lines(formulas: Sequence[str], width: int) -> Block:
    return [line for formula in formulas for line in _formula_lines(formula, width - 2)]


def telling(step: Step[Any], width: int, spaced: bool) -> Block:
    """A step's working and its narration."""
    working = working_lines(step.working, width)
    gap = [""] * (spaced and bool(working))
    return [*working, *gap, *prose(step.narration, width)]


def step_layout(
    trace: Trace[Any],
    step: Step[Any],
    picture: Drawing,
    picture_width: int,
    width: int,
    height: int,
    extra: Drawing | None = None,
) -> Block:
    """A picture, with the pseudocode, the working and the narration beside it or below it.

    `picture_width` is the least that the picture needs. `extra` gets the room that is left.
    """
    narrowest = max(map(len, trace.code)) + 2 + BORDER_WIDTH
    if width - picture_width < narrowest:
        told = [*code_panel(trace, step.line, width, 1), *telling(step, width, False)]
        return [*picture(width, height - max(len(told), min(height // 3, 6))), *told]
    right = min(width - picture_width, max(width * 2 // 5, narrowest, 44))
    right = min(right, _WIDEST_COMMENTARY)
    told = telling(step, right, spaced=height > 16)
    commentary = code_panel(trace, step.line, right, height - len(told))
    commentary += [""] * (height > 24) + told
    if extra and (room := min(height - len(commentary), height - len(trace.code) - 14)) > 4:
        lines = extra(right, room)
        commentary += [""] * (height - len(commentary) - len(lines)) + lines
    return beside(picture(width - right, height), width - right, commentary)

"""Lays out the commentary on one step of a trace: its narration, formulas and pseudocode.

`TracePage` calls `step_panes`. Pages with a layout of their own use the individual panes.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from cstlm.draw.lines import width_of, wrap
from cstlm.draw.marks import MarkedLines, faint
from cstlm.draw.panes import (
    POINTER,
    Column,
    Pane,
    PaneSize,
    PaneTree,
    Row,
    choice_list,
    wrap_paragraphs,
)
from cstlm.explanations.trace import Step, Trace

_MAX_COMMENTARY_WIDTH = 62
_MAX_MEASURED_STEPS = 24  # The later steps of a longer trace resemble the earlier ones.


def _wrap_formula(formula: str, width: int) -> MarkedLines:
    """Wrap a formula. One of the form a = b = c that is too long breaks before an = if it can."""
    name, *sides = formula.split(" = ", 2)
    is_broken = width_of(formula) > width and len(sides) == 2
    parts = [f"{name} = {sides[0]}", f"   = {sides[1]}"] if is_broken else [formula]
    if is_broken and width_of(parts[0]) > width >= width_of(f"   = {sides[0]}"):
        return [name, f"   = {sides[0]}", *wrap(parts[1], width, 5)]
    return [line for part in parts for line in wrap(part, width, 5)]


def formula_lines(formulas: Sequence[str], width: int) -> MarkedLines:
    """Wrap each formula to the width, and return all the lines."""
    return [line for formula in formulas for line in _wrap_formula(formula, width)]


@lru_cache(512)
def _commentary_lines(
    narration: str, formulas: tuple[str, ...], width: int, is_tight: bool
) -> tuple[str, ...]:
    gap = [""] if formulas and not is_tight else []
    return (*wrap_paragraphs([narration], width), *gap, *formula_lines(formulas, width))


def steps_to_measure(trace: Trace[Any]) -> list[Step[Any]]:
    """Return the steps whose commentary decides how tall a trace's narration pane must be."""
    return [*map(trace.make_step, range(min(len(trace) - 1, _MAX_MEASURED_STEPS))), trace[-1]]


def narration_pane(
    step: Step[Any],
    code: str = "",
    reserved: int = 0,
    is_tight: bool = False,
    other_steps: Sequence[Step[Any]] = (),
) -> Pane:
    """Return a pane with the step's narration, its formulas, and optionally one line of `code`.

    The pane keeps at least `reserved` lines, and enough for any of `other_steps`, so that its
    neighbours do not move from step to step. If there is room in those lines, it says where Enter
    leads. `is_tight` omits the blank line above the formulas.
    """
    code_lines = [f"{POINTER} {faint(code.strip())}"] if code else []

    def lines_of(step: Step[Any], width: int) -> MarkedLines:
        formulas = tuple(step.formulas)
        return [*_commentary_lines(step.narration, formulas, width, is_tight), *code_lines]

    def source(size: PaneSize) -> MarkedLines:
        lines = lines_of(step, size.width)
        tallest = max((len(lines_of(other, size.width)) for other in other_steps), default=0)
        if step.link:
            hint = wrap_paragraphs([faint(f"Enter opens {step.link.label}.")], size.width)
            lines += hint if len(lines + hint) <= max(reserved, tallest) else []
        return lines + [""] * (tallest - len(lines))

    return Pane("", source, max_width=_MAX_COMMENTARY_WIDTH, reserved=reserved)


def _dim_line_number(line: str) -> str:
    number, rest = line[:2], line[2:]
    return faint(number) + rest if number.strip().isdecimal() else line


def pseudocode_pane(trace: Trace[Any], line: int) -> Pane:
    """Return a pane with the trace's pseudocode, pointing at one line."""
    source = choice_list(
        lambda _: [*map(_dim_line_number, trace.code)], len(trace.code), line, kind=""
    )
    width = max(map(len, trace.code)) + 2
    return Pane(trace.title, source, min_width=width, max_width=_MAX_COMMENTARY_WIDTH - 2)


def step_panes(
    trace: Trace[Any],
    step: Step[Any],
    picture: PaneTree,
    extra: PaneTree | None = None,
    other_steps: Sequence[Step[Any]] = (),
) -> PaneTree:
    """Lay out a step's picture and commentary.

    The commentary goes beside the picture if there is room. Otherwise it goes below, with only the
    current line of the pseudocode. It keeps enough height for any of `other_steps`.
    """
    beside = narration_pane(step, reserved=9, other_steps=other_steps)
    commentary = Column(beside, pseudocode_pane(trace, step.line), extra)
    code = trace.code[step.line]
    below = narration_pane(step, code, reserved=5, is_tight=True, other_steps=other_steps)
    return Row(picture, commentary, otherwise=Column(Row(picture), below))

"""Lays out the commentary on one step of a trace: its narration, formulas and pseudocode.

`TracePage` calls `step_panes`. Pages with a layout of their own use the individual panes.
"""

from collections.abc import Sequence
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


def _wrap_formula(formula: str, width: int) -> MarkedLines:
    """Wrap a formula. One of the form a = b = c that is too long breaks before its second =."""
    name, *sides = formula.split(" = ", 2)
    is_broken = width_of(formula) > width and len(sides) == 2
    parts = [f"{name} = {sides[0]}", f"   = {sides[1]}"] if is_broken else [formula]
    return [line for part in parts for line in wrap(part, width, 5)]


def formula_lines(formulas: Sequence[str], width: int) -> MarkedLines:
    """Wrap each formula to the width, and return all the lines."""
    return [line for formula in formulas for line in _wrap_formula(formula, width)]


def narration_pane(
    step: Step[Any], code: str = "", reserved: int = 0, is_tight: bool = False
) -> Pane:
    """Return a pane with the step's narration, its formulas, and optionally one line of `code`.

    The pane keeps at least `reserved` lines, so that its neighbours do not move from step to step.
    If one of those lines is free, it says where Enter leads. `is_tight` omits the blank line above
    the formulas.
    """

    def source(size: PaneSize) -> MarkedLines:
        lines = wrap_paragraphs([step.narration], size.width)
        formulas = formula_lines(step.formulas, size.width)
        if formulas and not is_tight:
            lines.append("")
        lines += formulas
        if code:
            lines.append(f"{POINTER} {faint(code.strip())}")
        if step.link and len(lines) < reserved:
            lines.append(faint(f"Enter opens {step.link.label}."))
        return lines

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
    trace: Trace[Any], step: Step[Any], picture: PaneTree, extra: PaneTree | None = None
) -> PaneTree:
    """Lay out a step's picture and commentary.

    The commentary goes beside the picture if there is room. Otherwise it goes below, with only the
    current line of the pseudocode.
    """
    commentary = Column(narration_pane(step, reserved=9), pseudocode_pane(trace, step.line), extra)
    below = narration_pane(step, trace.code[step.line], reserved=5, is_tight=True)
    return Row(picture, commentary, otherwise=Column(Row(picture), below))

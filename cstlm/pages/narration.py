"""The words and symbols that go with a step's picture."""

from collections.abc import Sequence
from typing import Any

from cstlm.draw.lines import width_of, wrap
from cstlm.draw.marks import MarkedLines, faint
from cstlm.draw.panes import POINTER, Column, Pane, PaneSize, PaneTree, Row, choices, wrapped
from cstlm.explanations.trace import Step, Trace

_WIDEST_COMMENTARY = 62


def _formula_lines(formula: str, width: int) -> MarkedLines:
    """A long chain of equals breaks after its first link."""
    name, *sides = formula.split(" = ", 2)
    is_broken = width_of(formula) > width and len(sides) == 2
    parts = [f"{name} = {sides[0]}", f"   = {sides[1]}"] if is_broken else [formula]
    return [line for part in parts for line in wrap(part, width, 5)]


def working_lines(formulas: Sequence[str], width: int) -> MarkedLines:
    return [line for formula in formulas for line in _formula_lines(formula, width)]


def telling(step: Step[Any], code: str = "", reserved: int = 0, is_tight: bool = False) -> Pane:
    """The narration, then the working, then any one line of `code`."""

    def source(room: PaneSize) -> MarkedLines:
        told, working = (
            wrapped([step.narration], room.width),
            working_lines(step.working, room.width),
        )
        last = [f"{POINTER} {faint(code.strip())}"] if code else []
        lines = [*told, *([""] if working and not is_tight else []), *working, *last]
        opens = [faint(f"Enter opens {step.link.label}.")] if step.link else []
        return lines + opens if len(lines) < reserved else lines

    return Pane("", source, widest=_WIDEST_COMMENTARY, reserved=reserved)


def _code_line(line: str) -> str:
    number, rest = line[:2], line[2:]
    return faint(number) + rest if number.strip().isdecimal() else line


def code_pane(trace: Trace[Any], line: int) -> Pane:
    source = choices(lambda _: [*map(_code_line, trace.code)], len(trace.code), line, kind="")
    width = max(map(len, trace.code)) + 2
    return Pane(trace.title, source, narrowest=width, widest=_WIDEST_COMMENTARY - 2)


def step_panes(
    trace: Trace[Any], step: Step[Any], picture: PaneTree, extra: PaneTree | None = None
) -> PaneTree:
    """The commentary stands beside the picture, or else below it with one line of the code."""
    commentary = Column(telling(step, reserved=9), code_pane(trace, step.line), extra)
    below = telling(step, trace.code[step.line], reserved=5, is_tight=True)
    return Row(picture, commentary, otherwise=Column(Row(picture), below))

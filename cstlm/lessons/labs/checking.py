"""`cstlm.check_lab`, which tests a student's function on the inputs of a lab."""

import inspect
import reprlib
from collections.abc import Callable
from typing import Any

from cstlm.draw.displayable import Displayable
from cstlm.draw.html import as_html
from cstlm.lessons.labs.catalogue import find_lab
from cstlm.lessons.labs.feedback import paragraph, report
from cstlm.lessons.labs.lab import Lab
from cstlm.lessons.labs.running import run_case


class LabResult(Displayable):
    """The result of `cstlm.check_lab`. It is true if the function passed.

    `passed` says whether the function gave the right answer on every input, and `message` is the
    report for the student.
    """

    def __init__(self, passed: bool, message: str) -> None:
        self.passed = passed
        self.message = message

    def __bool__(self) -> bool:
        return self.passed

    def _lines(self, width: int) -> list[str]:
        return self.message.splitlines()

    def _repr_html_(self) -> str:
        return as_html(self.message.splitlines())


def _signature_problem(lab: Lab[Any], function: object) -> str:
    """Return the reason why `function` cannot be called as the lab requires, or ""."""
    names = list(inspect.signature(lab.solution).parameters)
    required = f"{lab.function_name}({', '.join(names)})"
    if not callable(function):
        return (
            f"The checker needs a function, but got {reprlib.repr(function)}. Define {required}, "
            "and pass the function itself to check_lab, without calling it."
        )
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # Some built-in functions have no signature.
        return ""
    given = list(signature.parameters)
    try:
        signature.bind(*names)
    except TypeError:
        return f"Your function takes ({', '.join(given)}), but it is called as {required}."
    if given != names and sorted(given) == sorted(names):
        return f"Your function's parameters are in the wrong order. It is called as {required}."
    return ""


def check_lab(name: str, function: Callable[..., Any]) -> LabResult:
    """Test a function against the engine, on the inputs of the lab of the lesson `name`.

    If the function fails, the result shows the smallest failing input, the right working and the
    likely mistake. An exception in the function, sys.exit() and Ctrl+C all count as failures.
    """
    lab = find_lab(name)
    if problem := _signature_problem(lab, function):
        return LabResult(False, paragraph(f"Not yet. {problem}"))
    outcomes = []
    for case in lab.cases:
        outcomes.append(run_case(lab, function, case))
        if outcomes[-1].stops_check:
            break
    return LabResult(all(outcome.is_right for outcome in outcomes), report(lab, outcomes))

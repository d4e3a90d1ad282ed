"""Calls a student's function on one input, and turns whatever happens into an `Outcome`.

The function runs in the student's own process. Nothing here is a sandbox: the aim is only that an
honest mistake gets a helpful message.
"""

import inspect
import io
import linecache
import reprlib
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple

from cstlm.lessons.labs.answer_forms import Answer, WrongFormError, same_answer
from cstlm.lessons.labs.lab import Case, Lab
from cstlm.lessons.labs.time_limit import TimeLimitExceeded, time_limit

TIME_LIMIT_SECONDS = 5  # of processor time, for one call
_MAX_KEPT_OUTPUT = 2_000  # characters
_MAX_ERROR_LENGTH = 200

_ERROR_HINTS = {
    "KeyError": "The dictionary has no such key.",
    "RecursionError": "Check that the recursion has a case where it stops.",
    "EOFError": "The checker gives no keyboard input. Use the function's arguments instead.",
    "BdbQuit": "To use a debugger, call the function yourself with this input.",
}


class Outcome(NamedTuple):
    """What happened when the student's function was called on one input."""

    case: Case
    answer: Answer = None
    problem: str = ""  # why there is no answer to compare, if there is none
    source_line: str = ""  # where the student's code was when the problem arose
    printed: str = ""
    is_unfinished: bool = False  # whether the function raised NotImplementedError
    stops_check: bool = False  # whether trying further inputs would only waste time

    @property
    def is_right(self) -> bool:
        return not self.problem and same_answer(self.answer, self.case.answer)


class _CapturedOutput(io.StringIO):
    """Keeps only the start of what is printed, so that an endless loop cannot fill the memory."""

    def write(self, text: str) -> int:
        super().write(text[: max(_MAX_KEPT_OUTPUT - self.tell(), 0)])
        return len(text)


@contextmanager
def _redirected_streams(output: io.StringIO) -> Iterator[None]:
    """Capture what is printed. Standard input is empty, since a prompt could not be seen."""
    saved = sys.stdin, sys.stdout, sys.stderr
    sys.stdin, sys.stdout, sys.stderr = io.StringIO(), output, output
    try:
        yield
    finally:
        sys.stdin, sys.stdout, sys.stderr = saved


def _source_line(error: BaseException, function: Callable[..., Any]) -> str:
    """Return the last line of the student's own code that was running when `error` was raised."""
    frames = [
        each
        for each in traceback.walk_tb(error.__traceback__)
        if each[0].f_globals is not globals()
    ]
    if not frames:
        return ""
    # A library may have raised the error. The student's frames share the function's globals.
    own_globals = getattr(inspect.unwrap(function), "__globals__", frames[0][0].f_globals)
    frame, number = ([each for each in frames if each[0].f_globals is own_globals] or frames)[-1]
    code = frame.f_code
    source = linecache.getline(code.co_filename, number).strip()
    # A notebook's cell has a file name that would mean nothing to the student.
    is_file = code.co_filename == frame.f_globals.get("__file__")
    place = f"line {number} of {Path(code.co_filename).name if is_file else 'your code'}"
    return f"{place}: {source}" if source else place


def _describe_error(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return (
            "You interrupted your function while it was working on this input. The input is tiny, "
            "so look for a loop that never ends."
        )
    if isinstance(error, TimeLimitExceeded):
        return (
            f"Your function was stopped after {TIME_LIMIT_SECONDS} seconds. The input is tiny, so "
            "look for a loop that never ends."
        )
    if isinstance(error, SystemExit):
        return "Your function called sys.exit(), which ends the program. Use `return` instead."
    name = type(error).__name__
    summary = f"{name}: {error}".removesuffix(": ")[:_MAX_ERROR_LENGTH].removesuffix(".")
    return f"Your function raised {summary}. {_ERROR_HINTS.get(name, '')}".strip()


def _describe_wrong_form(value: object, lab: Lab[Any]) -> str:
    required = f"It must return {lab.form.description}."
    if value is None:
        return (
            f"Your function returned None. {required} Check that it always reaches a `return` "
            "statement. Printing a value does not return it."
        )
    if inspect.isgenerator(value):
        return f"Your function returned a generator. {required}"
    shown = (
        "a huge number" if isinstance(value, int) and abs(value) > 1e300 else reprlib.repr(value)
    )
    return f"Your function returned {shown}, of type {type(value).__name__}. {required}"


def _judge(lab: Lab[Any], case: Case, value: object, arguments: tuple[Any, ...]) -> Outcome:
    """Return the outcome of a call that returned `value` and left its arguments like this."""
    names = inspect.signature(lab.solution).parameters
    for name, before, after in zip(names, case.arguments, arguments, strict=True):
        if before != after:
            problem = (
                f"Your function changed its argument `{name}` to {reprlib.repr(after)}, so a "
                "second call would see different data. Work on a copy of the argument instead."
            )
            return Outcome(case, problem=problem)
    try:
        return Outcome(case, lab.form.read(value))
    except WrongFormError:
        return Outcome(case, problem=_describe_wrong_form(value, lab))


def run_case(lab: Lab[Any], function: Callable[..., Any], case: Case) -> Outcome:
    """Call the function on a copy of the input."""
    arguments, output = deepcopy(case.arguments), _CapturedOutput()
    try:
        with _redirected_streams(output), time_limit(TIME_LIMIT_SECONDS):
            outcome = _judge(lab, case, function(*arguments), arguments)
    except (Exception, SystemExit, KeyboardInterrupt, TimeLimitExceeded) as error:
        outcome = Outcome(
            case,
            problem=_describe_error(error),
            source_line=_source_line(error, function),
            is_unfinished=isinstance(error, NotImplementedError),
            stops_check=isinstance(
                error, (KeyboardInterrupt, TimeLimitExceeded, RecursionError, MemoryError)
            ),
        )
    return outcome._replace(printed="" if output.closed else output.getvalue())

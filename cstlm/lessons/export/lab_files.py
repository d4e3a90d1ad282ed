"""Writes a lesson's programming lab, or its solution, as a Python file or a Jupyter notebook.

Both formats hold the task, a worked example, the function, and the call of `cstlm.check_lab`.
"""

import inspect
import json
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cstlm.errors import UsageError, unreadable_file_error
from cstlm.lessons.labs.answer_forms import format_answer
from cstlm.lessons.labs.lab import Lab
from cstlm.safe_write import write_atomically

LAB_KINDS = ("lab", "solution")  # These are values of --as. The first is the default.

# The check comes first and loads the file again, so that it also notices a sys.exit() that is
# outside the student's function.
_SCRIPT = '''\
"""{heading}

{task}
{example}
Write the function at the end of this file, and run the file with Python to check
it. The check tries many small inputs, and explains the smallest one that fails.
The exit status is 0 only if all of them pass.
"""

import runpy
import sys

import cstlm

# This block loads the code below and checks it. Leave it as it is.
if __name__ == "__main__":
    try:
        function = runpy.run_path(__file__).get("{name}")
    except SystemExit:
        sys.exit("Not yet. Your code called sys.exit() before it could be checked.")
    result = cstlm.check_lab("{lesson}", function)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")  # The report has symbols such as σ.
    print(result)
    sys.exit(0 if result.passed else 1)

# Your code goes below. You may add imports, other functions and calls of print().
# It all runs before the check, except for anything under `if __name__ == "__main__"`.


{code}'''
_NOTEBOOK_INSTRUCTIONS = (
    "Write the function in the next cell, and run that cell. Then run the last cell to check it. "
    "The check tries many small inputs, and explains the smallest one that fails."
)


def _heading(lab: Lab[Any], kind: str) -> str:
    return f"{kind.capitalize()}: {lab.title}"


def _task(lab: Lab[Any]) -> str:
    lesson = f"This lab follows the lesson `cstlm-explore --lesson {lab.lesson}`."
    return f"{lesson}\n\n{lab.task}"


def _example(lab: Lab[Any]) -> str:
    case = lab.make_example()
    call = textwrap.fill(lab.call_text(case), 76, initial_indent=" " * 4, subsequent_indent=" " * 8)
    working = textwrap.indent("\n".join(case.working()), " " * 4)
    return (
        f"For example, the call\n\n{call}\n\n"
        f"returns `{format_answer(case.answer)}`. Here is the working:\n\n{working}\n"
    )


def _code(lab: Lab[Any], kind: str) -> str:
    """Return the function for the student to fill in, or the solution's source."""
    if kind == "solution":
        module = inspect.getmodule(lab.solution)
        assert module
        _docstring, code = inspect.getsource(module).split("\n", 1)
        return code.lstrip()
    header = f"def {lab.function_name}{inspect.signature(lab.solution)}:"
    return f'{header}\n    """{lab.solution.__doc__}"""\n    raise NotImplementedError\n'


def _as_script(lab: Lab[Any], kind: str) -> str:
    return _SCRIPT.format(
        heading=_heading(lab, kind),
        task=_task(lab),
        example=_example(lab),
        name=lab.function_name,
        lesson=lab.lesson,
        code=_code(lab, kind),
    )


def _cell(name: str, cell_type: str, source: str) -> dict[str, Any]:
    lines = source.rstrip().splitlines(keepends=True)
    cell = {"cell_type": cell_type, "id": name, "metadata": {}, "source": lines}
    return {**cell, "execution_count": None, "outputs": []} if cell_type == "code" else cell


def _as_notebook(lab: Lab[Any], kind: str) -> str:
    check = f'import cstlm\n\ncstlm.check_lab("{lab.lesson}", {lab.function_name})'
    notebook = {
        "cells": [
            _cell("task", "markdown", f"# {_heading(lab, kind)}\n\n{_task(lab)}"),
            _cell("example", "markdown", f"{_example(lab)}\n{_NOTEBOOK_INSTRUCTIONS}"),
            _cell("function", "code", _code(lab, kind)),
            _cell("check", "code", check),
        ],
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python", "file_extension": ".py"},
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


LAB_WRITERS: dict[str, Callable[[Lab[Any], str], str]] = {".py": _as_script, ".ipynb": _as_notebook}


def _holds_other_work(path: Path, exports: list[bytes]) -> bool:
    """Return whether the file exists, and is neither empty nor one of these exports."""
    try:
        return path.is_file() and path.read_bytes() not in (b"", *exports)
    except OSError as error:
        raise unreadable_file_error(str(path), error) from None


def export_lab(lab: Lab[Any], path: Path, kind: str) -> None:
    """Write the lab or its solution to `path`, unless that would overwrite a student's work."""
    writer = LAB_WRITERS.get(path.suffix.lower())
    if writer is None:
        raise UsageError(
            f"a {kind} is a Python file or a notebook; end the file name with .py or .ipynb"
        )
    if path.name == "cstlm.py":
        raise UsageError("a file named cstlm.py could not import cstlm; choose another name")
    exports = {each: writer(lab, each).encode() for each in LAB_KINDS}
    if _holds_other_work(path, [*exports.values()]):
        raise UsageError(
            f"{path} already exists, and may hold your work; choose another name, or delete it"
        )
    with write_atomically(path) as file:
        file.write(exports[kind])

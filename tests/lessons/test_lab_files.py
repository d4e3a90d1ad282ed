"""Exporting a lab or its solution, and leaving a lesson's optional pages out of other exports."""

import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from cstlm.lessons.labs.catalogue import LABS
from cstlm.lessons.labs.feedback import paragraph
from cstlm.tui.main import main

from support import posix_only
from terminals import run_in_shell

TEACHING = Path(__file__).parents[2] / "docs" / "teaching.md"
OPTIONAL_LESSON = """\
# Notes
format: 3
aim: Count a word.
corpus: sample:force

## Main
ask: How often does Force occur?
wrong: Never.
reply: It does occur.
right: Often.

## Aside
optional: on
ask: How often does strong occur?
wrong: Never.
reply: It does occur.
right: Often.
"""


def export(lesson, path, kind):
    assert main(["--lesson", str(lesson), "--export", str(path), "--as", kind]) == 0
    return path.read_text("utf-8")


def exit_status(path):
    with pytest.raises(SystemExit) as stop:
        runpy.run_path(str(path), run_name="__main__")
    return stop.value.code


@pytest.mark.parametrize("lesson", LABS)
def test_a_lab_fails_until_it_is_solved(lesson, tmp_path, capsys):
    path = tmp_path / "lab.py"
    lab = export(lesson, path, "lab")
    assert exit_status(path) == 1
    assert "is unfinished" in capsys.readouterr().out
    assert lab.endswith('"""\n    raise NotImplementedError\n')
    assert lab.count("\ndef ") == 1
    assert "solutions" not in lab
    export(lesson, path, "solution")
    assert exit_status(path) == 0
    assert capsys.readouterr().out.startswith("Passed.")


@pytest.mark.parametrize("lesson", LABS)
def test_the_worked_example_is_what_the_solution_returns(lesson, tmp_path):
    text = export(lesson, tmp_path / "solution.py", "solution")
    call, answer = re.search(r"the call\n(.*?)returns `(.*?)`", text, re.DOTALL).groups()
    names = runpy.run_path(str(tmp_path / "solution.py"))
    assert eval(call.strip(), names) == pytest.approx(eval(answer))


@pytest.mark.parametrize("code", ["    sys.exit(0)", "    pass\nsys.exit(0)"])
def test_exiting_early_is_not_a_pass(code, tmp_path):
    path = tmp_path / "lab.py"
    text = export("zeros", path, "lab").replace("    raise NotImplementedError", code)
    path.write_text(text, "utf-8")
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = subprocess.run([sys.executable, path], capture_output=True, env=environment)
    assert done.returncode == 1
    assert b"called sys.exit()" in done.stdout + done.stderr
    assert b"Traceback" not in done.stderr


@pytest.mark.parametrize("kind", ["lab", "solution"])
@pytest.mark.parametrize("lesson", LABS)
def test_a_notebook_ends_with_the_result_of_its_check(lesson, kind, tmp_path):
    notebook = json.loads(export(lesson, tmp_path / "lab.ipynb", kind))
    assert (notebook["nbformat"], notebook["nbformat_minor"]) == (4, 5)
    assert len({cell["id"] for cell in notebook["cells"]}) == 4
    sources = {"code": "", "markdown": ""}
    for cell in notebook["cells"]:
        sources[cell["cell_type"]] += "".join(cell["source"]) + "\n"
    # Outside code, Jupyter would read <s> as a tag, and $ as the start of a formula.
    assert not {"<", "$"} & {*re.sub(r"`[^`]*`|\n    .*", "", sources["markdown"])}
    *statements, check = sources["code"].splitlines()
    names = {}
    exec("\n".join(statements), names)
    assert eval(check, names).passed == (kind == "solution")


def test_a_python_file_is_a_lab_by_default(tmp_path):
    assert main(["--lesson", "zeros", "--export", str(tmp_path / "a.py")]) == 0
    assert (tmp_path / "a.py").read_text("utf-8") == export("zeros", tmp_path / "b.py", "lab")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("--lesson counting --export a.py --as lab", f"with a lab are {', '.join(LABS)}"),
        ("--lesson zeros --export a.html --as solution", "end the file name with .py or .ipynb"),
        ("--lesson zeros --export a.py --as slides", "--as lab"),
        ("--lesson zeros --export a.py --seed 2", "fixed inputs"),
        ("sample:force --lesson zeros --export a.py", "fixed inputs"),
        ("--lesson zeros --export cstlm.py", "could not import cstlm"),
        ("--lesson zeros --export mine.py", "may hold your work"),
        ("--export a.py --as lab", "use it with --lesson"),
    ],
)
def test_a_mistaken_export_writes_nothing(arguments, expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text("work = 1")
    assert main(arguments.split()) == 2
    assert expected in " ".join(capsys.readouterr().err.split())
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {"mine.py": "work = 1"}


def test_the_manuals_report_is_the_real_one(capsys):
    manual = TEACHING.read_text("utf-8")
    code, report = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", manual, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == report


@posix_only("The loop is written for a POSIX shell.")
def test_the_manuals_marking_loop_passes_only_the_solution(tmp_path):
    (loop,) = re.findall(r"```sh\n(for file in .*?)```", TEACHING.read_text("utf-8"), re.DOTALL)
    folder = tmp_path / "submissions"
    folder.mkdir()
    export("backward-search", folder / "a.py", "solution")
    export("backward-search", folder / "b.py", "lab")
    (folder / "c.py").write_text("raise SystemExit(0)")
    _, marks, _ = run_in_shell(loop, tmp_path)
    assert marks.split()[1::2] == ["passed", "failed", "failed"]


@pytest.mark.parametrize("kind", ["handout", "worksheet", "key", "slides"])
def test_only_a_handout_has_the_optional_pages(kind, tmp_path):
    lesson = tmp_path / "notes.lesson"
    lesson.write_text(OPTIONAL_LESSON)
    text = export(lesson, tmp_path / "out.html", kind)
    assert "How often does Force occur?" in text
    assert ("How often does strong occur?" in text) == (kind == "handout")
    assert ("2. Aside (optional)" in text) == (kind == "handout")


def test_a_paragraph_is_not_broken_inside_a_formula_or_a_short_list():
    for padding in range(60, 80):
        lines = paragraph("x" * padding + ' i + 1 and ["I", "like", "tea"] end').splitlines()
        assert any("i + 1" in line for line in lines)
        assert any('["I", "like", "tea"]' in line for line in lines)

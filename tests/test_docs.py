"""The examples in the manual run, and print what it says that they print."""

import doctest
import re
import runpy
import tomllib
from pathlib import Path

import pytest

import cstlm
from cstlm.draw.marks import plain
from cstlm.index.options import BuildOptions
from cstlm.lessons.examples import FINDERS
from cstlm.lessons.facts import FACTS, FIGURES
from cstlm.lessons.lesson_file import built_in_lessons, parse_lesson
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS
from cstlm.lessons.staging import stage_lesson
from cstlm.pages.build_job import BuildJob
from cstlm.pages.session import ModelRecipe
from cstlm.tui.frame import draw_frame
from cstlm.tui.navigation import Position

from support import DEFAULT_METHODS, posix_only
from terminals import run_in_shell

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL))


def having(language):
    return pytest.mark.parametrize(
        "page", [each for each in PAGES if blocks(each, language)], ids=lambda page: page.name
    )


@posix_only("The examples are written for a POSIX shell.")
@having("console")
def test_commands(page, tmp_path):
    for example in re.split(r"^\$ ", blocks(page, "console"), flags=re.MULTILINE)[1:]:
        command, _, expected = example.partition("\n")
        assert run_in_shell(command, tmp_path)[:2] == (0, expected), command


@having("pycon")
def test_python(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(blocks(page, "pycon"), {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / link).exists(), link


def test_the_lesson_and_its_reference():
    page = ROOT / "docs" / "lessons.md"
    pages = stage_lesson(parse_lesson("example", blocks(page, "lesson"))).pages
    assert pages[1].question.answer == "2"
    names = [*FACTS, *FIGURES, *PROBLEM_KINDS, *FINDERS]
    assert [name for name in names if f"`{name}`" not in page.read_text("utf-8")] == []
    course = (ROOT / "docs" / "teaching.md").read_text("utf-8")
    assert re.findall(r"(?m)^\| `([\w-]+)` \| [A-Z]", course)[:15] == [
        lesson.key for lesson in built_in_lessons()
    ]


def test_the_wheels_and_the_citation_have_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    manual = (ROOT / "docs" / "install.md").read_text("utf-8")
    assert set(re.findall(r"cstlm-([\d.]+)-cp", manual)) == {version}
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_model_file(tmp_path):
    (tmp_path / "model.toml").write_text(blocks(ROOT / "docs" / "models.md", "toml"))
    assert repr(cstlm.Model(tmp_path / "model.toml")).endswith("mixture of 2>")


@pytest.mark.parametrize("name", ["images/tour.svg", "images/figure2.svg", "glossary.md"])
def test_generated_files_are_up_to_date(name, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")  # The terminal's settings must not affect the pictures.
    generate = runpy.run_path(str(ROOT / "docs" / "screenshots.py"))["GENERATED"][name]
    # Comparing outside the assertion spares pytest a slow diff of two large files.
    is_current = (ROOT / "docs" / name).read_text("utf-8") == generate()
    assert is_current, f"docs/{name} is out of date. Run `make screenshots`, and check the result."


def test_the_page_that_contributors_are_shown_how_to_add(force):
    names = {}
    exec(blocks(ROOT / "CONTRIBUTING.md", "python"), names)
    session = BuildJob(ModelRecipe("sample:force", BuildOptions()), {}, 1).run()
    position = Position(names["FrequentPage"].open(session, None))
    lines = [
        plain(line).split() for line in draw_frame(position, 80, 24).panes[0].content.window(0, 2)
    ]
    assert [line[-2:] for line in lines] == [["word", "count"], [".", str(force.count("."))]]
    assert plain(position.press("enter").page.question).startswith("How often does ‘.’ occur")


def test_the_levels_in_the_tour_are_the_engines():
    tour = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    levels = cstlm.explain(cstlm.Model("sample:figure2", 3), "abd").tokens[2].levels
    assert len(levels) == 3
    for level in levels:
        rows = [list(level.interval), list(level.context_interval)]
        numbers = [f"{each:g}" for each in (level.count, level.total, level.discount, level.gamma)]
        cells = [level.k, f"`{'abd'[-level.k :]}`", *rows, *numbers, f"{10**level.log10:.4f}"]
        assert f"| {' | '.join(map(str, cells))} |" in tour


@pytest.mark.parametrize("name", DEFAULT_METHODS)
def test_every_smoothing_method_is_in_the_manual(name):
    assert re.search(rf"^\| `{name}[`:]", (ROOT / "docs" / "model.md").read_text("utf-8"), re.M)

"""What the build and the linters cannot check for themselves."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import cstlm
from cstlm.succinct._words import BOUNDS_CHECKED
from cstlm.text.files.read_options import PLAIN_TEXT, READ_AS_CHOICES
from cstlm.text.formats.annotated import ANNOTATED_FORMATS

ROOT = Path(__file__).parent.parent


def layer_lists():
    """Yield each of import-linter's lists of layers, as a rank for each module in it."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    for contract in project["tool"]["importlinter"]["contracts"]:
        prefixes = [f"{each}." for each in contract.get("containers", [])] or [""]
        for prefix in prefixes if contract["type"] == "layers" else []:
            yield {
                prefix + name.strip(): rank
                for rank, layer in enumerate(contract["layers"])
                for name in layer.split("|")
            }


def imports_in_source():
    """Yield (importer, imported) for every import of cstlm's own, in Python and in Cython."""
    for kind in ("py", "pyx", "pxd"):
        for source in ROOT.glob(f"cstlm/**/*.{kind}"):
            importer = ".".join(source.relative_to(ROOT).with_suffix("").parts)
            text = source.read_text("utf-8")
            for imported in re.findall(r"^ *from (cstlm[\w.]+) c?import", text, re.MULTILINE):
                yield importer, imported


def test_imports_of_and_by_compiled_modules_point_down_the_layers_too():
    """import-linter does not read Cython, nor imports that are only for type checkers."""
    imports, checked, wrong = list(imports_in_source()), 0, []
    for ranks in layer_lists():
        for pair in imports:
            upper, lower = (
                next((layer for layer in ranks if f"{module}.".startswith(f"{layer}.")), None)
                for module in pair
            )
            if upper and lower and upper != lower:
                checked += 1
                if ranks[upper] >= ranks[lower]:
                    wrong.append(pair)
    assert checked > 1000
    assert wrong == []


def test_every_folder_is_in_the_wheel():
    """setup.py finds a folder by its __init__.py."""
    sources = [
        source
        for top in ("cstlm", "tui")
        for kind in ("py", "pyx", "pxd")
        for source in ROOT.glob(f"{top}/**/*.{kind}")
    ]
    assert len(sources) > 100
    assert [each for each in sources if not each.with_name("__init__.py").exists()] == []


def test_bounds_checks_are_on_when_asked_for_and_only_then():
    assert (os.environ.get("CSTLM_CHECKED") == "1") == BOUNDS_CHECKED


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "rich", "typing"}),
        (["count", "INDEX", "a"], {"rich.console", "cstlm.text.sentence_blocks"}),
    ],
)
def test_a_quick_command_imports_nothing_slow(arguments, unwanted):
    index = str(ROOT / "tests" / "releases" / "format1.index")
    call = [index if each == "INDEX" else each for each in arguments]
    program = (
        "import atexit, sys; before = {*sys.modules}\n"
        "atexit.register(lambda: print(*sys.modules.keys() - before, file=sys.stderr))\n"
        "from cstlm.cli.entry import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, *call], capture_output=True, text=True, check=True
    )
    assert "argparse" in done.stderr.split()
    assert not unwanted & {*done.stderr.split()}


def test_the_kinds_of_file_that_are_offered_are_those_that_are_read():
    assert (PLAIN_TEXT, *ANNOTATED_FORMATS) == READ_AS_CHOICES


def test_no_module_hides_a_public_name():
    """Importing a module cstlm.explain would replace the function of that name."""
    assert not {each.stem for each in (ROOT / "cstlm").iterdir()} & {*cstlm.__all__}

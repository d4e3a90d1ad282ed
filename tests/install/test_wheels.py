"""Installs the wheels that `make wheels` has just built, where there is no compiler."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from terminals import SCRIPTS, in_terminal

ROOT = Path(__file__).parents[2]
WINE = ROOT / "platforms" / "wine"
WINDOWS_PYTHON = ROOT / "build" / "windows" / "python" / "python.exe"
LINUX_TAG, WINDOWS_TAG = "manylinux_2_17_x86_64", "win_amd64"


def wheel_for(tag):
    (wheel,) = ROOT.glob(f"dist/*-cp311-abi3-{tag}.whl")
    return wheel


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def results_of(launcher, scripts, folder):
    """Return an index, some scores and a handout, as the commands in `scripts` make them."""
    suffix = ".exe" if launcher else ""
    cstlm, explorer = (
        [*launcher, scripts / f"{name}{suffix}"] for name in ("cstlm", "cstlm-explore")
    )
    folder.mkdir()
    (folder / "novel.txt").write_bytes((ROOT / "docs" / "teaching.md").read_bytes())
    run(*cstlm, "build", "novel.txt", "--prose", "-o", "index", cwd=folder)
    run(*explorer, "--lesson", "force", "--export", "force.html", cwd=folder)
    scores = run(*cstlm, "score", "index", "sample:force", cwd=folder)
    return (folder / "index").read_bytes(), scores, (folder / "force.html").read_bytes()


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    """The results of the copy of cstlm that this machine's own compiler built."""
    return results_of([], SCRIPTS, tmp_path_factory.mktemp("native") / "results")


@pytest.mark.parametrize("tag", [LINUX_TAG, WINDOWS_TAG])
def test_a_wheel_uses_only_the_stable_abi(tag):
    assert run(SCRIPTS / "abi3audit", "--strict", wheel_for(tag)) == ""


def test_the_linux_wheel_needs_no_newer_system_than_its_tag_says():
    report = run(SCRIPTS / "auditwheel", "show", wheel_for(LINUX_TAG))
    glibc_minor = re.search(r'following\s+platform\s+tag:\s+"manylinux_2_(\d+)_x86_64', report)[1]
    assert int(glibc_minor) <= 17


def test_the_linux_wheel_works_with_no_compiler(expected, tmp_path, monkeypatch):
    python = run(os.environ["OTHER_PYTHON"], "-c", "import sys; print(sys.executable)").strip()
    scripts = tmp_path / "venv" / "bin"
    monkeypatch.setenv("PATH", str(scripts))
    run(python, "-m", "venv", "--without-pip", scripts.parent)
    pip = (sys.executable, "-m", "pip", "--python", scripts / "python")
    run(*pip, "install", "--only-binary", ":all:", wheel_for(LINUX_TAG))
    assert results_of([], scripts, tmp_path / "results") == expected
    with in_terminal([scripts / "cstlm-explore", "sample:force"]) as (_, read, _):
        assert "What comes next" in read("What comes next")


def test_the_windows_wheel_works_with_no_compiler(expected, tmp_path):
    scripts = tmp_path / "Zoë's programs" / "Scripts"
    run(WINE, WINDOWS_PYTHON, "-m", "venv", scripts.parent)
    pip = (WINE, scripts / "python.exe", "-m", "pip", "--quiet")
    run(*pip, "install", "--only-binary", ":all:", wheel_for(WINDOWS_TAG))
    assert results_of([WINE], scripts, tmp_path / "results") == expected

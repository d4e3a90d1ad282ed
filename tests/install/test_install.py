"""Installs cstlm from a wheel, from git and with uvx, each time outside the checkout."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from terminals import SCRIPTS, in_terminal

ROOT = Path(__file__).parents[2]
# cstlm must install beside a package that needs numpy 1, which Python 3.13 and later cannot have.
NEEDS_NUMPY_1 = ["pyctcdecode"] if sys.version_info < (3, 13) else []


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy_of_the_source(folder):
    """Copy the project without the files that git ignores, so that no earlier build can help."""
    for name in run(
        "git", "ls-files", "--cached", "--others", "--exclude-standard", folder=ROOT
    ).splitlines():
        (folder / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / "source" / name)
    return folder / "source"


def wheel_from_the_sdist(folder):
    """Build a wheel by way of the source distribution, and return the requirement to give pip."""
    run(
        sys.executable, "-m", "build", "--outdir", "dist", copy_of_the_source(folder), folder=folder
    )
    (wheel,) = folder.glob("dist/*.whl")
    return f"{wheel}[parquet,pdf,serve]"


@pytest.mark.parametrize(
    "package",
    [
        pytest.param(wheel_from_the_sdist, id="wheel"),
        pytest.param(lambda _: f"git+{ROOT.as_uri()}", id="git", marks=pytest.mark.slow),
    ],
)
def test_both_commands_run_with_their_samples_lessons_and_styles(package, tmp_path):
    run(sys.executable, "-m", "venv", "venv", folder=tmp_path)
    scripts = tmp_path / "venv" / "bin"
    run(scripts / "pip", "install", package(tmp_path), *NEEDS_NUMPY_1, folder=tmp_path)
    modules = ["cstlm.kenlm", *NEEDS_NUMPY_1]
    if package is wheel_from_the_sdist:
        modules += ["pyarrow.parquet", "pypdfium2"]
    run(scripts / "python", "-c", f"import {', '.join(modules)}", folder=tmp_path)

    assert "[6, 10]" in run(scripts / "cstlm", "count", "sample:figure2", "b", folder=tmp_path)
    run(scripts / "cstlm-explore", "--lesson", "force", "--export", "force.html", folder=tmp_path)
    assert "Answers" in (tmp_path / "force.html").read_text("utf-8")
    with in_terminal([scripts / "cstlm-explore", "sample:chinese"]) as (_, read, _):
        assert "What comes next" in read("What comes next")
    (package_folder,) = tmp_path.glob("venv/lib/*/site-packages/cstlm")
    assert all((package_folder / each).exists() for each in ("py.typed", "tui/serving/page.html"))


@pytest.mark.slow
def test_uvx_runs_the_explorer_from_a_clone_and_notices_an_edit(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_of_the_source(tmp_path))
    monkeypatch.setenv("UV_CACHE_DIR", str(tmp_path / "cache"))
    uvx = (SCRIPTS / "uvx", "--python", sys.executable, "--from", ".")
    assert "[6, 10]" in run(*uvx, "cstlm", "count", "sample:figure2", "b", folder=".")
    with in_terminal([*uvx, "cstlm-explore"]) as (_, read, _):
        assert "Wavelet tree" in read("Wavelet tree")

    Path("cstlm/cli/main.py").write_text("def main():\n    print('edited')\n")
    assert run(*uvx, "cstlm", folder=".") == "edited\n"

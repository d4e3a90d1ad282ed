"""A build that lacks a compiler or Python's headers says what to install."""

import platform
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import SimpleNamespace

import pytest
from setuptools import Distribution, Extension
from setuptools.errors import PlatformError

SPEC = spec_from_file_location("check", Path(__file__).parents[2] / "platforms/compiler_check.py")
check = module_from_spec(SPEC)
SPEC.loader.exec_module(check)


@pytest.fixture
def build(tmp_path, monkeypatch):
    """The `build_ext` command of a project with one tiny module."""
    monkeypatch.chdir(tmp_path)
    Path("tiny.c").write_text("#include <Python.h>\n")
    command = check.BuildWithCheck(Distribution({"ext_modules": [Extension("tiny", ["tiny.c"])]}))
    command.ensure_finalized()
    return command


def pretend_to_be(system, monkeypatch):
    if system == "darwin":
        monkeypatch.setattr(check, "sys", SimpleNamespace(platform=system))
    name, _, family = system.partition(" like ")
    monkeypatch.setattr(platform, "freedesktop_os_release", lambda: {"ID": name, "ID_LIKE": family})


def test_a_complete_system_builds(build):
    build.run()
    assert Path(build.get_ext_fullpath("tiny")).exists()


@pytest.mark.parametrize("compiler", ["no-such-compiler", "false"])
@pytest.mark.parametrize(
    ("system", "remedy"),
    [
        ("ubuntu like debian", "apt install build-essential"),
        ("rocky like rhel centos fedora", "dnf install gcc"),
        ("darwin", "xcode-select --install"),
        ("unheard-of", "install gcc or clang"),
    ],
)
def test_a_missing_or_broken_compiler(build, compiler, system, remedy, monkeypatch):
    monkeypatch.setenv("CC", compiler)
    pretend_to_be(system, monkeypatch)
    with pytest.raises(PlatformError, match=f"(?s)without a working C compiler.*{remedy}"):
        build.run()


def test_missing_headers(build, monkeypatch):
    build.include_dirs = []
    pretend_to_be("debian", monkeypatch)
    package = f"python3.{sys.version_info.minor}-dev"
    with pytest.raises(PlatformError, match=f"(?s)header files.*apt install {package}"):
        build.run()

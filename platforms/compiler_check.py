"""Stops a build that lacks a C compiler or Python's headers, and says what to install.

pyproject.toml makes `BuildWithCheck` the command that compiles the modules of setup.py.
"""

import platform
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, PlatformError


class Remedies(NamedTuple):
    """How to get each missing part on one kind of system."""

    compiler: str
    headers: str


_VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"
_REINSTALL_PYTHON = "install Python from https://www.python.org, which includes them"
# The keys are values of sys.platform, and the names of families of Linux distributions.
REMEDIES = {
    "win32": Remedies(
        "install Microsoft's Build Tools from "
        "https://visualstudio.microsoft.com/visual-cpp-build-tools/ and choose "
        '"Desktop development with C++"',
        _REINSTALL_PYTHON,
    ),
    "darwin": Remedies("run `xcode-select --install`", _REINSTALL_PYTHON),
    "debian": Remedies(
        "run `sudo apt install build-essential`", f"run `sudo apt install python{_VERSION}-dev`"
    ),
    "fedora": Remedies("run `sudo dnf install gcc`", "run `sudo dnf install python3-devel`"),
    "arch": Remedies("run `sudo pacman -S base-devel`", "run `sudo pacman -S python`"),
}
_GENERAL_REMEDIES = Remedies(
    "install gcc or clang", "install the package that is usually named python3-dev or python3-devel"
)


def _remedies_for_this_system() -> Remedies:
    names = [sys.platform]
    with suppress(OSError):  # Only Linux has this file.
        release = platform.freedesktop_os_release()
        names += [release["ID"], *release.get("ID_LIKE", "").split()]
    return next((REMEDIES[name] for name in names if name in REMEDIES), _GENERAL_REMEDIES)


def _missing(what: str, remedy: str) -> PlatformError:
    return PlatformError(
        f"cstlm's engine cannot be compiled without {what}.\n\n"
        f"    To fix this, {remedy}, and try again.\n"
        "    Or install a wheel of cstlm, which needs no compiler: see docs/install.md.\n"
    )


class BuildWithCheck(build_ext):
    """The usual `build_ext`, which first compiles two files of one line each."""

    def _can_include(self, header: str) -> bool:
        with TemporaryDirectory() as folder:
            source = Path(folder, "check.c")
            source.write_text(f"#include <{header}>\n")
            try:
                self.compiler.compile([str(source)], output_dir=folder)
            except (CompileError, PlatformError, OSError):
                return False
        return True

    def build_extensions(self) -> None:
        remedies = _remedies_for_this_system()
        if sys.platform == "win32" and sys.maxsize < 2**32:  # portable.h uses 64-bit intrinsics.
            raise _missing("a 64-bit Python", "install one from https://www.python.org")
        if not self._can_include("stdlib.h"):
            raise _missing("a working C compiler", remedies.compiler)
        if not self._can_include("Python.h"):
            raise _missing("Python's header files", remedies.headers)
        super().build_extensions()

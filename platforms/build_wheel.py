"""Builds a wheel for Linux, Windows or macOS, on Linux: `python platforms/build_wheel.py windows`.

The compiler is the clang in the `ziglang` package, which includes the C library headers of all
three systems. Python's headers come from `fetch-conda-python`. setup.py does the build as usual,
and any warning from the compiler stops it.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]


class Target(NamedTuple):
    """A system to build for, as each tool names it."""

    zig_target: str
    conda_platform: str
    wheel_tag: str
    headers: str = "include/python3.11"  # the folder of Python.h in conda's package
    module_suffix: str = ".abi3.so"
    link_flags: str = ""
    wheel_folder: str = "dist"


TARGETS = {
    "linux": Target("x86_64-linux-gnu.2.17", "linux-64", "manylinux_2_17_x86_64"),
    "windows": Target(
        "x86_64-windows-gnu",
        "win-64",
        "win_amd64",
        headers="include",
        module_suffix=".pyd",
        link_flags="{python}/libs/python3.lib",
    ),
    # This wheel cannot be run here, so it is kept apart from the ones that may be handed out.
    "macos": Target(
        "aarch64-macos.11.0",
        "osx-arm64",
        "macosx_11_0_arm64",
        link_flags="-undefined dynamic_lookup",
        wheel_folder="build/macos",
    ),
}


def compiler_variables(target: Target, python: Path) -> dict[str, str]:
    """Return the environment variables that make setuptools compile for the target."""
    compiler = f"{sys.executable} -m ziglang cc -target {target.zig_target}"
    return {
        "CC": compiler,
        "CFLAGS": f"-DNDEBUG -fwrapv -Wall -Werror -I{python / target.headers}",
        "LDSHARED": f"{compiler} -shared -s {target.link_flags.format(python=python)}",
        "ARCHFLAGS": "-arch arm64" if "arm64" in target.wheel_tag else "-arch x86_64",
        "SETUPTOOLS_EXT_SUFFIX": target.module_suffix,
        "CSTLM_STABLE_ABI": "1",
    }


def build_wheel(name: str) -> None:
    """Build the wheel for one of the TARGETS. Only the modules that have changed are compiled."""
    target, folder = TARGETS[name], Path("build", name)
    python = folder / "python"
    subprocess.run(["platforms/fetch-conda-python", target.conda_platform, python], check=True)
    # setuptools keeps its copies of the package's files, even of those that were deleted since.
    for copy in (folder / "package").rglob("*"):
        if copy.is_file() and not copy.name.endswith(target.module_suffix):
            copy.unlink()
    settings = folder / "setup.cfg"
    settings.write_text(
        f"[build]\nbuild_base = {folder}\nbuild_lib = {folder / 'package'}\n"
        f"[bdist_wheel]\nplat_name = {target.wheel_tag}\n"
    )
    variables = compiler_variables(target, python) | {"DIST_EXTRA_CONFIG": str(settings)}
    command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run(
        [*command, "--wheel-dir", target.wheel_folder, "."], env=os.environ | variables, check=True
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build a wheel of cstlm for another system.")
    parser.add_argument("target", choices=TARGETS)
    os.chdir(ROOT)
    build_wheel(parser.parse_args().target)

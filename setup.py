"""Finds the packages and compiles the Cython modules. The rest is in pyproject.toml.

CSTLM_CHECKED=1 turns bounds checks on, in Cython's memoryviews and in `bounded` (portable.h).
CSTLM_SANITIZED=1 compiles the usual code with AddressSanitizer.
CSTLM_STABLE_ABI=1 uses only Python's stable ABI, so that one wheel serves every version of Python.
"""

import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

CHECKED = os.environ.get("CSTLM_CHECKED") == "1"
SANITIZER = ["-fsanitize=address", "-g1"] if os.environ.get("CSTLM_SANITIZED") == "1" else []
STABLE_ABI = os.environ.get("CSTLM_STABLE_ABI") == "1"
if CHECKED:
    BUILD_FOLDER = "build/checked"
elif SANITIZER:
    BUILD_FOLDER = "build/sanitized"
else:
    BUILD_FOLDER = "build/release"
JOBS = min(os.cpu_count() or 1, 16)  # Windows refuses a pool of more than 61 processes.
HEADER = Path("cstlm/succinct/portable.h")
# Cython's memoryview runtime is compiled once, into this module, and not into each of ours.
RUNTIME_MODULE = "cstlm._cython_runtime"
# The wheel has one top-level name, so the folders beside cstlm/ are installed inside it.
PACKAGE_FOLDERS = {
    "cstlm": "cstlm",
    "cstlm.sample_corpora": "sample_corpora",
    "cstlm.tui": "tui",
    "cstlm.tutorials": "tutorials",
}


def package_names() -> list[str]:
    """Return the name of every folder that has an __init__.py, as it is installed."""
    names = list(PACKAGE_FOLDERS)
    for package, folder in PACKAGE_FOLDERS.items():
        names += [f"{package}.{subpackage}" for subpackage in find_packages(folder)]
    return names


def compiler_flags() -> list[str]:
    """Return the flags for GCC or Clang. Microsoft's compiler needs none."""
    if sys.platform == "win32":
        return []
    # Fused multiply-add would round differently on aarch64, and in loops that should agree.
    flags = [
        "-O1" if CHECKED or SANITIZER else "-O2",
        "-g0",
        "-ffp-contract=off",
        "-Wno-sign-compare",
        "-Wno-unused-function",
        "-Wno-unused-const-variable",  # Cython leaves some docstrings unused.
    ]
    # numpy requires the popcnt instruction too. Clang refuses the flag when it compiles for ARM.
    target = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
    if sys.platform == "darwin" and ("x86_64" in target or "universal2" in target):
        flags += ["-Xarch_x86_64", "-mpopcnt"]  # One call may compile for both processors.
    elif "x86_64" in target:
        flags.append("-mpopcnt")
    return flags


def extension(name: str, source: str) -> Extension:
    macros: list[tuple[str, str | None]] = [("CSTLM_CHECKED", "1")] if CHECKED else []
    if STABLE_ABI:
        macros.append(("Py_LIMITED_API", "0x030B0000"))  # Python 3.11
    return Extension(
        name,
        [source],
        include_dirs=[HEADER.parent.as_posix()],
        depends=[HEADER.as_posix()],
        define_macros=macros,
        # A cross-compiler names the suffix itself, and setuptools would replace it.
        py_limited_api=STABLE_ABI and "SETUPTOOLS_EXT_SUFFIX" not in os.environ,
        extra_compile_args=compiler_flags() + SANITIZER,
        extra_link_args=SANITIZER,
    )


def compiled_modules() -> list[Extension]:
    """Translate every .pyx file to C, and return the extensions that setuptools will compile."""
    modules = [
        extension(".".join(source.with_suffix("").parts), source.as_posix())
        for source in sorted(Path("cstlm").rglob("*.pyx"))
    ]
    Path(BUILD_FOLDER, "cstlm").mkdir(parents=True, exist_ok=True)
    modules.append(extension(RUNTIME_MODULE, f"{BUILD_FOLDER}/cstlm/_cython_runtime.c"))
    return cythonize(
        modules,
        nthreads=JOBS,
        build_dir=BUILD_FOLDER,
        shared_utility_qualified_name=RUNTIME_MODULE,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    )


# Where Python does not fork, each of Cython's worker processes may import this file again.
if __name__ == "__main__":
    setup(
        packages=package_names(),
        package_dir=PACKAGE_FOLDERS,
        ext_modules=compiled_modules(),
        options={
            "build": {"build_base": BUILD_FOLDER},
            "build_ext": {"parallel": JOBS},
            "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {},
        },
    )

"""Measures `cstlm build --memory`: against an unlimited build and KenLM, and as the corpus grows.

A build that goes over its limit, or that writes a different index, ends the benchmark.
"""

import filecmp
import os
import shutil
import string
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import cstlm

from timing import Measurement, measure_in_turn, print_table, time_command
from workbench import CSTLM, Command, Workbench

_KERNEL_MEMORY = 420_000_000
_LINUX_MEMORY = 1_500_000_000
_COPIES = 10
_PATTERNS = ("EINVAL", "struct device * dev", "mutex_unlock ( & dev - > lock ) ;", "Linus Torvalds")


def _time_limited_build(text: Path, index: Path, memory: int) -> Measurement:
    """Time a build within `memory` bytes, and exit if its peak was higher."""
    command: Command = [CSTLM, "build", text, "-o", index, "--memory", str(memory)]
    run = time_command(command)
    if run.peak_bytes > memory:
        sys.exit(f"{text.name} took {run.peak_bytes:,.0f} bytes, and was given {memory:,}")
    return run


def _require_same_bytes(one: Path, other: Path) -> None:
    if not filecmp.cmp(one, other, shallow=False):
        sys.exit(f"{one} differs from {other}")


def _count_tokens(text: Path) -> int:
    """Return the number of tokens in a file, including a </s> for each line."""
    with text.open("rb") as file:
        return sum(len(line.split()) + 1 for line in file)


def _kernel_rows(bench: Workbench, rounds: int) -> list[list[str]]:
    """Compare a limited build of the kernel corpus with an unlimited one, and with `lmplz`."""
    index = bench.folder / "scratch.cstlm"
    contenders = {
        "limited": partial(
            _time_limited_build, bench.text("kernel", "train"), index, _KERNEL_MEMORY
        ),
        "the build in memory": partial(time_command, bench.build_command("kernel")),
        "`lmplz -o 5 -S` with the same memory": partial(
            time_command, bench.lmplz_command("kernel", 5, f"{_KERNEL_MEMORY}b")
        ),
    }
    runs = measure_in_turn(contenders, rounds)
    _require_same_bytes(index, bench.index("kernel"))
    index.unlink()
    bench.arpa.unlink()
    ours = runs.pop("limited")
    return [
        [
            f"kernel in {_KERNEL_MEMORY / 1e6:.0f} MB / {name}",
            f"**{ours.seconds / run.seconds:.2f}** ({ours.seconds:.1f} / {run.seconds:.1f} s)",
            f"{ours.peak_bytes / 1e6:.0f} / {run.peak_bytes / 1e6:.0f} MB",
        ]
        for name, run in runs.items()
    ]


def _growth_row(bench: Workbench, rounds: int) -> list[str]:
    """Compare the time per token on gcide with that on a corpus made of several copies of it.

    Each copy has its letters shifted, so that it adds new words and does not repeat the others.
    """
    small = bench.text("gcide", "train")
    large = bench.folder / "scratch.txt"
    index = bench.folder / "scratch.cstlm"
    letters = string.ascii_lowercase.encode()
    with large.open("wb") as file:
        for shift in range(_COPIES):
            shifted = bytes.maketrans(letters, letters[shift:] + letters[:shift])
            file.write(small.read_bytes().translate(shifted))
    tokens = {large: _COPIES * _count_tokens(small), small: _count_tokens(small)}
    contenders = {
        text.name: partial(_time_limited_build, text, index, memory=5 * count + 150_000_000)
        for text, count in tokens.items()
    }
    runs = list(measure_in_turn(contenders, rounds).values())
    large.unlink()
    index.unlink()
    large_ns, small_ns = (
        1e9 * run.seconds / n for run, n in zip(runs, tokens.values(), strict=True)
    )
    return [
        f"Time per token, {_COPIES} × gcide / gcide, each limited to 5 bytes per token + 150 MB",
        f"**{large_ns / small_ns:.2f}** ({large_ns:.0f} / {small_ns:.0f} ns)",
        " / ".join(f"{run.peak_bytes / 1e6:.0f}" for run in runs) + " MB",
    ]


def measure(bench: Workbench, rounds: int) -> None:
    rows = [*_kernel_rows(bench, rounds), _growth_row(bench, rounds)]
    print_table("Building in limited memory", ["Measure", "Time", "Peak"], rows)


def _count_with_grep(text: Path, pattern: str) -> int:
    """Count a pattern of whole tokens. grep misses overlapping matches, but _PATTERNS have none."""
    escaped = "".join(
        f"[{character}]" if character in "*()" else character for character in pattern
    )
    command = ["grep", "-aoP", f"(?<![^ ]){escaped}(?![^ ])", str(text)]
    result = subprocess.run(
        command, capture_output=True, check=True, env=os.environ | {"LC_ALL": "C"}
    )
    return result.stdout.count(b"\n")


def measure_all_of_linux(bench: Workbench) -> None:
    """Index all of Linux's source in limited memory, check a few counts, and print the costs."""
    text = bench.text("linux", "train")
    path = bench.index("linux")
    path.unlink(missing_ok=True)
    free_before = min_free = shutil.disk_usage(bench.folder).free
    # The build's temporary files have no names, so their size is found by watching the free space.
    with ThreadPoolExecutor() as pool:
        building = pool.submit(_time_limited_build, text, path, _LINUX_MEMORY)
        while not building.done():
            min_free = min(min_free, shutil.disk_usage(bench.folder).free)
            time.sleep(0.2)
    run = building.result()
    index = cstlm.Index.load(path)
    for pattern in _PATTERNS:
        ours, scanned = index.count(pattern), _count_with_grep(text, pattern)
        if ours != scanned:
            sys.exit(f"{pattern!r} is counted {ours} times, and a scan finds {scanned}")
    figures = {
        "Text": f"{text.stat().st_size / 1e9:.2f} GB",
        "Tokens": f"{_count_tokens(text) / 1e6:.0f} million",
        "Distinct words": f"{len(index.vocabulary) / 1e6:.1f} million",
        "`--memory`": f"{_LINUX_MEMORY / 1e9:.2f} GB",
        "Peak": f"{run.peak_bytes / 1e9:.2f} GB",
        "Time": f"{run.seconds:.0f} s",
        "Peak disk": f"{(free_before - min_free) / 1e9:.1f} GB",
        "Index": f"{path.stat().st_size / 1e9:.2f} GB",
    }
    print_table("All of Linux's source", [*figures], [[*figures.values()]])

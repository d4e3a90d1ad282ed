"""Building with --memory: beside the build in memory and KenLM's, and as the corpus grows."""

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

from timing import Run, in_turn, print_table, run_to_file
from workbench import CSTLM, Command, Workbench

_KERNEL_MEMORY = 420_000_000
_LINUX_MEMORY = 1_500_000_000
_COPIES = 10
_PATTERNS = ("EINVAL", "struct device * dev", "mutex_unlock ( & dev - > lock ) ;", "Linus Torvalds")


def _limited(text: Path, index: Path, memory: int) -> Run:
    command: Command = [CSTLM, "build", text, "-o", index, "--memory", str(memory)]
    run = run_to_file(command)
    if run.peak_bytes > memory:
        sys.exit(f"{text.name} took {run.peak_bytes:,.0f} bytes, and was given {memory:,}")
    return run


def _require_same(one: Path, other: Path) -> None:
    if not filecmp.cmp(one, other, shallow=False):
        sys.exit(f"{one} differs from {other}")


def _tokens(text: Path) -> int:
    """With one for each line's end."""
    with text.open("rb") as file:
        return sum(len(line.split()) + 1 for line in file)


def _kernel(bench: Workbench, rounds: int) -> list[list[str]]:
    index = bench.folder / "scratch.cstlm"
    contenders = {
        "limited": partial(_limited, bench.text("kernel", "train"), index, _KERNEL_MEMORY),
        "the build in memory": partial(run_to_file, bench.build_command("kernel")),
        "`lmplz -o 5 -S` with as much": partial(
            run_to_file, bench.lmplz_command("kernel", 5, f"{_KERNEL_MEMORY}b")
        ),
    }
    runs = in_turn(contenders, rounds)
    _require_same(index, bench.index("kernel"))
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


def _growth(bench: Workbench, rounds: int) -> list[str]:
    """Each copy has its letters shifted, so it brings new words and is no repeat."""
    small, large = bench.text("gcide", "train"), bench.folder / "scratch.txt"
    index, letters = bench.folder / "scratch.cstlm", string.ascii_lowercase.encode()
    with large.open("wb") as file:
        for shift in range(_COPIES):
            shifted = bytes.maketrans(letters, letters[shift:] + letters[:shift])
            file.write(small.read_bytes().translate(shifted))
    tokens = {large: _COPIES * _tokens(small), small: _tokens(small)}
    contenders = {
        text.name: partial(_limited, text, index, 5 * count + 150_000_000)
        for text, count in tokens.items()
    }
    runs = list(in_turn(contenders, rounds).values())
    large.unlink()
    index.unlink()
    more, fewer = (1e9 * run.seconds / n for run, n in zip(runs, tokens.values(), strict=True))
    return [
        f"Time a token, {_COPIES} × gcide / gcide, each in 5 bytes a token + 150 MB",
        f"**{more / fewer:.2f}** ({more:.0f} / {fewer:.0f} ns)",
        " / ".join(f"{run.peak_bytes / 1e6:.0f}" for run in runs) + " MB",
    ]


def measure(bench: Workbench, rounds: int) -> None:
    rows = [*_kernel(bench, rounds), _growth(bench, rounds)]
    print_table("Building in limited memory", ["Measure", "Time", "Peak"], rows)


def _scan(text: Path, pattern: str) -> int:
    """None of the patterns can overlap itself."""
    escaped = "".join(f"[{each}]" if each in "*()" else each for each in pattern)
    command = ["grep", "-aoP", f"(?<![^ ]){escaped}(?![^ ])", str(text)]
    found = subprocess.run(
        command, capture_output=True, check=True, env=os.environ | {"LC_ALL": "C"}
    )
    return found.stdout.count(b"\n")


def at_scale(bench: Workbench) -> None:
    text, path = bench.text("linux", "train"), bench.index("linux")
    path.unlink(missing_ok=True)
    before = least_free = shutil.disk_usage(bench.folder).free
    with ThreadPoolExecutor() as pool:  # temporary files have no names, so the disk is watched
        building = pool.submit(_limited, text, path, _LINUX_MEMORY)
        while not building.done():
            least_free = min(least_free, shutil.disk_usage(bench.folder).free)
            time.sleep(0.2)
    run, index = building.result(), cstlm.Index.load(path)
    for pattern in _PATTERNS:
        if (ours := index.count(pattern)) != (plain := _scan(text, pattern)):
            sys.exit(f"{pattern!r} is counted {ours} times, and a scan finds {plain}")
    figures = {
        "Text": f"{text.stat().st_size / 1e9:.2f} GB",
        "Tokens": f"{_tokens(text) / 1e6:.0f} million",
        "Different": f"{len(index.vocabulary) / 1e6:.1f} million",
        "`--memory`": f"{_LINUX_MEMORY / 1e9:.2f} GB",
        "Peak": f"{run.peak_bytes / 1e9:.2f} GB",
        "Time": f"{run.seconds:.0f} s",
        "Most disk": f"{(before - least_free) / 1e9:.1f} GB",
        "Index": f"{path.stat().st_size / 1e9:.2f} GB",
    }
    print_table("All of Linux's source", [*figures], [[*figures.values()]])

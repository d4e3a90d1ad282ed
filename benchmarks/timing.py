"""Times commands and function calls for the other benchmark modules, and prints their tables.

Each `time_*` function runs something once and returns a `Measurement`. `measure_in_turn` repeats
several such contenders, and takes the medians.
"""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryFile
from typing import NamedTuple

from workbench import BENCHMARKS_FOLDER, Command, Workbench


class Measurement(NamedTuple):
    """The cost and result of one run. A field that was not measured is 0."""

    seconds: float
    peak_bytes: float  # the peak resident memory of the whole process
    perplexity: float = 0.0
    tokens: float = 0
    added_bytes: float = 0  # how much the timed work raised that peak


# A new process inherits its parent's peak memory, so each command is started from this small
# program. It prints the command's seconds and peak bytes after the command's own output.
_LAUNCHER_PROGRAM = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss * 1024)
sys.exit(bool(status))
"""
_LAUNCHER: Command = [sys.executable, "-S", "-c", _LAUNCHER_PROGRAM]
_TAIL_BYTES = 100  # enough for the launcher's line


def time_call(work: Callable[[], object]) -> Measurement:
    """Time a function call in this process. Memory is not measured."""
    start = time.perf_counter()
    work()
    return Measurement(time.perf_counter() - start, peak_bytes=0)


def time_and_capture(command: Command, text: Path | None = None) -> tuple[Measurement, str]:
    """Time a command with the file `text` as its input, and also return all that it printed."""
    with TemporaryFile("w+") as output, Path(text or os.devnull).open("rb") as source:
        process = subprocess.run([*_LAUNCHER, *command], stdin=source, stdout=output, stderr=output)
        output.seek(0)
        printed, _, measured = output.read().rstrip().rpartition("\n")
    if process.returncode:
        sys.exit(f"{command} failed:\n{printed}")
    return Measurement(*map(float, measured.split())), printed


def time_command(command: Command, text: Path | None = None) -> Measurement:
    """Time a command with the file `text` as its input. Its output may be huge, and is not read."""
    with TemporaryFile() as output, Path(text or os.devnull).open("rb") as source:
        subprocess.run(
            [*_LAUNCHER, *command], stdin=source, stdout=output, stderr=output, check=True
        )
        output.seek(-min(output.tell(), _TAIL_BYTES), os.SEEK_END)
        return Measurement(*map(float, output.read().split()[-2:]))


def time_job(
    *arguments: object,
    script: Path = BENCHMARKS_FOLDER / "jobs.py",
    python_path: Path | None = None,
) -> Measurement:
    """Run a job of a script in a new process. It times itself, so start-up is excluded.

    Packages in the folder `python_path` take the place of the installed ones.
    """
    prefix = ["/usr/bin/env", f"PYTHONPATH={python_path}"] if python_path else []
    run, printed = time_and_capture([*prefix, sys.executable, script, *map(str, arguments)])
    return run._replace(**json.loads(printed.splitlines()[-1]))


def time_kenlm_query(
    bench: Workbench, corpus: str, order: int, structure: str = "trie"
) -> Measurement:
    """Time KenLM's `query` on the corpus's test text, and read the perplexity that it prints."""
    command: Command = [
        bench.kenlm("query"),
        "-v",
        "summary",
        bench.binary(corpus, order, structure),
    ]
    run, printed = time_and_capture(command, bench.text(corpus, "test"))
    summary = dict(re.findall(r"^(.+):\t(\S+)$", printed, re.MULTILINE))
    return run._replace(
        perplexity=float(summary["Perplexity including OOVs"]), tokens=int(summary["Tokens"])
    )


def measure_in_turn(
    contenders: Mapping[str, Callable[[], Measurement]], rounds: int
) -> dict[str, Measurement]:
    """Run each contender once in every round, and return the median of each field of its results.

    Taking turns spreads the machine's changing load over all contenders. Their order is shuffled,
    since one can leave the next a worse heap or colder caches.
    """
    runs: dict[str, list[Measurement]] = {name: [] for name in contenders}
    for round_number in range(rounds):
        for name in Random(round_number).sample([*contenders], len(contenders)):
            runs[name].append(contenders[name]())
            print(f"  {name}: {runs[name][-1].seconds:.3g} s", file=sys.stderr, flush=True)
    return {
        name: Measurement(*map(median, zip(*repeats, strict=True)))
        for name, repeats in runs.items()
    }


def require_same_perplexity(what: str, ours: float, theirs: float, tolerance: float = 1e-5) -> None:
    """Exit if two perplexities differ by more than a relative `tolerance`."""
    if abs(ours / theirs - 1) > tolerance:
        sys.exit(f"{what}: the perplexities differ, {ours} against {theirs}")


def print_table(title: str, headings: list[str], rows: list[list[str]]) -> None:
    """Print a Markdown table under a heading."""
    lines = [headings, ["---"] * len(headings), *rows]
    print(f"\n### {title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)


def print_columns(title: str, corner: str, columns: Mapping[str, Mapping[str, str]]) -> None:
    """Print a table from named columns, each of which maps the rows' labels to its cells.

    `corner` is the heading above the labels.
    """
    labels = next(iter(columns.values()))
    rows = [[label, *(column[label] for column in columns.values())] for label in labels]
    print_table(title, [corner, *columns], rows)

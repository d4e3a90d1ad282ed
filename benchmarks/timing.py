"""Runs contenders in turn, each in a process of its own, and takes medians."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryFile
from typing import NamedTuple

from workbench import HERE, Command, Workbench


class Run(NamedTuple):
    seconds: float
    peak_bytes: float
    perplexity: float = 0.0
    tokens: float = 0
    added_bytes: float = 0  # to the peak, by the work itself


# A process starts with its parent's peak memory, so a small one stands in between.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss * 1024)
sys.exit(bool(status))
"""


def run_process(command: Command, text: Path | None = None) -> tuple[Run, str]:
    launcher: Command = [sys.executable, "-S", "-c", _LAUNCHER]
    with TemporaryFile("w+") as output, Path(text or os.devnull).open("rb") as source:
        process = subprocess.run([*launcher, *command], stdin=source, stdout=output, stderr=output)
        output.seek(0)
        printed, _, measured = output.read().rstrip().rpartition("\n")
    if process.returncode:
        sys.exit(f"{command} failed:\n{printed}")
    return Run(*map(float, measured.split())), printed


def run_to_file(command: Command, text: Path | None = None) -> Run:
    """For one that prints too much to be read back."""
    launcher: Command = [sys.executable, "-S", "-c", _LAUNCHER]
    with TemporaryFile() as output, Path(text or os.devnull).open("rb") as source:
        subprocess.run(
            [*launcher, *command], stdin=source, stdout=output, stderr=output, check=True
        )
        output.seek(-min(output.tell(), 100), os.SEEK_END)
        return Run(*map(float, output.read().split()[-2:]))


def run_job(*arguments: object) -> Run:
    """One of jobs.py. It times itself, so Python's start-up is left out."""
    run, printed = run_process([sys.executable, HERE / "jobs.py", *map(str, arguments)])
    return run._replace(**json.loads(printed.splitlines()[-1]))


def run_query(bench: Workbench, corpus: str, order: int, structure: str = "trie") -> Run:
    command: Command = [
        bench.kenlm("query"),
        "-v",
        "summary",
        bench.binary(corpus, order, structure),
    ]
    run, printed = run_process(command, bench.text(corpus, "test"))
    found = dict(re.findall(r"^(.+):\t(\S+)$", printed, re.MULTILINE))
    return run._replace(
        perplexity=float(found["Perplexity including OOVs"]), tokens=int(found["Tokens"])
    )


def in_turn(contenders: Mapping[str, Callable[[], Run]], rounds: int) -> dict[str, Run]:
    """Taking turns spreads the machine's changing load over all contenders.

    Their order is shuffled, since one can leave the next a worse heap or colder caches.
    """
    runs: dict[str, list[Run]] = {name: [] for name in contenders}
    for number in range(rounds):
        for name in Random(number).sample([*contenders], len(contenders)):
            runs[name].append(contenders[name]())
            print(f"  {name}: {runs[name][-1].seconds:.2f} s", file=sys.stderr, flush=True)
    return {name: Run(*map(median, zip(*each, strict=True))) for name, each in runs.items()}


def check_agreement(what: str, ours: float, theirs: float, tolerance: float = 1e-5) -> None:
    if abs(ours / theirs - 1) > tolerance:
        sys.exit(f"{what}: the perplexities differ, {ours} against {theirs}")


def print_table(title: str, headings: list[str], rows: list[list[str]]) -> None:
    lines = [headings, ["---"] * len(headings), *rows]
    print(f"\n### {title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)

"""Repetitive text, whose matches are as long as the sentence: the cost of ten times the length."""

import random
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import cstlm

from timing import Run, in_turn, print_table, run_process
from workbench import Command

LENGTHS = 1_000, 10_000


def _corpora() -> dict[str, list[list[str]]]:
    """The query is the start of the first line."""
    line = random.Random(1).choices("abcdefgh", k=LENGTHS[-1])
    return {
        "`la` × 500,000": [["la"] * 500_000],
        "`la di` × 250,000": [["la", "di"] * 250_000],
        "50 equal lines": [line] * 50,
    }


def _by_states(model: cstlm.Model, text: str) -> None:
    state = cstlm.State()
    for word in text.split():
        model.BaseScore(state, word, state)


def _cpu_seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def _run(command: Command) -> Run:
    return run_process(command)[0]


def _growth(short: float, long: float, unit: str) -> str:
    return f"**{long / short:.1f}** ({long:,.0f} / {short:,.0f} {unit})"


def _column(index: Path, texts: list[str], rounds: int) -> dict[str, str]:
    model, cells = cstlm.Model(index), {}
    for name, job in {"`score`": model.score, "`BaseScore`": partial(_by_states, model)}.items():
        seconds = [median(_cpu_seconds(partial(job, t)) for _ in range(rounds)) for t in texts]
        cells[name] = _growth(*(1e3 * each for each in seconds), "ms")
    explain = [sys.executable, "-m", "cstlm", "explain", index]
    for name, flags in {"`cstlm explain`": [], "As JSON": ["--format", "json"]}.items():
        runs = in_turn(
            {str(len(t)): partial(_run, [*explain, t, *flags]) for t in texts}, rounds
        ).values()
        cells[name] = _growth(*(1e3 * run.seconds for run in runs), "ms")
        cells[f"{name}, peak"] = _growth(*(run.peak_bytes / 1e6 for run in runs), "MB")
    return cells


def measure(folder: Path, rounds: int) -> None:
    index, columns = folder / "repetitive.cstlm", {}
    for name, lines in _corpora().items():
        cstlm.Index.from_sentences([" ".join(line) for line in lines]).save(index)
        columns[name] = _column(index, [" ".join(lines[0][:n]) for n in LENGTHS], rounds)
    first, *_ = columns.values()
    rows = [[job, *(column[job] for column in columns.values())] for job in first]
    print_table("Repetitive text", ["10,000 tokens / 1,000", *columns], rows)

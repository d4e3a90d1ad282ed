"""Measures how the cost of scoring grows with a sentence's length, on very repetitive corpora.

There a match is as long as the sentence so far, which is the worst case at infinite order. Each
cell compares a sentence with one that is a tenth as long.
"""

import random
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import cstlm

from timing import Measurement, measure_in_turn, print_columns, time_and_capture

LENGTHS = 1_000, 10_000


def _corpora() -> dict[str, list[list[str]]]:
    """Return each corpus as lines of tokens. A prefix of its first line will be scored."""
    line = random.Random(1).choices("abcdefgh", k=LENGTHS[-1])
    return {
        "`la` × 500,000": [["la"] * 500_000],
        "`la di` × 250,000": [["la", "di"] * 250_000],
        "50 identical lines": [line] * 50,
    }


def _score_word_by_word(model: cstlm.Model, text: str) -> None:
    state = cstlm.State()
    for word in text.split():
        model.BaseScore(state, word, state)


def _cpu_seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def _time_explain(index: Path, text: str, flags: list[str]) -> Measurement:
    run, _ = time_and_capture([sys.executable, "-m", "cstlm", "explain", index, text, *flags])
    return run


def _format_growth(costs: list[float], unit: str) -> str:
    """Format the costs of the short and the long sentence, and their ratio."""
    short, long = costs
    return f"**{long / short:.1f}** ({long:,.0f} / {short:,.0f} {unit})"


def _column(index: Path, texts: list[str], rounds: int) -> dict[str, str]:
    """Return the table's cells for one corpus. `texts` are the short and the long sentence."""
    model = cstlm.Model(index)
    cells = {}
    jobs: dict[str, Callable[[str], object]] = {
        "`score`": model.score,
        "`BaseScore`": partial(_score_word_by_word, model),
    }
    for name, job in jobs.items():
        milliseconds = [
            1e3 * median(_cpu_seconds(partial(job, text)) for _ in range(rounds)) for text in texts
        ]
        cells[name] = _format_growth(milliseconds, "ms")
    for name, flags in {"`cstlm explain`": [], "As JSON": ["--format", "json"]}.items():
        contenders = {str(len(text)): partial(_time_explain, index, text, flags) for text in texts}
        runs = measure_in_turn(contenders, rounds).values()
        cells[name] = _format_growth([1e3 * run.seconds for run in runs], "ms")
        cells[f"{name}, peak"] = _format_growth([run.peak_bytes / 1e6 for run in runs], "MB")
    return cells


def measure(folder: Path, rounds: int) -> None:
    index = folder / "repetitive.cstlm"
    columns = {}
    for name, lines in _corpora().items():
        cstlm.Index.from_sentences([" ".join(line) for line in lines]).save(index)
        columns[name] = _column(index, [" ".join(lines[0][:n]) for n in LENGTHS], rounds)
    print_columns("Repetitive text", "10,000 tokens / 1,000", columns)

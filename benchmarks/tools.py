"""Measures the other commands on gcide: ARPA export, overlap, `check` and others.

Each `_*_row` function returns a row of the table: a label and a result.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

import cstlm
from cstlm.index.options import BuildOptions
from cstlm.index.rebuild import with_added_text
from cstlm.index.sources import build_from_sources
from cstlm.index.store import Store
from cstlm.model.index_api import store_of
from cstlm.text.files.byte_sources import TextSource

from timing import (
    Measurement,
    measure_in_turn,
    print_table,
    time_and_capture,
    time_call,
    time_command,
)
from workbench import CSTLM, Command, Workbench

_COPIES = 10
_CHECKED_SENTENCES = 100


def _arpa_row(bench: Workbench, rounds: int) -> list[str]:
    ours: Command = [CSTLM, "arpa", bench.index("gcide"), "--order", "5", "-o", bench.arpa]

    def run(command: Command) -> Measurement:
        measured, _ = time_and_capture(command)
        bench.arpa.unlink()
        return measured

    runs = measure_in_turn(
        {"arpa": lambda: run(ours), "lmplz": lambda: run(bench.lmplz_command("gcide", 5))}, rounds
    )
    arpa, lmplz = runs.values()
    times = f"{arpa.seconds:.1f} / {lmplz.seconds:.1f} s, {arpa.peak_bytes / 1e6:.0f} MB"
    return [
        "`cstlm arpa --order 5` / `lmplz -o 5`",
        f"**{arpa.seconds / lmplz.seconds:.2f}** ({times})",
    ]


def _overlap_row(bench: Workbench, rounds: int) -> list[str]:
    shared_arguments: Command = [
        bench.index("gcide"),
        bench.text("gcide", "test"),
        "--threads",
        "1",
    ]
    contenders = {
        "overlap": partial(time_command, [CSTLM, "overlap", *shared_arguments]),
        "score": partial(time_command, [CSTLM, "score", *shared_arguments, "--summary"]),
    }
    runs = measure_in_turn(contenders, rounds + 2)
    overlap, score = (run.seconds for run in runs.values())
    times = f"**{overlap / score:.2f}** ({overlap:.2f} / {score:.2f} s)"
    return ["`cstlm overlap` / `cstlm score --summary`, m = ∞", times]


def _added_text_row(bench: Workbench, rounds: int) -> list[str]:
    """Compare adding ten test sentences to the index with building an index from both texts."""
    lines = bench.text("gcide", "test").read_text(encoding="utf-8").splitlines(keepends=True)
    added, options = TextSource.from_text("added", "".join(lines[:10])), BuildOptions()
    store = Store.load(bench.index("gcide"))
    jobs = {
        "add": partial(with_added_text, store, added, options),
        "build": partial(build_from_sources, [bench.text("gcide", "train"), added], options),
    }
    runs = measure_in_turn({name: partial(time_call, job) for name, job in jobs.items()}, rounds)
    add, build = (run.seconds for run in runs.values())
    times = f"**{add / build:.2f}** ({add:.1f} / {build:.1f} s)"
    return ["Adding ten lines, as `--vs-added` does / building from both texts", times]


def _check_row(bench: Workbench, rounds: int) -> list[str]:
    """Time the slowest case of `cstlm.check`, in which no convention explains the numbers."""

    def job(corpus: str) -> Callable[[], Measurement]:
        model = cstlm.Model(bench.index(corpus))
        lines = bench.text(corpus, "test").read_text(encoding="utf-8").splitlines()
        sentences = [line for line in lines if line.strip()][:_CHECKED_SENTENCES]
        noise = np.random.default_rng(0).uniform(40, 90, len(sentences)).round(2)
        return partial(time_call, partial(cstlm.check, model, sentences, noise))

    runs = measure_in_turn({corpus: job(corpus) for corpus in ("gcide", "kjv")}, rounds)
    large, small = (run.seconds for run in runs.values())
    label = (
        f"`cstlm.check` of {_CHECKED_SENTENCES} numbers that nothing explains, on gcide / on kjv"
    )
    return [label, f"**{large / small:.2f}** ({large:.1f} / {small:.1f} s)"]


def _origins_row(bench: Workbench) -> list[str]:
    sizes = store_of(cstlm.Index.load(bench.index("gcide"))).part_sizes
    share = sizes["files and lines"] / sum(sizes.values())
    return ["Share of the index that stores each sentence's file and line", f"{share:.1%}"]


def _character_index_row(bench: Workbench) -> list[str]:
    def ratio(corpus: str) -> str:
        text = bench.text(corpus, "train")
        index_bytes = store_of(cstlm.Index.build(text, unit="char")).index_bytes
        return f"**{index_bytes / text.stat().st_size:.2f}**"

    return ["Index / text, by character, for kjv and gcide", f"{ratio('kjv')} and {ratio('gcide')}"]


def _summary_memory_row(bench: Workbench) -> list[str]:
    """Measure whether the memory for scoring stays constant as the text gets longer."""
    test = bench.text("gcide", "test")
    longer = bench.folder / "scratch.txt"
    longer.write_bytes(test.read_bytes() * _COPIES)
    command: Command = [CSTLM, "score", bench.index("gcide"), "--summary"]
    peaks = (time_and_capture(command, text)[0].peak_bytes / 1e6 for text in (test, longer))
    figures = " / ".join(f"{peak:.0f} MB" for peak in peaks)
    longer.unlink()
    return [f"Peak of `cstlm score --summary`, on the test text / {_COPIES} copies of it", figures]


def measure(bench: Workbench, rounds: int) -> None:
    rows = [
        _arpa_row(bench, rounds),
        _summary_memory_row(bench),
        _overlap_row(bench, rounds),
        _added_text_row(bench, rounds),
        _check_row(bench, rounds),
        _origins_row(bench),
        _character_index_row(bench),
    ]
    print_table("Other commands, on gcide", ["Measure", "Result"], rows)

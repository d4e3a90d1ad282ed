"""On gcide: next words, ARPA export, overlap, and scoring in constant memory."""

import time
from functools import partial
from statistics import median

import numpy as np

import cstlm
from cstlm.explanations.token_format import TokenFormatter
from cstlm.model.index_api import store_of

from timing import Run, in_turn, print_table, run_process, run_to_file
from workbench import CSTLM, Command, Workbench

_TRIES = 9
_COPIES = 10


def _next_words(bench: Workbench) -> list[list[str]]:
    index = cstlm.Index.load(bench.index("gcide"))
    model, formatter = cstlm.Model(index), TokenFormatter(store_of(index))
    model.next_words()  # the first call sorts the unigrams

    def milliseconds(context: str, bos: bool) -> float:
        starts = []
        for _ in range(_TRIES):
            starts.append(time.perf_counter())
            model.next_words(context, bos=bos)
        return 1e3 * float(np.median(np.diff([*starts, time.perf_counter()])))

    lines = bench.text("gcide", "test").read_text(encoding="utf-8").splitlines()[::100]
    halves = [" ".join(line.split()[: len(line.split()) // 2]) for line in lines]
    frequent = [formatter.store.words.word(symbol) for symbol in formatter.frequent_symbols]
    figures = {
        "the empty context": milliseconds("", False),
        "`<s>`": milliseconds("", True),
        "half a test sentence, the median": median(milliseconds(each, True) for each in halves),
        f"the slowest of the {len(frequent)} commonest words": max(
            milliseconds(each, False) for each in frequent
        ),
    }
    return [[f"Top 10 after {name}", f"{value:.1f} ms"] for name, value in figures.items()]


def _arpa(bench: Workbench, rounds: int) -> list[str]:
    ours: Command = [CSTLM, "arpa", bench.index("gcide"), "--order", "5", "-o", bench.arpa]

    def run(command: Command) -> Run:
        measured = run_process(command)[0]
        bench.arpa.unlink()
        return measured

    runs = in_turn(
        {"arpa": lambda: run(ours), "lmplz": lambda: run(bench.lmplz_command("gcide", 5))}, rounds
    )
    arpa, lmplz = runs.values()
    times = f"{arpa.seconds:.1f} / {lmplz.seconds:.1f} s, {arpa.peak_bytes / 1e6:.0f} MB"
    return [
        "`cstlm arpa --order 5` / `lmplz -o 5`",
        f"**{arpa.seconds / lmplz.seconds:.2f}** ({times})",
    ]


def _overlap(bench: Workbench, rounds: int) -> list[str]:
    given: Command = [bench.index("gcide"), bench.text("gcide", "test"), "--threads", "1"]
    commands: list[Command] = [[CSTLM, "overlap", *given], [CSTLM, "score", *given, "--summary"]]
    runs = in_turn({str(each[1]): partial(run_to_file, each) for each in commands}, rounds + 2)
    overlap, score = (run.seconds for run in runs.values())
    times = f"**{overlap / score:.2f}** ({overlap:.2f} / {score:.2f} s)"
    return ["`cstlm overlap` / `cstlm score --summary`, m = ∞", times]


def _origins(bench: Workbench) -> list[str]:
    sizes = store_of(cstlm.Index.load(bench.index("gcide"))).part_sizes
    share = sizes["files and lines"] / sum(sizes.values())
    return ["The share of the index that says where each sentence came from", f"{share:.1%}"]


def _summary_memory(bench: Workbench) -> list[str]:
    test, longer = bench.text("gcide", "test"), bench.folder / "scratch.txt"
    longer.write_bytes(test.read_bytes() * _COPIES)
    command: Command = [CSTLM, "score", bench.index("gcide"), "--summary"]
    peaks = (run_process(command, text)[0].peak_bytes / 1e6 for text in (test, longer))
    figures = " / ".join(f"{peak:.0f} MB" for peak in peaks)
    longer.unlink()
    return [f"Peak of `cstlm score --summary`, on the test text / {_COPIES} copies of it", figures]


def measure(bench: Workbench, rounds: int) -> None:
    rows = [*_next_words(bench), _arpa(bench, rounds), _summary_memory(bench)]
    rows += [_overlap(bench, rounds), _origins(bench)]
    print_table("Other commands, on gcide", ["Measure", "Result"], rows)

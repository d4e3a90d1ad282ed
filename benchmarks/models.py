"""Measures the other smoothing methods, tuning, mixtures, and the loading of ARPA files.

Each `_*_cells` function returns some cells of one corpus's column, by the label of their row.
"""

from collections.abc import Callable
from functools import partial

import cstlm
from cstlm.model.smoothing.settings import METHOD_NAMES
from cstlm.text.notes import redirect_notes

from timing import (
    Measurement,
    measure_in_turn,
    print_columns,
    require_same_perplexity,
    time_call,
    time_job,
)
from workbench import Workbench, run_setup_command

_TUNING_TOKENS = 100_000


def _contender(work: Callable[[], object]) -> Callable[[], Measurement]:
    """Return a function that times `work`, and discards any notes from the library."""

    def run() -> Measurement:
        with redirect_notes(lambda note: None):
            return time_call(work)

    return run


def _smoothing_cells(bench: Workbench, corpus: str, rounds: int) -> dict[str, str]:
    """Compare the scoring time of every other smoothing method with modified Kneser-Ney's."""
    index = cstlm.Index.load(bench.index(corpus))
    test = bench.text(corpus, "test")
    cells = {}

    def score(order: int | None, name: str) -> None:
        cstlm.Model(index, order, name).evaluate(test)

    for order in (3, None):
        names = [*METHOD_NAMES.split(", "), "kn:0.75"]
        runs = measure_in_turn(
            {name: _contender(partial(score, order, name)) for name in names}, rounds
        )
        mkn_seconds = runs.pop("mkn").seconds
        ratios = {name: run.seconds / mkn_seconds for name, run in runs.items()}
        slowest = max(ratios, key=ratios.__getitem__)
        cells[f"The slowest other method / `mkn`, m = {order or '∞'}"] = (
            f"**{ratios[slowest]:.2f}** (`{slowest}`; the fastest {min(ratios.values()):.2f})"
        )
    return cells


def _tuning_cells(bench: Workbench, corpus: str, rounds: int) -> dict[str, str]:
    """Measure what tuning on half the test text gains on the other half, and what tuning costs."""
    model = cstlm.Model(bench.index(corpus))
    lines = bench.text(corpus, "test").read_bytes().splitlines()
    first_half, second_half = lines[: len(lines) // 2], lines[len(lines) // 2 :]
    tuned_perplexity = model.tuned(first_half).evaluate(second_half).perplexity
    gain = 1 - tuned_perplexity / model.evaluate(second_half).perplexity
    sample = lines[: len(lines) * _TUNING_TOKENS // model.evaluate(lines).tokens]
    contenders = {
        "tune": _contender(partial(model.tuned, sample)),
        "score": _contender(partial(model.evaluate, sample)),
    }
    tune, score = measure_in_turn(contenders, rounds).values()
    return {
        "Perplexity reduction from tuning, m = ∞": f"**{gain:.2%}**",
        f"Tuning on up to {_TUNING_TOKENS:,} tokens / scoring them": (
            f"**{tune.seconds / score.seconds:.1f}** ({tune.seconds:.2f} s)"
        ),
    }


def _mixture_cells(bench: Workbench, corpus: str, other: str, rounds: int) -> dict[str, str]:
    """Compare the scoring time of a mixture of two corpora with that of its parts."""
    parts = [cstlm.Model(bench.index(name)) for name in (corpus, other)]
    test = bench.text(corpus, "test")
    models = {"own": parts[0], "other": parts[1], "mixture": cstlm.mix(parts)}
    runs = measure_in_turn(
        {name: _contender(partial(model.evaluate, test)) for name, model in models.items()}, rounds
    )
    ratio = runs["mixture"].seconds / (runs["own"].seconds + runs["other"].seconds)
    return {"A mixture of both corpora / the sum of its parts": f"**{ratio:.2f}**"}


def _arpa_cells(bench: Workbench, corpus: str, rounds: int) -> dict[str, str]:
    """Compare the time and memory that cstlm and KenLM take to load the same ARPA file."""
    run_setup_command(bench.lmplz_command(corpus, 5))
    load = partial(time_job, "load_arpa", bench.arpa, bench.text(corpus, "test"))
    ours, theirs = measure_in_turn(
        {"ours": load, "kenlm": partial(load, bench.kenlm_module())}, rounds
    ).values()
    bench.arpa.unlink()
    require_same_perplexity(f"{corpus}, ARPA", ours.perplexity, theirs.perplexity)

    def memory_ratio(our_bytes: float, their_bytes: float) -> str:
        ratio = our_bytes / their_bytes
        return f"**{ratio:.2f}** ({our_bytes / 1e6:.0f} / {their_bytes / 1e6:.0f} MB)"

    return {
        "Loading `lmplz -o 5`'s file / the `kenlm` module": (
            f"**{ours.seconds / theirs.seconds:.2f}** ({ours.seconds:.1f} / {theirs.seconds:.1f} s)"
        ),
        "Memory added by loading / the `kenlm` module": memory_ratio(
            ours.added_bytes, theirs.added_bytes
        ),
        "Peak memory of the process / the `kenlm` module": memory_ratio(
            ours.peak_bytes, theirs.peak_bytes
        ),
    }


def measure(bench: Workbench, rounds: int) -> None:
    columns = {
        corpus: _smoothing_cells(bench, corpus, rounds + 2)
        | _tuning_cells(bench, corpus, rounds)
        | _mixture_cells(bench, corpus, other, rounds + 2)
        | _arpa_cells(bench, corpus, rounds)
        for corpus, other in (("kjv", "gcide"), ("gcide", "kjv"))
    }
    print_columns("Methods, tuning, mixtures and ARPA files", "Measure", columns)

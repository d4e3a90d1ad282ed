"""The other methods, tuning, mixtures, and reading ARPA files."""

import time
from collections.abc import Callable
from functools import partial

import cstlm
from cstlm.model.smoothing.settings import METHOD_NAMES
from cstlm.text.notes import listening

from timing import Run, check_agreement, in_turn, print_table, run_job
from workbench import Workbench, prepare

_TUNING_TOKENS = 100_000


def _timed(work: Callable[[], object]) -> Callable[[], Run]:
    def run() -> Run:
        start = time.perf_counter()
        with listening(lambda note: None):
            work()
        return Run(time.perf_counter() - start, 0)

    return run


def _methods(bench: Workbench, corpus: str, rounds: int) -> dict[str, str]:
    index, test, found = cstlm.Index.load(bench.index(corpus)), bench.text(corpus, "test"), {}

    def score(order: int | None, name: str) -> None:
        cstlm.Model(index, order, name).evaluate(test)

    for order in (3, None):
        names = [*METHOD_NAMES.split(", "), "kn:0.75"]
        runs = in_turn({name: _timed(partial(score, order, name)) for name in names}, rounds)
        own = runs.pop("mkn").seconds
        ratios = {name: run.seconds / own for name, run in runs.items()}
        slowest = max(ratios, key=ratios.__getitem__)
        found[f"The slowest other method / `mkn`, m = {order or '∞'}"] = (
            f"**{ratios[slowest]:.2f}** (`{slowest}`; the quickest {min(ratios.values()):.2f})"
        )
    return found


def _tuning(bench: Workbench, corpus: str, rounds: int) -> dict[str, str]:
    model, lines = (
        cstlm.Model(bench.index(corpus)),
        bench.text(corpus, "test").read_bytes().splitlines(),
    )
    first, second = lines[: len(lines) // 2], lines[len(lines) // 2 :]
    gain = 1 - model.tuned(first).evaluate(second).perplexity / model.evaluate(second).perplexity
    some = lines[: len(lines) * _TUNING_TOKENS // model.evaluate(lines).tokens]
    work = {"tune": partial(model.tuned, some), "score": partial(model.evaluate, some)}
    tune, score = in_turn({name: _timed(each) for name, each in work.items()}, rounds).values()
    return {
        "Fall in perplexity by tuning, m = ∞": f"**{gain:.2%}**",
        f"Tuning on up to {_TUNING_TOKENS:,} tokens / scoring them": (
            f"**{tune.seconds / score.seconds:.1f}** ({tune.seconds:.2f} s)"
        ),
    }


def _mixture(bench: Workbench, corpus: str, other: str, rounds: int) -> dict[str, str]:
    parts, test = (
        [cstlm.Model(bench.index(each)) for each in (corpus, other)],
        bench.text(corpus, "test"),
    )
    models = {"own": parts[0], "other": parts[1], "mixture": cstlm.mix(parts)}
    runs = in_turn(
        {name: _timed(partial(each.evaluate, test)) for name, each in models.items()}, rounds
    )
    ratio = runs["mixture"].seconds / (runs["own"].seconds + runs["other"].seconds)
    return {"A mixture of both corpora / the sum of its parts": f"**{ratio:.2f}**"}


def _arpa(bench: Workbench, corpus: str, rounds: int) -> dict[str, str]:
    prepare(bench.lmplz_command(corpus, 5))
    load = partial(run_job, "load_arpa", bench.arpa, bench.text(corpus, "test"))
    ours, theirs = in_turn(
        {"ours": load, "kenlm": partial(load, bench.kenlm_module())}, rounds
    ).values()
    bench.arpa.unlink()
    check_agreement(f"{corpus}, ARPA", ours.perplexity, theirs.perplexity)

    def memory(own: float, other: float) -> str:
        return f"**{own / other:.2f}** ({own / 1e6:.0f} / {other / 1e6:.0f} MB)"

    return {
        "Loading `lmplz -o 5`'s file / the `kenlm` module": (
            f"**{ours.seconds / theirs.seconds:.2f}** ({ours.seconds:.1f} / {theirs.seconds:.1f} s)"
        ),
        "The memory that loading adds, likewise": memory(ours.added_bytes, theirs.added_bytes),
        "The peak of the whole process, with numpy in ours": memory(
            ours.peak_bytes, theirs.peak_bytes
        ),
    }


def measure(bench: Workbench, rounds: int) -> None:
    columns = {
        corpus: _methods(bench, corpus, rounds + 2)
        | _tuning(bench, corpus, rounds)
        | _mixture(bench, corpus, other, rounds + 2)
        | _arpa(bench, corpus, rounds)
        for corpus, other in (("kjv", "gcide"), ("gcide", "kjv"))
    }
    rows = [[name, *(column[name] for column in columns.values())] for name in columns["kjv"]]
    print_table("Methods, tuning, mixtures and ARPA files", ["Measure", *columns], rows)

"""Compares cstlm with KenLM in building time, model size, scoring speed and start-up time.

`measure` returns the measurements for one corpus by name, and `report` prints them as a table.
`paper_experiments.py` reuses some of them for its plots.
"""

import sys
from collections.abc import Callable
from functools import partial

from jobs import SCORING_LOOPS
from timing import (
    Measurement,
    measure_in_turn,
    print_columns,
    require_same_perplexity,
    time_command,
    time_job,
    time_kenlm_query,
)
from workbench import CSTLM, Command, Workbench

_FORMATS = ("table", "json", "kenlm")
_ORDERS = (5, 10)


def _measure_building(bench: Workbench, corpus: str, rounds: int) -> dict[str, Measurement]:
    commands = {"build": bench.build_command(corpus), "lmplz": bench.lmplz_command(corpus, 5)}
    runs = measure_in_turn(
        {name: partial(time_command, command) for name, command in commands.items()}, rounds
    )
    bench.arpa.unlink()
    return runs


def _measure_evaluating(bench: Workbench, corpus: str, rounds: int) -> dict[str, Measurement]:
    """Time `Model.evaluate` and KenLM's `query`, and check that their perplexities agree."""
    # The job's remaining arguments are the order and the number of threads.
    evaluate = partial(time_job, "evaluate", bench.index(corpus), bench.text(corpus, "test"))
    contenders: dict[str, Callable[[], Measurement]] = {}
    for order in _ORDERS:
        contenders[f"m={order}"] = partial(evaluate, order, 1)
        for structure in ("probing", "trie"):
            contenders[f"{structure} m={order}"] = partial(
                time_kenlm_query, bench, corpus, order, structure
            )
    contenders |= {"m=inf": partial(evaluate, "inf", 1), "2 threads": partial(evaluate, 10, 2)}
    measure_in_turn(contenders, rounds=1)  # This warms the disk cache for both sides.
    runs = measure_in_turn(contenders, rounds)
    for order in _ORDERS:
        ours, theirs = runs[f"m={order}"], runs[f"probing m={order}"]
        require_same_perplexity(f"{corpus}, m = {order}", ours.perplexity, theirs.perplexity)
    require_same_perplexity(
        "two threads", runs["m=10"].perplexity, runs["2 threads"].perplexity, tolerance=0
    )
    return runs


def _measure_printing(bench: Workbench, corpus: str, rounds: int) -> dict[str, Measurement]:
    """Time `cstlm score` in each format, and KenLM's `query`, as they print every token's score."""
    test = bench.text(corpus, "test")
    score: Command = [CSTLM, "score", bench.index(corpus), test, "--order", "5", "--threads", "1"]
    contenders = {name: partial(time_command, [*score, "--format", name]) for name in _FORMATS}
    query: Command = [bench.kenlm("query"), bench.binary(corpus, 5, "trie")]
    return measure_in_turn(contenders | {"query": partial(time_command, query, test)}, rounds)


def _measure_python_loops(bench: Workbench, corpus: str, rounds: int) -> dict[str, Measurement]:
    """Time the same Python loops over `cstlm.kenlm` and over KenLM's own module."""
    test, trie = bench.text(corpus, "test"), bench.binary(corpus, 5, "trie")
    contenders: dict[str, Callable[[], Measurement]] = {}
    for call in SCORING_LOOPS:
        contenders[call] = partial(time_job, "loop", call, bench.index(corpus), test)
        contenders[f"kenlm {call}"] = partial(
            time_job, "loop", call, trie, test, bench.kenlm_module()
        )
    runs = measure_in_turn(contenders, rounds)
    for call in SCORING_LOOPS:
        require_same_perplexity(
            f"{corpus}, {call}", runs[call].perplexity, runs[f"kenlm {call}"].perplexity
        )
    return runs


def _measure_start_up(bench: Workbench, corpus: str, rounds: int) -> dict[str, Measurement]:
    """Time two quick commands, and the least that Python could take for each."""
    commands: dict[str, Command] = {
        "help": [CSTLM, "--help"],
        "pass": [sys.executable, "-c", "pass"],
        "count": [CSTLM, "count", bench.index(corpus), "the"],
        "numpy": [sys.executable, "-c", "import numpy"],
    }
    return measure_in_turn(
        {name: partial(time_command, command) for name, command in commands.items()}, 4 * rounds
    )


def measure(bench: Workbench, corpus: str, rounds: int) -> dict[str, Measurement]:
    """Return all the measurements for one corpus. This also builds the corpus's index."""
    for order in _ORDERS:
        bench.binary(corpus, order, "probing")  # Make KenLM's models before any timing starts.
    runs = _measure_building(bench, corpus, rounds)
    for measure_part in (
        _measure_evaluating,
        _measure_printing,
        _measure_python_loops,
        _measure_start_up,
    ):
        runs |= measure_part(bench, corpus, rounds + 2)
    return runs


def count_words(bench: Workbench, corpus: str) -> int:
    with bench.text(corpus, "train").open("rb") as file:
        return sum(line.count(b" ") + 1 for line in file)


def _column(bench: Workbench, corpus: str, runs: dict[str, Measurement]) -> dict[str, str]:
    """Return the table's cells for one corpus, by the label of their row."""
    tokens = runs["m=5"].tokens
    index_bytes = bench.index(corpus).stat().st_size

    def time_ratio(ours: str, theirs: str, divisor: float = tokens / 1e9, unit: str = "ns") -> str:
        """Format two runs' times and their ratio. By default the times are in ns per token."""
        our_seconds, their_seconds = runs[ours].seconds, runs[theirs].seconds
        digits = 1 if unit == "s" else 0
        times = f"{our_seconds / divisor:,.{digits}f} / {their_seconds / divisor:,.{digits}f}"
        return f"**{our_seconds / their_seconds:.2f}** ({times} {unit})"

    def size_ratio(ours: float, theirs: float) -> str:
        return f"**{ours / theirs:.2f}** ({ours / 1e6:,.1f} / {theirs / 1e6:,.0f} MB)"

    def kenlm_bytes(order: int, structure: str) -> int:
        return bench.binary(corpus, order, structure).stat().st_size

    def kenlm_sizes(structure: str) -> str:
        megabytes = (f"{kenlm_bytes(order, structure) / 1e6:,.0f}" for order in _ORDERS)
        return " / ".join(megabytes) + " MB"

    return {
        "Build / `lmplz -o 5`": time_ratio("build", "lmplz", divisor=1, unit="s"),
        "Build's peak memory": f"{runs['build'].peak_bytes / 1e6:,.0f} MB",
        "Index / text": size_ratio(index_bytes, bench.text(corpus, "train").stat().st_size),
        **{
            f"KenLM's {structure}, m = 5 / m = 10": kenlm_sizes(structure)
            for structure in ("trie", "probing")
        },
        **{
            f"`evaluate` / probing, m = {m}": time_ratio(f"m={m}", f"probing m={m}")
            for m in _ORDERS
        },
        "`evaluate`, m = ∞ / probing, m = 10": time_ratio("m=inf", "probing m=10"),
        **{f"`evaluate` / trie, m = {m}": time_ratio(f"m={m}", f"trie m={m}") for m in _ORDERS},
        "One thread / two, m = 10": time_ratio("m=10", "2 threads"),
        "Memory that `evaluate` adds / the probing file, m = 5": size_ratio(
            runs["m=5"].added_bytes, kenlm_bytes(5, "probing")
        ),
        **{
            f"`cstlm score --format {name}` / the trie's `query`": time_ratio(name, "query")
            for name in _FORMATS
        },
        **{
            f"`{call}` in a loop / the `kenlm` module's trie": time_ratio(
                call, f"kenlm {call}", runs[call].tokens / 1e9
            )
            for call in SCORING_LOOPS
        },
        "`cstlm --help` / `python -c pass`": time_ratio("help", "pass", divisor=1e-3, unit="ms"),
        "`cstlm count` / `python -c 'import numpy'`": time_ratio(
            "count", "numpy", divisor=1e-3, unit="ms"
        ),
        "Perplexity, m = 5 / 10 / ∞": " / ".join(
            f"{runs[name].perplexity:.4f}" for name in ("m=5", "m=10", "m=inf")
        ),
    }


def report(bench: Workbench, results: dict[str, dict[str, Measurement]]) -> None:
    """Print the table, given the result of `measure` for each corpus."""
    columns = {corpus: _column(bench, corpus, runs) for corpus, runs in results.items()}
    print_columns("Compared with KenLM", "Measure", columns)

"""cstlm beside KenLM: building, size and scoring."""

import sys
from collections.abc import Callable
from functools import partial

from jobs import LOOPS

from timing import Run, check_agreement, in_turn, print_table, run_job, run_query, run_to_file
from workbench import CSTLM, Command, Workbench

_FORMATS = ("table", "json", "kenlm")
_ORDERS = (5, 10)


def building(bench: Workbench, corpus: str, rounds: int) -> dict[str, Run]:
    commands = {"build": bench.build_command(corpus), "lmplz": bench.lmplz_command(corpus, 5)}
    runs = in_turn({name: partial(run_to_file, each) for name, each in commands.items()}, rounds)
    bench.arpa.unlink()
    return runs


def evaluating(bench: Workbench, corpus: str, rounds: int) -> dict[str, Run]:
    evaluate = partial(run_job, "evaluate", bench.index(corpus), bench.text(corpus, "test"))
    contenders: dict[str, Callable[[], Run]] = {}
    for order in _ORDERS:
        contenders[f"m={order}"] = partial(evaluate, order, 1)
        for structure in ("probing", "trie"):
            contenders[f"{structure} m={order}"] = partial(
                run_query, bench, corpus, order, structure
            )
    contenders |= {"m=inf": partial(evaluate, "inf", 1), "2 threads": partial(evaluate, 10, 2)}
    in_turn(contenders, 1)  # so that neither side has to read from the disk
    runs = in_turn(contenders, rounds)
    for order in _ORDERS:
        ours, theirs = runs[f"m={order}"], runs[f"probing m={order}"]
        check_agreement(f"{corpus}, m = {order}", ours.perplexity, theirs.perplexity)
    check_agreement("two threads", runs["m=10"].perplexity, runs["2 threads"].perplexity, 0)
    return runs


def printing(bench: Workbench, corpus: str, rounds: int) -> dict[str, Run]:
    test = bench.text(corpus, "test")
    score: Command = [CSTLM, "score", bench.index(corpus), test, "--order", "5", "--threads", "1"]
    contenders = {each: partial(run_to_file, [*score, "--format", each]) for each in _FORMATS}
    query: Command = [bench.kenlm("query"), bench.binary(corpus, 5, "trie")]
    return in_turn(contenders | {"query": partial(run_to_file, query, test)}, rounds)


def looping(bench: Workbench, corpus: str, rounds: int) -> dict[str, Run]:
    test, trie = bench.text(corpus, "test"), bench.binary(corpus, 5, "trie")
    contenders: dict[str, Callable[[], Run]] = {}
    for call in LOOPS:
        contenders[call] = partial(run_job, "loop", call, bench.index(corpus), test)
        contenders[f"kenlm {call}"] = partial(
            run_job, "loop", call, trie, test, bench.kenlm_module()
        )
    runs = in_turn(contenders, rounds)
    for call in LOOPS:
        check_agreement(
            f"{corpus}, {call}", runs[call].perplexity, runs[f"kenlm {call}"].perplexity
        )
    return runs


def starting(bench: Workbench, corpus: str, rounds: int) -> dict[str, Run]:
    commands: dict[str, Command] = {
        "help": [CSTLM, "--help"],
        "pass": [sys.executable, "-c", "pass"],
        "count": [CSTLM, "count", bench.index(corpus), "the"],
        "numpy": [sys.executable, "-c", "import numpy"],
    }
    return in_turn(
        {name: partial(run_to_file, each) for name, each in commands.items()}, 4 * rounds
    )


def measure(bench: Workbench, corpus: str, rounds: int) -> dict[str, Run]:
    for order in _ORDERS:
        bench.binary(corpus, order, "probing")
    runs = building(bench, corpus, rounds)
    for part in (evaluating, printing, looping, starting):
        runs |= part(bench, corpus, rounds + 2)
    return runs


def count_words(bench: Workbench, corpus: str) -> int:
    with bench.text(corpus, "train").open("rb") as file:
        return sum(line.count(b" ") + 1 for line in file)


def _column(bench: Workbench, corpus: str, runs: dict[str, Run]) -> dict[str, str]:
    tokens = runs["m=5"].tokens
    index_bytes = bench.index(corpus).stat().st_size

    def beside(ours: str, theirs: str, count: float = tokens / 1e9, unit: str = "ns") -> str:
        one, other = runs[ours].seconds, runs[theirs].seconds
        digits = 1 if unit == "s" else 0
        return (
            f"**{one / other:.2f}** ({one / count:,.{digits}f} / {other / count:,.{digits}f} "
            f"{unit})"
        )

    def share(ours: float, theirs: float) -> str:
        return f"**{ours / theirs:.2f}** ({ours / 1e6:,.1f} / {theirs / 1e6:,.0f} MB)"

    def size(order: int, structure: str) -> int:
        return bench.binary(corpus, order, structure).stat().st_size

    return {
        "Build / `lmplz -o 5`": beside("build", "lmplz", 1, "s"),
        "Build's peak memory": f"{runs['build'].peak_bytes / 1e6:,.0f} MB",
        "Index / text": share(index_bytes, bench.text(corpus, "train").stat().st_size),
        **{
            f"KenLM's {each}, m = 5 / m = 10": " / ".join(
                f"{size(order, each) / 1e6:,.0f}" for order in _ORDERS
            )
            + " MB"
            for each in ("trie", "probing")
        },
        **{f"`evaluate` / probing, m = {m}": beside(f"m={m}", f"probing m={m}") for m in _ORDERS},
        "`evaluate`, m = ∞ / probing, m = 10": beside("m=inf", "probing m=10"),
        **{f"`evaluate` / trie, m = {m}": beside(f"m={m}", f"trie m={m}") for m in _ORDERS},
        "One thread / two, m = 10": beside("m=10", "2 threads"),
        "Memory that `evaluate` adds / the probing file, m = 5": share(
            runs["m=5"].added_bytes, size(5, "probing")
        ),
        **{
            f"`cstlm score --format {each}` / the trie's `query`": beside(each, "query")
            for each in _FORMATS
        },
        **{
            f"`{call}` in a loop / the `kenlm` module's trie": beside(
                call, f"kenlm {call}", runs[call].tokens / 1e9
            )
            for call in LOOPS
        },
        "`cstlm --help` / `python -c pass`": beside("help", "pass", 1e-3, "ms"),
        "`cstlm count` / `python -c 'import numpy'`": beside("count", "numpy", 1e-3, "ms"),
        "Perplexity, m = 5 / 10 / ∞": " / ".join(
            f"{runs[name].perplexity:.4f}" for name in ("m=5", "m=10", "m=inf")
        ),
    }


def report(bench: Workbench, results: dict[str, dict[str, Run]]) -> None:
    columns = [_column(bench, corpus, runs) for corpus, runs in results.items()]
    rows = [[measure, *(column[measure] for column in columns)] for measure in columns[0]]
    print_table("Beside KenLM", ["Measure", *results], rows)

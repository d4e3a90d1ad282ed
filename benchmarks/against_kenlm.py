"""cstlm beside KenLM: building, size and scoring."""

from functools import partial

from timing import Run, check_agreement, in_turn, print_table, run_job, run_process, run_query
from workbench import CSTLM, Command, Workbench


def _whole_process(command: Command) -> Run:
    return run_process(command)[0]


def measure(bench: Workbench, corpus: str, rounds: int) -> dict[str, Run]:
    tries = {order: bench.binary(corpus, order, "trie") for order in (5, 10)}
    runs = in_turn(
        {
            "build": partial(_whole_process, bench.build_command(corpus)),
            "lmplz": partial(_whole_process, bench.lmplz_command(corpus, 5)),
        },
        rounds,
    )
    bench.arpa.unlink()
    index, test = bench.index(corpus), bench.text(corpus, "test")
    evaluate = partial(run_job, "evaluate", index, test)
    for order in tries:  # so that neither side has to read from the disk
        run_query(bench, corpus, order)
    command: Command = [CSTLM, "score", index, test, "--summary", "--order", "5", "--threads", "1"]
    runs |= in_turn(
        {
            "m=5": partial(evaluate, 5, 1),
            "query m=5": partial(run_query, bench, corpus, 5),
            "command m=5": partial(_whole_process, command),
            "query m=10": partial(run_query, bench, corpus, 10),
            "m=10": partial(evaluate, 10, 1),
            "m=10, 2 threads": partial(evaluate, 10, 2),
            "m=inf": partial(evaluate, "inf", 1),
            "loop": partial(run_job, "score_loop", index, test),
            "kenlm loop": partial(run_job, "score_loop", tries[5], test, bench.kenlm_module()),
        },
        rounds + 2,
    )
    for ours, theirs in (("m=5", "query m=5"), ("m=10", "query m=10"), ("loop", "kenlm loop")):
        check_agreement(f"{corpus}, {ours}", runs[ours].perplexity, runs[theirs].perplexity)
    check_agreement("two threads", runs["m=10"].perplexity, runs["m=10, 2 threads"].perplexity, 0)
    return runs


def count_words(bench: Workbench, corpus: str) -> int:
    with bench.text(corpus, "train").open("rb") as file:
        return sum(line.count(b" ") + 1 for line in file)


def _column(bench: Workbench, corpus: str, runs: dict[str, Run]) -> dict[str, str]:
    words, tokens = count_words(bench, corpus), runs["m=5"].tokens
    index_bytes = bench.index(corpus).stat().st_size

    def ratio(ours: str, theirs: str) -> str:
        return f"{runs[ours].seconds / runs[theirs].seconds:.2f}"

    def per_token(ours: str, theirs: str, count: float = tokens) -> str:
        times = (f"{1e9 * runs[name].seconds / count:,.0f}" for name in (ours, theirs))
        return f"**{ratio(ours, theirs)}** ({' / '.join(times)} ns)"

    build, lmplz = runs["build"], runs["lmplz"]
    return {
        "Build / `lmplz -o 5` (≤ 0.4)": (
            f"**{ratio('build', 'lmplz')}** ({build.seconds:.1f} / {lmplz.seconds:.1f} s)"
        ),
        "Build's peak memory / (16 B a word + 100 MB) (≤ 1)": (
            f"**{build.peak_bytes / (16 * words + 1e8):.2f}** ({build.peak_bytes / 1e6:,.0f} MB)"
        ),
        "Build time a word": f"{1e9 * build.seconds / words:,.0f} ns",
        "Index / text (≤ 1.25)": (
            f"**{index_bytes / bench.text(corpus, 'train').stat().st_size:.2f}** "
            f"({index_bytes / 1e6:,.1f} MB)"
        ),
        "KenLM's trie, m = 5 / m = 10": " / ".join(
            f"{bench.binary(corpus, order, 'trie').stat().st_size / 1e6:,.0f} MB"
            for order in (5, 10)
        ),
        "Load + `evaluate` / `query`, m = 5 (≤ 1.2)": per_token("m=5", "query m=5"),
        "Load + `evaluate` / `query`, m = 10 (≤ 1.0)": per_token("m=10", "query m=10"),
        "`cstlm score` with Python's start-up / `query`, m = 5": ratio("command m=5", "query m=5"),
        "One thread / two, m = 10 (≥ 1.7)": per_token("m=10", "m=10, 2 threads"),
        "m = ∞ / m = 10 (≤ 3; kernel ≤ 10)": per_token("m=inf", "m=10"),
        "`score` in a loop / `kenlm`'s, m = 5 (≤ 1.5)": (
            per_token("loop", "kenlm loop", runs["loop"].tokens)
        ),
        "Perplexity, m = 5 / 10 / ∞": " / ".join(
            f"{runs[name].perplexity:.4f}" for name in ("m=5", "m=10", "m=inf")
        ),
    }


def report(bench: Workbench, results: dict[str, dict[str, Run]]) -> None:
    columns = [_column(bench, corpus, runs) for corpus, runs in results.items()]
    rows = [[measure, *(column[measure] for column in columns)] for measure in columns[0]]
    print_table("Beside KenLM", ["Measure (target)", *results], rows)

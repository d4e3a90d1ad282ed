"""The paper's experiments, on these corpora."""

import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt

import cstlm
from cstlm.model.index_api import store_of
from cstlm.model.index_scorer import IndexScorer

from against_kenlm import count_words
from timing import Run, in_turn, print_table, run_job, run_query
from workbench import Workbench

Series = Mapping[str, Sequence[float]]


def plot(path: Path, axis: str, points: Sequence[object], panels: Mapping[str, Series]) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "cstlm"})
    figure, axes = plt.subplots(1, len(panels), figsize=(9, 3), layout="constrained")
    for panel, (title, series) in zip(axes, panels.items(), strict=True):
        for label, values in series.items():
            panel.plot([str(point) for point in points[: len(values)]], values, "o-", label=label)
        panel.set(title=title, xlabel=axis, ylim=(0, None))
        panel.spines[["top", "right"]].set_visible(False)
        panel.legend(frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def _timed(work: Callable[[], object]) -> Run:
    start = time.perf_counter()
    work()
    return Run(time.perf_counter() - start, 0)


def cache_and_reuse(bench: Workbench, rounds: int) -> None:
    """Figure 3 and section 4.3, with Algorithm 3 as written: word by word, with no table."""
    store = store_of(cstlm.Index.load(bench.index("gcide")))
    lines = bench.text("gcide", "test").read_text(encoding="utf-8").splitlines()
    symbols, _ = IndexScorer(store).encode_sentence(" </s> ".join(lines[1000:2000]))
    rows = []
    for smoothing in ("kn", "mkn"):
        for order in (3, 5, 10):

            def scorer(tokens: int, engine: IndexScorer) -> Run:
                run = _timed(lambda: engine.word_scorer(symbols).score(1, tokens + 1))
                return run._replace(seconds=run.seconds / tokens)

            def engine_with(
                order: int = order, smoothing: str = smoothing, **off: bool
            ) -> IndexScorer:
                return IndexScorer(store, order, smoothing, **off)

            runs = in_turn(
                {
                    "both": partial(scorer, len(symbols) - 1, engine_with()),
                    "no reuse": partial(scorer, len(symbols) - 1, engine_with(reuse=False)),
                    "no cache": partial(scorer, 300, engine_with(cache=False)),
                },
                rounds,
            )
            both, no_reuse, no_cache = (1e6 * run.seconds for run in runs.values())
            gains = [f"{no_cache / both:,.0f} ×", f"{1 - both / no_reuse:.0%}"]
            times = [f"{no_cache:,.0f}", f"{no_reuse:.1f}", f"{both:.1f}"]
            rows.append([smoothing.upper(), str(order), *times, *gains])
    headings = ["Smoothing", "m", "No cache", "No reuse", "Both", "Cache's gain", "Reuse saves"]
    print_table("Cache and node reuse: µs a token on gcide", headings, rows)


def cache_size(bench: Workbench, plots: Path) -> None:
    """Figure 4."""
    depths, shares, bits, cached = (1, 2, 3, 5, 10, 20), [], [], []
    for depth in depths:
        store = store_of(cstlm.Index.build(bench.text("gcide", "train"), cache_depth=depth))
        size, nodes = store.part_sizes["cached counts"], len(store.tree.shape)
        shares.append(100 * size / sum(store.part_sizes.values()))
        bits.append(8 * size / len(store.tree.cached))
        cached.append(100 * store.tree.is_cached.rank(nodes) / nodes)
    rows = [
        [title, *(f"{value:.1f}" for value in values)]
        for title, values in (
            ("Nodes cached, %", cached),
            ("Share of the index, %", shares),
            ("Bits a value, marker included", bits),
        )
    ]
    print_table("The cache on gcide", ["m̂", *map(str, depths)], rows)
    panels = {
        "Per cent": {"of the index": shares, "of the nodes": cached},
        "Bits": {"a value": bits},
    }
    plot(plots / "cache.svg", "cache depth", depths, panels)


def against_order(bench: Workbench, known: dict[str, Run], rounds: int, plots: Path) -> None:
    """Figure 6. The higher orders are `known` from the runs beside KenLM."""
    orders = (2, 3)
    evaluate = partial(run_job, "evaluate", bench.index("gcide"), bench.text("gcide", "test"))
    contenders: dict[str, Callable[[], Run]] = {}
    for order in orders:
        contenders[f"m={order}"] = partial(evaluate, order, 1)
        contenders[f"trie m={order}"] = partial(run_query, bench, "gcide", order)
    runs, shown = known | in_turn(contenders, rounds + 2), (*orders, 5, 10)
    sides = {
        "cstlm": [runs[f"m={order}"] for order in (*shown, "inf")],
        "KenLM's trie": [runs[f"trie m={order}"] for order in shown],
    }
    _time_and_memory("order", [*shown, "∞"], sides, "gcide", plots / "order.svg")


def against_size(bench: Workbench, results: dict[str, dict[str, Run]], plots: Path) -> None:
    """Figure 7, from the runs beside KenLM."""
    sizes = [f"{corpus}, {count_words(bench, corpus) / 1e6:.1f}M" for corpus in results]
    names = {"cstlm": "m=10", "KenLM's trie": "trie m=10"}
    sides = {side: [runs[name] for runs in results.values()] for side, name in names.items()}
    _time_and_memory("words", sizes, sides, "m = 10", plots / "size.svg")


def _time_and_memory(
    axis: str, points: Sequence[object], sides: dict[str, list[Run]], setting: str, path: Path
) -> None:
    panels = {
        "ns a token": {s: [1e9 * r.seconds / r.tokens for r in runs] for s, runs in sides.items()},
        "peak MB": {s: [r.peak_bytes / 1e6 for r in runs] for s, runs in sides.items()},
    }
    rows = [
        [
            f"{side}, {title}",
            *(f"{value:,.0f}" for value in values),
            *[""] * (len(points) - len(values)),
        ]
        for title, series in panels.items()
        for side, values in series.items()
    ]
    print_table(f"Scoring against {axis} ({setting})", [axis, *map(str, points)], rows)
    plot(path, axis, points, panels)


def perplexities(bench: Workbench, corpora: Sequence[str], plots: Path) -> None:
    """Tables 2 and 4."""
    orders = (1, 2, 3, 5, 10, 20, None)
    found: dict[str, dict[str, list[float]]] = {"word": {}, "char": {}}

    def add(unit: str, label: str, corpus: str, index: cstlm.Index, smoothing: str = "mkn") -> None:
        models = (cstlm.Model(index, order, smoothing) for order in orders)
        test = bench.text(corpus, "test")
        found[unit][label] = [model.evaluate(test, threads=2).perplexity for model in models]

    for corpus in corpora:
        add("word", corpus, corpus, cstlm.Index.load(bench.index(corpus)))
    add("word", "kjv, KN", "kjv", cstlm.Index.load(bench.index("kjv")), "kn")
    for corpus in ("kjv", "gcide"):
        add("char", corpus, corpus, cstlm.Index.build(bench.text(corpus, "train"), unit="char"))
    names = [str(order or "∞") for order in orders]
    rows = [
        [f"{label}, by {unit}", *(f"{value:.6f}" for value in values)]
        for unit, series in found.items()
        for label, values in series.items()
    ]
    print_table("Perplexity against order", ["m", *names], rows)
    panels = {
        f"Perplexity by {unit}": {label: values[1:] for label, values in series.items()}
        for unit, series in found.items()
    }
    plot(plots / "perplexity.svg", "order", names[1:], panels)

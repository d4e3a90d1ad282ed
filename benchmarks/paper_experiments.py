"""Repeats the experiments of Shareghi et al. (2016) on our corpora, as tables and SVG plots.

The figure, table and section numbers below are the paper's.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from unittest.mock import patch

import matplotlib.pyplot as plt

import cstlm
from cstlm.index import cache_rule
from cstlm.index.settings import MAX_DEPTH
from cstlm.model.index_api import store_of
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.scorer import Symbols

from against_kenlm import count_words
from timing import Measurement, measure_in_turn, print_table, time_call, time_job, time_kenlm_query
from workbench import Workbench

Curves = Mapping[str, Sequence[float]]  # the values of each line of a plot, by its label

# Scoring without the cache is so slow that only this many tokens are timed.
_UNCACHED_TOKENS = 300


def plot(path: Path, axis: str, points: Sequence[object], panels: Mapping[str, Curves]) -> None:
    """Save two or more titled line plots side by side. A curve may stop short of the last point."""
    # The fixed salt and the empty metadata make the file the same whenever the values are.
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "cstlm"})
    figure, axes = plt.subplots(1, len(panels), figsize=(9, 3), layout="constrained")
    for panel, (title, curves) in zip(axes, panels.items(), strict=True):
        for label, values in curves.items():
            panel.plot([str(point) for point in points[: len(values)]], values, "o-", label=label)
        panel.set(title=title, xlabel=axis, ylim=(0, None))
        panel.spines[["top", "right"]].set_visible(False)
        panel.legend(frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def _time_per_token(scorer: IndexScorer, symbols: Symbols, tokens: int) -> Measurement:
    """Score the first `tokens` symbols after <s> word by word, and return the time for one."""
    run = time_call(lambda: scorer.word_scorer(symbols).score(1, tokens + 1))
    return run._replace(seconds=run.seconds / tokens)


def cache_and_reuse(bench: Workbench, rounds: int) -> None:
    """Measure what the cache and node reuse save (Figure 3 and section 4.3).

    This uses Algorithm 3 as the paper gives it: word by word, with no look-up table.
    """
    store = store_of(cstlm.Index.load(bench.index("gcide")))
    lines = bench.text("gcide", "test").read_text(encoding="utf-8").splitlines()
    symbols, _ = IndexScorer(store).encode_sentence(" </s> ".join(lines[1000:2000]))
    rows = []
    for smoothing in ("kn", "mkn"):
        for order in (3, 5, 10):
            with_both = IndexScorer(store, order, smoothing)
            without_reuse = IndexScorer(store, order, smoothing, reuse=False)
            without_cache = IndexScorer(store, order, smoothing, cache=False)
            contenders = {
                "both": partial(_time_per_token, with_both, symbols, len(symbols) - 1),
                "no reuse": partial(_time_per_token, without_reuse, symbols, len(symbols) - 1),
                "no cache": partial(_time_per_token, without_cache, symbols, _UNCACHED_TOKENS),
            }
            runs = measure_in_turn(contenders, rounds)
            both, no_reuse, no_cache = (1e6 * run.seconds for run in runs.values())
            gains = [f"{no_cache / both:,.0f} ×", f"{1 - both / no_reuse:.0%}"]
            times = [f"{no_cache:,.0f}", f"{no_reuse:.1f}", f"{both:.1f}"]
            rows.append([smoothing.upper(), str(order), *times, *gains])
    headings = [
        "Smoothing",
        "m",
        "No cache",
        "No reuse",
        "Both",
        "Speed-up from cache",
        "Time saved by reuse",
    ]
    print_table("Cache and node reuse: µs per token on gcide", headings, rows)


def _build_with_rule(text: Path, unit: str, rule: cache_rule.CacheRule) -> cstlm.Index:
    """Build an index with another minimum size of cached nodes, which users cannot choose."""
    with patch.dict(cache_rule.MIN_SIZE_BY_UNIT, {unit: rule.min_size}):
        return cstlm.Index.build(text, unit=unit, cache_depth=rule.depth)


def cache_size(bench: Workbench, plots: Path) -> None:
    """Measure the size of the cache at each cache depth (Figure 4), with no node left out."""
    depths = (1, 2, 3, 5, 10, 20)
    percent_of_index, bits_per_value, percent_cached = [], [], []
    for depth in depths:
        rule = cache_rule.CacheRule(depth)
        store = store_of(_build_with_rule(bench.text("gcide", "train"), "word", rule))
        size, nodes = store.part_sizes["cached counts"], len(store.tree.shape)
        percent_of_index.append(100 * size / store.index_bytes)
        bits_per_value.append(8 * size / len(store.tree.cached))
        percent_cached.append(100 * store.tree.is_cached.rank(nodes) / nodes)
    rows = [
        [title, *(f"{value:.1f}" for value in values)]
        for title, values in (
            ("Nodes cached, %", percent_cached),
            ("Share of the index, %", percent_of_index),
            ("Bits per value, including the marker", bits_per_value),
        )
    ]
    print_table("The cache on gcide", ["m̂", *map(str, depths)], rows)
    panels = {
        "Per cent": {"of the index": percent_of_index, "of the nodes": percent_cached},
        "Bits": {"a value": bits_per_value},
    }
    plot(plots / "cache.svg", "cache depth", depths, panels)


def depth_or_frequency(bench: Workbench, rounds: int) -> None:
    """Compare choosing the cached nodes by depth and by frequency (footnote 5)."""
    rule_of = cache_rule.CacheRule

    def time_scoring(index: cstlm.Index, test: Path) -> Measurement:
        return time_call(lambda: cstlm.Model(index).evaluate(test, threads=1))

    for corpus, unit, depths in (("gcide", "word", (10, 3, 1)), ("kjv", "char", (50, 12, 8))):
        rules = {f"depth ≤ {depth}": rule_of(depth) for depth in depths}
        rules |= {f"leaves ≥ {size}": rule_of(MAX_DEPTH, size) for size in (4, 8, 16, 32)}
        rules["the default"] = rule_of(depths[0], cache_rule.MIN_SIZE_BY_UNIT[unit])
        train, test = bench.text(corpus, "train"), bench.text(corpus, "test")
        indexes = {name: _build_with_rule(train, unit, rule) for name, rule in rules.items()}
        runs = measure_in_turn(
            {name: partial(time_scoring, index, test) for name, index in indexes.items()},
            2 * rounds,
        )
        sizes = [store_of(index).part_sizes["cached counts"] for index in indexes.values()]
        times = [run.seconds for run in runs.values()]
        rows = [
            ["Cache, MB", *(f"{size / 1e6:.1f}" for size in sizes)],
            ["Time / the first column's", *(f"{seconds / times[0]:.2f}" for seconds in times)],
        ]
        print_table(f"Depth or frequency, m = ∞: {corpus} by {unit}", ["Cached", *rules], rows)


def against_order(
    bench: Workbench, kenlm_runs: dict[str, Measurement], rounds: int, plots: Path
) -> None:
    """Measure scoring time and memory at each order (Figure 6).

    Orders from 5 up are taken from `kenlm_runs`, the result of `against_kenlm.measure` for gcide.
    """
    orders = (2, 3)
    evaluate = partial(time_job, "evaluate", bench.index("gcide"), bench.text("gcide", "test"))
    contenders: dict[str, Callable[[], Measurement]] = {}
    for order in orders:
        contenders[f"m={order}"] = partial(evaluate, order, 1)
        contenders[f"trie m={order}"] = partial(time_kenlm_query, bench, "gcide", order)
    runs = kenlm_runs | measure_in_turn(contenders, rounds + 2)
    shown = (*orders, 5, 10)
    sides = {
        "cstlm": [runs[f"m={order}"] for order in (*shown, "inf")],
        "KenLM's trie": [runs[f"trie m={order}"] for order in shown],
    }
    _report_time_and_memory("order", [*shown, "∞"], sides, "gcide", plots / "order.svg")


def against_size(bench: Workbench, results: dict[str, dict[str, Measurement]], plots: Path) -> None:
    """Report scoring time and memory for each corpus (Figure 7), from `against_kenlm`'s results."""
    sizes = [f"{corpus}, {count_words(bench, corpus) / 1e6:.1f}M" for corpus in results]
    names = {"cstlm": "m=10", "KenLM's trie": "trie m=10"}
    sides = {side: [runs[name] for runs in results.values()] for side, name in names.items()}
    _report_time_and_memory("words", sizes, sides, "m = 10", plots / "size.svg")


def _report_time_and_memory(
    axis: str,
    points: Sequence[object],
    sides: dict[str, list[Measurement]],
    setting: str,
    path: Path,
) -> None:
    """Print and plot the time per token and the peak memory of each side, at each point."""
    panels = {
        "ns per token": {
            side: [1e9 * run.seconds / run.tokens for run in runs] for side, runs in sides.items()
        },
        "peak MB": {side: [run.peak_bytes / 1e6 for run in runs] for side, runs in sides.items()},
    }
    rows = [
        [
            f"{side}, {title}",
            *(f"{value:,.0f}" for value in values),
            *[""] * (len(points) - len(values)),
        ]
        for title, curves in panels.items()
        for side, values in curves.items()
    ]
    print_table(f"Scoring against {axis} ({setting})", [axis, *map(str, points)], rows)
    plot(path, axis, points, panels)


def perplexities(bench: Workbench, corpora: Sequence[str], plots: Path) -> None:
    """Measure perplexity at each order, by word and by character (Tables 2 and 4)."""
    orders = (1, 2, 3, 5, 10, 20, None)
    by_unit: dict[str, dict[str, list[float]]] = {"word": {}, "char": {}}

    def add(unit: str, label: str, corpus: str, index: cstlm.Index, smoothing: str = "mkn") -> None:
        models = (cstlm.Model(index, order, smoothing) for order in orders)
        test = bench.text(corpus, "test")
        by_unit[unit][label] = [model.evaluate(test, threads=2).perplexity for model in models]

    for corpus in corpora:
        add("word", corpus, corpus, cstlm.Index.load(bench.index(corpus)))
    add("word", "kjv, KN", "kjv", cstlm.Index.load(bench.index("kjv")), "kn")
    for corpus in ("kjv", "gcide"):
        add("char", corpus, corpus, cstlm.Index.build(bench.text(corpus, "train"), unit="char"))
    names = [str(order or "∞") for order in orders]
    rows = [
        [f"{label}, by {unit}", *(f"{value:.6f}" for value in values)]
        for unit, curves in by_unit.items()
        for label, values in curves.items()
    ]
    print_table("Perplexity against order", ["m", *names], rows)
    # Order 1 is left out of the plot, where it would dwarf the others.
    panels = {
        f"Perplexity by {unit}": {label: values[1:] for label, values in curves.items()}
        for unit, curves in by_unit.items()
    }
    plot(plots / "perplexity.svg", "order", names[1:], panels)

"""Summaries and tables that describe an index, a model, or a model's results on a test text.

They are returned as marked lines, so that the command line can print them and pages can show them.
"""

import math
from collections.abc import Iterable, Sequence

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.marks import faint, strong
from cstlm.explanations import numbers
from cstlm.explanations.token_format import part_names
from cstlm.index.discounts import DiscountSet
from cstlm.index.store import Store
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Evaluation
from cstlm.model.tasks.evaluate import Tally

_TINY_CORPUS_BYTES = 8_000
_MIN_WIDTH_FOR_BITS_COLUMN = 62


def describe_corpus_size(store: Store) -> str:
    """Return a phrase such as "120 words in 14 sentences"."""
    unit = store.settings.text.noun
    return (
        f"{numbers.counted(store.tokens, unit)} in {numbers.counted(store.sentences, 'sentence')}"
    )


def describe_corpus(store: Store) -> str:
    """Return the size of the corpus, followed by its number of distinct tokens."""
    vocabulary = numbers.counted(store.types, f"distinct {store.settings.text.noun}")
    return f"{describe_corpus_size(store)}, {vocabulary}"


def settings_lines(store: Store) -> list[str]:
    """Return a table of the settings that the index was built with."""
    options = store.settings.options()
    if store.settings.text.tokenizer:
        options["unit"] = "token"
    rows = []
    for name, value in options.items():
        if isinstance(value, bool):
            value = "yes" if value else "no"
        label = "version of the text rules" if name == "rules" else name.replace("_", " ")
        rows.append([label, str(value)])
    return grid(rows, "<<", ("setting", "value"))


def is_tiny(store: Store) -> bool:
    """Return whether the corpus is so small that fixed overheads make up most of its index."""
    return store.raw_bytes < _TINY_CORPUS_BYTES


def size_lines(store: Store, width: int) -> list[str]:
    """Return a bar chart of the size of each part of the index, and of their total.

    Unless the corpus is tiny, the chart compares them with the raw text and a plain suffix array.
    """
    length = len(store.fm)
    bytes_per_suffix = 4 if length < 2**31 else 8
    with_suffix_array = store.raw_bytes + length * bytes_per_suffix

    def bar(title: str, size: int, style_name: str) -> Bar:
        return Bar([title, numbers.byte_size(size), f"{8 * size / length:,.1f}"], size, style_name)

    parts = sorted(store.part_sizes.items(), key=lambda part: -part[1])
    bars = [bar(title, size, "interval") for title, size in parts]
    bars.append(bar(strong("the whole index"), store.index_bytes, "result"))
    if not is_tiny(store):
        bars.append(bar("the raw text", store.raw_bytes, "faint"))
        bars.append(bar("text + suffix array", with_suffix_array, "faint"))
    if is_tiny(store) or width < _MIN_WIDTH_FOR_BITS_COLUMN:
        return bar_chart(
            [each._replace(cells=each.cells[:2]) for each in bars], "<>", ("part", "size"), width
        )
    return bar_chart(bars, "<>>", ("part", "size", "bits/symbol"), width)


def discount_lines(sets: Sequence[DiscountSet]) -> list[str]:
    """Return a table of each set's counts of counts and discounts, and why any used a fallback."""
    rows = [
        [
            str(discounts.level),
            "top" if discounts.is_top else "lower",
            *(f"{count:,}" for count in discounts.counts),
            *(f"{value:.3f}" for value in discounts.values),
            faint(discounts.fallback_reason) if discounts.fallback_reason else "",
        ]
        for discounts in sets
    ]
    headings = ("level", "used as", "n1", "n2", "n3", "n4", "D1", "D2", "D3+", "fallback")
    return grid(rows, "><>>>>>>><", headings)


def summary_lines(
    heading: str,
    evaluations: Sequence[tuple[str, Evaluation]],
    with_known_word_perplexity: bool = True,
) -> list[str]:
    """Return a table with a row for each named evaluation. `heading` titles the names' column.

    `with_known_word_perplexity` adds a column for the perplexity without unknown words.
    """
    rows = [
        [
            name,
            f"{totals.sentences:,}",
            f"{totals.tokens:,}",
            f"{totals.oov:,}",
            numbers.precise_perplexity(totals.perplexity),
            numbers.precise_perplexity(totals.perplexity_without_oov),
        ]
        for name, totals in evaluations
    ]
    headings = (heading, "sentences", "tokens", "unknown", "perplexity", "excluding unknown")
    columns = slice(None if with_known_word_perplexity else -1)
    aligns = (">" if heading == "order" else "<") + ">>>>>"
    return grid([row[columns] for row in rows], aligns, headings[columns])


def describe_order(scorer: Scorer) -> str:
    """Return the model's order as text, or "none" for a model that has no order."""
    return numbers.order_name(scorer.order) if scorer.has_orders else "none"


def label_by_order(tallies: Iterable[Tally]) -> list[tuple[str, Evaluation]]:
    """Label each tally's totals with its model's order, for `summary_lines` or `order_chart`."""
    return [(describe_order(each.scorer), each.totals) for each in tallies]


def perplexity_table(rows: Sequence[Sequence[Tally]]) -> list[str]:
    """Return a table of perplexities, with a row per smoothing method and a column per order."""

    def cell(tally: Tally) -> str:
        if tally.zeros:
            return f"∞ ({numbers.counted(tally.zeros, 'zero')})"
        return numbers.precise_perplexity(tally.totals.perplexity, 4)

    totals = rows[0][0].totals
    orders = [f"order {numbers.order_name(each.scorer.order)}" for each in rows[0]]
    table = [[row[0].scorer.smoothing or "", *map(cell, row)] for row in rows]
    return [
        f"Perplexity over {numbers.counted(totals.tokens, 'token')} ({totals.oov:,} unknown) "
        f"in {numbers.counted(totals.sentences, 'sentence')}",
        *grid(table, "<" + ">" * len(orders), ("smoothing", *orders)),
    ]


def order_chart(evaluations: Sequence[tuple[str, Evaluation]], width: int) -> list[str]:
    """Return a bar chart of perplexity by order, the comparison in the paper's Table 2.

    A perplexity that is not finite gets no bar.
    """
    bars = []
    for order, totals in evaluations:
        value = totals.perplexity
        bars.append(Bar([order, numbers.perplexity(value)], value if math.isfinite(value) else 0))
    return bar_chart(bars, ">>", ("order", "perplexity"), width)


def describe_source(scorer: Scorer) -> str:
    """Return a phrase that gives the size of the model's corpus, or else of the model itself."""
    if scorer.store:
        return describe_corpus_size(scorer.store)
    vocabulary = f"a vocabulary of {numbers.counted(scorer.types, scorer.text.noun)}"
    if scorer.parameter_count:
        return f"{scorer.parameter_count / 1e6:,.1f} million parameters, with {vocabulary}"
    if counts := scorer.ngram_counts:
        return (
            f"{numbers.counted(sum(counts), 'n-gram')} up to order {len(counts)}, with {vocabulary}"
        )
    return f"a mixture of {numbers.counted(len(scorer.parts), 'model')}, with {vocabulary}"


def mixture_lines(scorer: Scorer) -> list[str]:
    """Return a table of a mixture's parts and their weights."""
    rows = [
        [name, f"{weight:.4g}", describe_order(part), part.label, describe_source(part)]
        for name, weight, part in zip(part_names(scorer), scorer.weights, scorer.parts, strict=True)
    ]
    return grid(rows, "<>><<", ("part", "weight", "order", "smoothing", "size"))

"""Tables about an index, a pattern and a scored text."""

from collections.abc import Mapping, Sequence

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.marks import faint, strong
from cstlm.index.counts import Counts
from cstlm.index.discounts import DiscountSet
from cstlm.index.store import Store
from cstlm.model.engine import Evaluation
from cstlm.topics import numbers

_LEAST_COMPARED = 8_000  # bytes of text
_ROOM_FOR_BITS = 62


def corpus_size(store: Store) -> str:
    unit = "character" if store.settings.text.by_character else "word"
    return (
        f"{numbers.counted(store.tokens, unit)} in {numbers.counted(store.sentences, 'sentence')}"
    )


def describe_corpus(store: Store) -> str:
    return f"{corpus_size(store)}, {store.types:,} different"


def settings_lines(store: Store) -> list[str]:
    options = store.settings.options()
    rows = [
        [name.replace("_", " "), ("no", "yes")[value] if isinstance(value, bool) else str(value)]
        for name, value in options.items()
    ]
    return grid(rows, "<<", ("setting", "value"))


def is_tiny(store: Store) -> bool:
    """The parts of fixed size would then be most of its index."""
    return store.raw_bytes < _LEAST_COMPARED


def size_lines(store: Store, width: int) -> list[str]:
    """Each part of the index, and then the whole beside the text and a plain suffix array."""
    length = len(store.fm)
    with_suffix_array = store.raw_bytes + length * (4 if length < 2**31 else 8)

    def bar(title: str, size: int, idea: str) -> Bar:
        return Bar([title, numbers.byte_size(size), f"{8 * size / length:,.1f}"], size, idea)

    parts = sorted(store.part_sizes.items(), key=lambda part: -part[1])
    bars = [bar(title, size, "interval") for title, size in parts]
    bars.append(bar(strong("the whole index"), sum(store.part_sizes.values()), "result"))
    if not is_tiny(store):
        bars.append(bar("the raw text", store.raw_bytes, "faint"))
        bars.append(bar("text + suffix array", with_suffix_array, "faint"))
    if is_tiny(store) or width < _ROOM_FOR_BITS:
        return bar_chart(
            [each._replace(cells=each.cells[:2]) for each in bars], "<>", ("part", "size"), width
        )
    return bar_chart(bars, "<>>", ("part", "size", "bits/token"), width)


def discount_lines(sets: Sequence[DiscountSet], width: int | None = None) -> list[str]:
    rows = [
        [
            str(discounts.level),
            "k = m" if discounts.is_top else "k < m",
            *(f"{count:,}" for count in discounts.counts),
            *(f"{value:.3f}" for value in discounts.values),
            faint(f"! {discounts.fallback_reason}") if discounts.fallback_reason else "",
        ]
        for discounts in sets
    ]
    headings = ("k", "set", "n1", "n2", "n3", "n4", "D1", "D2", "D3+", "fallback")
    return grid(rows, "><>>>>>>><", headings, width, elastic=9, gap=1 if width else 2)


def count_rows(counts: Counts) -> list[tuple[str, str, str]]:
    """Each count of a pattern α as (notation, value, meaning)."""
    return [
        ("[lb, rb]", numbers.interval(counts.interval), "its rows in the suffix array"),
        ("c(α)", f"{counts.frequency:,}", "occurrences"),
        ("N1+(•α)", f"{counts.left:,}", "different symbols before it"),
        ("N1+(α•)", f"{counts.right:,}", "different symbols after it"),
        ("N1+(•α•)", f"{counts.surrounding:,}", "different pairs around it"),
        ("N{1,2,3+}(α•)", numbers.triple(counts.n123), "followers seen 1, 2, 3+ times"),
        (
            "N′{1,2,3+}(α•)",
            numbers.triple(counts.n123_prime),
            "followers with 1, 2, 3+ left contexts",
        ),
    ]


def summary_lines(evaluations: Mapping[int | None, Evaluation]) -> list[str]:
    rows = [
        [
            numbers.order_name(order),
            f"{totals.sentences:,}",
            f"{totals.tokens:,}",
            f"{totals.oov:,}",
            f"{totals.perplexity:.6f}",
            f"{totals.perplexity_without_oov:.6f}",
        ]
        for order, totals in evaluations.items()
    ]
    headings = ("order", "sentences", "tokens", "unknown", "perplexity", "without unknown")
    return grid(rows, ">>>>>>", headings)


def order_chart(evaluations: Mapping[int | None, Evaluation], width: int) -> list[str]:
    """Perplexity against order, as in the paper's Table 2."""
    bars = [
        Bar(
            [numbers.order_name(order), numbers.perplexity(totals.perplexity)],
            min(totals.perplexity, 1e300),
        )
        for order, totals in evaluations.items()
    ]
    return bar_chart(bars, ">>", ("order", "perplexity"), width)

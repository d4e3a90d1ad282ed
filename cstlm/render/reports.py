"""Tables about an index, a pattern and a scored text."""

from collections.abc import Mapping, Sequence

from rich.text import Text

from cstlm.index.counts import Counts
from cstlm.index.discounts import DiscountSet
from cstlm.index.store import Store
from cstlm.model.engine import Evaluation
from cstlm.render.grid import Cell, grid
from cstlm.trace import numbers


def describe_corpus(store: Store) -> str:
    unit = "character" if store.settings.text.by_character else "word"
    return (
        f"{numbers.counted(store.tokens, unit)} in {numbers.counted(store.sentences, 'sentence')}, "
        f"{store.types:,} different"
    )


def settings_lines(store: Store) -> list[Text]:
    options = store.settings.options()
    rows = [
        [name.replace("_", " "), ("no", "yes")[value] if isinstance(value, bool) else str(value)]
        for name, value in options.items()
    ]
    return grid(rows, "<<", ("setting", "value"))


def size_lines(store: Store, bar_width: int) -> list[Text]:
    """Each part of the index, and then the whole beside the text and a plain suffix array."""
    length = len(store.fm)
    total = sum(store.part_sizes.values())
    whole = {
        "the whole index": total,
        "the raw text": store.raw_bytes,
        "text + suffix array": store.raw_bytes + length * (4 if length < 2**31 else 8),
    }
    largest = max(whole.values())

    def row(title: Cell, size: int, style: str) -> list[Cell]:
        bits = f"{8 * size / length:,.1f}"
        return [
            title,
            numbers.byte_size(size),
            bits,
            Text(numbers.bar(size / largest, bar_width), style),
        ]

    rows = [row(title, size, "interval") for title, size in store.part_sizes.items()]
    rows.append(row(Text("the whole index", "bold"), whole.pop("the whole index"), "interval"))
    rows += [row(title, size, "faint") for title, size in whole.items()]
    return grid(rows, "<>><", ("part", "size", "bits/token", ""))


def discount_lines(sets: Sequence[DiscountSet]) -> list[Text]:
    rows: list[list[Cell]] = [
        [
            str(discounts.level),
            "k = m" if discounts.is_top else "k < m",
            *(f"{count:,}" for count in discounts.counts),
            *(f"{value:.3f}" for value in discounts.values),
            Text(f"! {discounts.fallback_reason}" if discounts.fallback_reason else "", "problem"),
        ]
        for discounts in sets
    ]
    headings = ("k", "set", "n1", "n2", "n3", "n4", "D1", "D2", "D3+", "fallback")
    return grid(rows, "><>>>>>>><", headings)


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


def summary_lines(evaluations: Mapping[int | None, Evaluation]) -> list[Text]:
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

"""The pictures that lessons can show about the cache, and about the size of the whole index."""

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart
from cstlm.draw.marks import faint, strong
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.pages.fact_context import FactContext, Figures
from cstlm.topics.cache import costs, dac, slots
from cstlm.topics.cache.sizes import cache_sizes

_DEPTHS = (1, 2, 3, 5, 10)
_ORDERS = (1, 2, 3, 5, 8)
_BYTES_PER_TABLE_ENTRY = 8  # one number for the n-gram, and one for its count


def _size_by_depth(fact_context: FactContext, _: str) -> BarChart:
    """Chart the size of the cached values at several cache depths, and that of the whole index."""
    store = fact_context.store
    bars = [
        Bar(
            [faint(cache.depth), f"{cache.nodes:,}", numbers.byte_size(cache.value_bits / 8)],
            cache.value_bits,
            "cached",
        )
        for cache in cache_sizes(store).depths
        if cache.depth in _DEPTHS
    ]
    index_bytes = store.index_bytes
    bars.append(
        Bar(
            [strong("index"), f"{len(store.tree.shape):,}", numbers.byte_size(index_bytes)],
            8 * index_bytes,
            "faint",
        )
    )
    return BarChart("Cache size by cache depth", bars, ">>>", ("depth", "nodes", "size"))


def _shares_in_hundredths(sizes: list[int]) -> list[float]:
    """Round each size's share to hundredths that add up to 1, by the largest remainder method."""
    total = sum(sizes)
    percents = [100 * size // total for size in sizes]
    by_remainder = sorted(range(len(sizes)), key=lambda i: -(100 * sizes[i] % total))
    for i in by_remainder[: 100 - sum(percents)]:
        percents[i] += 1
    # A share that would become 0 or 1 stays exact, so that a rare size does not seem to be absent.
    return [
        percent / 100 if 0 < percent < 100 else size / total
        for percent, size in zip(percents, sizes, strict=True)
    ]


def _value_distribution(fact_context: FactContext, _: str) -> BarChart:
    """Chart how large the cached values are, at the greatest of `_DEPTHS`."""
    caches = {cache.depth: cache for cache in cache_sizes(fact_context.store).depths}
    by_bit_length = caches[_DEPTHS[-1]].by_bit_length
    bins = {
        "0 or 1": by_bit_length[:2],
        "2 or 3": by_bit_length[2:3],
        "4 to 15": by_bit_length[3:5],
        "16 or more": by_bit_length[5:],
    }
    sizes = [*map(sum, bins.values())]
    bars = [
        Bar([faint(name), numbers.percent(share)], size, "cached")
        for name, size, share in zip(bins, sizes, _shares_in_hundredths(sizes), strict=True)
    ]
    return BarChart("Distribution of the cached counts", bars, "<>")


def _table_growth(fact_context: FactContext, _: str) -> BarChart:
    """Chart the size of a plain n-gram table at several orders, and that of the index."""
    growth = experiments_on(fact_context.store).growth(_ORDERS[-1])
    bars = []
    for order in _ORDERS:
        entries = sum(growth.ngrams[:order])
        size = entries * _BYTES_PER_TABLE_ENTRY
        bars.append(
            Bar([faint(f"order {order}"), f"{entries:,}", numbers.byte_size(size)], size, "fly")
        )
    bars.append(
        Bar(
            [strong("the index"), "all", numbers.byte_size(growth.index_bytes)],
            growth.index_bytes,
            "result",
        )
    )
    title = f"N-gram tables for {numbers.counted(growth.tokens, 'token')}"
    return BarChart(title, bars, "<>>", ("model", "n-grams", "size"))


FIGURES: Figures = {
    "cache": _size_by_depth,
    "values": _value_distribution,
    "growth": _table_growth,
    "child-visits": costs.child_visits,
    "context-costs": costs.context_costs,
    "work-at": costs.work_at_depth,
    "space-at": costs.space_at_depth,
    "cached-at": slots.selection_table,
    "cache-bits": slots.marker_strip,
    "slots": lambda fact_context, text: slots.marker_strip(fact_context, text, shows_slots=True),
    "cached-counts": dac.counts_table,
    "chunks": dac.chunks_table,
    "dac": dac.dac_figure,
    "dac-steps": lambda fact_context, text: dac.look_up_table(
        *dac.counts_and_position(fact_context, text)
    ),
}

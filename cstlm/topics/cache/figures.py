"""What a lesson can show of the cache, and of what an index takes the place of."""

from cstlm.draw.charts import Bar
from cstlm.draw.figures import Bars
from cstlm.draw.marks import faint, strong
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.pages.fact_context import FactContext, Figures
from cstlm.topics.cache.sizes import cache_sizes

_DEPTHS = (1, 2, 3, 5, 10)
_ORDERS = (1, 2, 3, 5, 8)
_BYTES_AN_ENTRY = 8  # one number for the n-gram, and one for its count


def _by_depth(fact_context: FactContext, _: str) -> Bars:
    found = [each for each in cache_sizes(fact_context.store).depths if each.depth in _DEPTHS]
    bars = [
        Bar(
            [faint(each.depth), f"{each.nodes:,}", numbers.byte_size(each.value_bits / 8)],
            each.value_bits,
            "cached",
        )
        for each in found
    ]
    whole = sum(fact_context.store.part_sizes.values())
    bars.append(
        Bar(
            [strong("index"), f"{len(fact_context.store.tree.shape):,}", numbers.byte_size(whole)],
            8 * whole,
            "faint",
        )
    )
    return Bars("The cache, by its depth", bars, ">>>", ("depth", "nodes", "size"))


def _values(fact_context: FactContext, _: str) -> Bars:
    (found,) = (
        each for each in cache_sizes(fact_context.store).depths if each.depth == _DEPTHS[-1]
    )
    lengths = found.by_bit_length
    groups = {
        "0 or 1": lengths[:2],
        "2 or 3": lengths[2:3],
        "4 to 15": lengths[3:5],
        "16 and more": lengths[5:],
    }
    bars = [
        Bar([faint(name), numbers.percent(sum(each) / sum(lengths))], sum(each), "cached")
        for name, each in groups.items()
    ]
    return Bars("The stored values", bars, "<>")


def _growth(fact_context: FactContext, _: str) -> Bars:
    growth, bars = experiments_on(fact_context.store).growth(_ORDERS[-1]), []
    for order in _ORDERS:
        entries = sum(growth.ngrams[:order])
        size = entries * _BYTES_AN_ENTRY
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
    return Bars(f"For {growth.tokens:,} tokens", bars, "<>>", ("table to", "n-grams", "size"))


FIGURES: Figures = {"cache": _by_depth, "values": _values, "growth": _growth}

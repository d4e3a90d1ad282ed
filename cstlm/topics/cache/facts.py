"""The numbers that lessons can quote about the cache of counts."""

from cstlm.explanations import numbers
from cstlm.index.cache_rule import FREQUENT_SIZE
from cstlm.pages.fact_context import FactContext, Facts
from cstlm.topics.cache import costs, dac, slots
from cstlm.topics.cache.sizes import cache_sizes


def _cached_nodes(fact_context: FactContext, _: str) -> int:
    tree = fact_context.store.tree
    return tree.is_cached.rank(len(tree.shape))


def _cache_size(fact_context: FactContext, _: str) -> str:
    return numbers.byte_size(fact_context.store.part_sizes["cached counts"])


def _slot(fact_context: FactContext, pattern: str) -> int:
    """Return the number of cached nodes before the pattern's node, which locates its counts."""
    return fact_context.store.tree.is_cached.rank(fact_context.require_occurrence(pattern).node.id)


def _busiest_token(fact_context: FactContext, text: str) -> str:
    """Return the token of a sentence that has the most distinct followers in the corpus."""
    tokens = fact_context.sentence(text).tokens
    return max(tokens, key=lambda token: fact_context.counts(token).right)


def _bits_per_count(fact_context: FactContext, text: str) -> str:
    """Return the mean size of a cached count, at the cache depth that `text` gives."""
    bits = 8 * costs.value_bytes_at_depth(fact_context, text)
    caches = cache_sizes(fact_context.store).depths
    counts = sum(sum(cache.by_bit_length) for cache in caches if cache.depth == int(text))
    return f"{bits / max(counts, 1):.1f}"


def _ranks_at_depth(fact_context: FactContext, text: str) -> str:
    return f"{sum(ranks for _, ranks in costs.ranks_at_depth(fact_context, text)):,}"


FACTS: Facts = {
    "cached-nodes": _cached_nodes,
    "cache-size": _cache_size,
    "slot": _slot,
    "slot-at": slots.slot_at_depth,
    "frequent-size": lambda _context, _text: FREQUENT_SIZE,
    "busiest": _busiest_token,
    "ranks-at": _ranks_at_depth,
    "bits-per-count": _bits_per_count,
    "dac-word": dac.example_word,
    "dac-sum": lambda fact_context, text: dac.look_up_sum(
        *dac.counts_and_position(fact_context, text)
    ),
}

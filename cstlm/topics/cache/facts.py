"""The numbers that lessons can quote about the cache of counts."""

from cstlm.explanations import numbers
from cstlm.pages.fact_context import FactContext, Facts


def _cached_nodes(fact_context: FactContext, _: str) -> int:
    tree = fact_context.store.tree
    return tree.is_cached.rank(len(tree.shape))


def _cache_size(fact_context: FactContext, _: str) -> str:
    return numbers.byte_size(fact_context.store.part_sizes["cached counts"])


def _slot(fact_context: FactContext, pattern: str) -> int:
    """Return the number of cached nodes before the pattern's node, which locates its counts."""
    return fact_context.store.tree.is_cached.rank(fact_context.require_occurrence(pattern).node.id)


FACTS: Facts = {"cached-nodes": _cached_nodes, "cache-size": _cache_size, "slot": _slot}

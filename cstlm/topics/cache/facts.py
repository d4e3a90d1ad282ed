"""What a lesson can say of the cache."""

from cstlm.explanations import numbers
from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "cached-nodes": lambda fact_context, _: fact_context.store.tree.is_cached.rank(
        len(fact_context.store.tree.shape)
    ),
    "cache-size": lambda fact_context, _: numbers.byte_size(
        fact_context.store.part_sizes["cached counts"]
    ),
    "slot": lambda fact_context, text: fact_context.store.tree.is_cached.rank(
        fact_context.occurring(text).node.id
    ),
}

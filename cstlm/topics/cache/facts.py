"""What a lesson can say of the cache."""

from cstlm.explain import numbers
from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "cached-nodes": lambda scene, _: scene.store.tree.is_cached.rank(len(scene.store.tree.shape)),
    "cache-size": lambda scene, _: numbers.byte_size(scene.store.part_sizes["cached counts"]),
    "slot": lambda scene, text: scene.store.tree.is_cached.rank(scene.occurring(text).node.id),
}

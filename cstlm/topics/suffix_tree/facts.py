"""What a lesson can say of the suffix tree."""

from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "nodes": lambda scene, _: len(scene.store.tree.shape),
    "id": lambda scene, text: scene.occurring(text).node.id,
    "depth": lambda scene, text: scene.occurring(text).node.depth,
}

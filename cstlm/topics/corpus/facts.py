"""What a lesson can say of the corpus."""

from cstlm.explain import numbers
from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "rows": lambda scene, _: len(scene.store.fm),
    "tokens": lambda scene, _: f"{scene.store.tokens:,}",
    "sentences": lambda scene, _: f"{scene.store.sentences:,}",
    "sigma": lambda scene, _: scene.store.outcomes,
    "index-size": lambda scene, _: numbers.byte_size(sum(scene.store.part_sizes.values())),
}

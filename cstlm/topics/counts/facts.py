"""What a lesson can say of a pattern's counts."""

from cstlm.explain import numbers
from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "count": lambda scene, text: scene.counts(text).frequency,
    "left": lambda scene, text: scene.counts(text).left,
    "right": lambda scene, text: scene.counts(text).right,
    "surrounding": lambda scene, text: scene.counts(text).surrounding,
    "n123": lambda scene, text: numbers.triple(scene.counts(text).n123),
    "n123-prime": lambda scene, text: numbers.triple(scene.counts(text).n123_prime),
}

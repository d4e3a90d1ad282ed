"""What a lesson can say of a pattern's rows."""

from cstlm.explain import numbers
from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "first-row": lambda scene, text: scene.store.fm.first_row(scene.speller.read_symbol(text)),
    "interval": lambda scene, text: numbers.interval(scene.counts(text).interval),
    "lb": lambda scene, text: scene.occurring(text).rows[0],
    "rb": lambda scene, text: scene.occurring(text).rows[1] - 1,
}

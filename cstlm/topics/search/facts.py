"""What a lesson can say of a pattern's rows."""

from cstlm.topics import numbers
from cstlm.topics.scene import Facts

FACTS: Facts = {
    "first-row": lambda scene, text: scene.store.fm.first_row(scene.speller.read_symbol(text)),
    "interval": lambda scene, text: numbers.interval(scene.counts(text).interval),
    "lb": lambda scene, text: scene.occurring(text).rows[0],
    "rb": lambda scene, text: scene.occurring(text).rows[1] - 1,
}

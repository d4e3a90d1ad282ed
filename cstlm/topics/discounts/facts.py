"""What a lesson can say of a level's discounts."""

from collections.abc import Callable

from cstlm.explain import numbers
from cstlm.pages.fact_context import Facts, Scene


def _tally(column: int) -> Callable[[Scene, str], int]:
    return lambda scene, text: scene.discounts(text).counts[column]


FACTS: Facts = {
    **{f"n{column + 1}": _tally(column) for column in range(4)},
    "discounts": lambda scene, text: ", ".join(map(numbers.short, scene.discounts(text).values)),
    "fallback": lambda scene, text: scene.discounts(text).fallback_reason or "none",
}

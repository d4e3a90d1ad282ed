"""What a kind of problem is, and the marks that all of them write with."""

from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.errors import UsageError
from cstlm.explain import numbers
from cstlm.lessons.questions import Question
from cstlm.pages.fact_context import Scene


class Kind(NamedTuple):
    name: str
    title: str
    pose: Callable[[Scene, str], Question]  # from its arguments
    pick: Callable[[Scene, Random], str]  # finds some
    is_on_letters: bool = False  # of a short text, and not on the words of a corpus

    def question(self, scene: Scene, arguments: str) -> Question:
        return replace(self.pose(scene, arguments), kind=self.name)


def named(scene: Scene, *pieces: str) -> str:
    """A pattern, within a sentence."""
    return marked("symbol", scene.speller.tokens(scene.pattern(*pieces).tokens))


def found(value: object) -> str:
    return marked("result.strong", numbers.decimal(value) if isinstance(value, float) else value)


def pair(scene: Scene, text: str) -> tuple[str, str]:
    tokens = scene.pattern(text).tokens
    if len(tokens) != 2:
        raise UsageError(
            f"this problem is about two {scene.speller.noun}s; give a context and a word"
        )
    scene.occurring(tokens[0])
    return tokens[0], tokens[1]

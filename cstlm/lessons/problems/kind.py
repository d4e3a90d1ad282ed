"""What a kind of problem is, and the marks that all of them write with."""

from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.lessons.questions import Question
from cstlm.pages.fact_context import FactContext


class ProblemKind(NamedTuple):
    name: str
    title: str
    pose: Callable[[FactContext, str], Question]  # from its arguments
    pick: Callable[[FactContext, Random], str]  # finds some
    is_on_letters: bool = False  # of a short text, and not on the words of a corpus

    def question(self, fact_context: FactContext, arguments: str) -> Question:
        return replace(self.pose(fact_context, arguments), kind=self.name)


def named(fact_context: FactContext, *pieces: str) -> str:
    """A pattern, within a sentence."""
    return marked("symbol", fact_context.formatter.tokens(fact_context.pattern(*pieces).tokens))


def found(value: object) -> str:
    return marked("result.strong", numbers.decimal(value) if isinstance(value, float) else value)


def pair(fact_context: FactContext, text: str) -> tuple[str, str]:
    tokens = fact_context.pattern(text).tokens
    if len(tokens) != 2:
        raise UsageError(
            f"this problem is about two {fact_context.formatter.noun}s; give a context and a word"
        )
    fact_context.occurring(tokens[0])
    return tokens[0], tokens[1]

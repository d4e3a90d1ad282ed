"""Defines a kind of problem, and the helpers that the modules of this package share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.lessons.questions import Question
from cstlm.pages.example_finders import first_example
from cstlm.pages.fact_context import FactContext


class ProblemKind(NamedTuple):
    """A family of problems that differ only in their arguments, such as a word or a row.

    The arguments are a string, as they are written after the name in `problem: NAME ARGUMENTS`.
    """

    name: str  # used in lesson files and in the progress record
    title: str
    pose: Callable[[FactContext, str], Question]  # creates the question for given arguments
    pick: Callable[[FactContext, Random], str]  # chooses suitable arguments at random
    needs_toy_text: bool = False  # posed on a text such as "banana", not on a corpus of words
    prefers_textbook: bool = False  # a new toy text is always written as "banana$", with no #

    def question(self, fact_context: FactContext, arguments: str) -> Question:
        """Pose the problem, and label the question with the name of this kind."""
        return replace(self.pose(fact_context, arguments), kind=self.name)


def mark_pattern(fact_context: FactContext, *pieces: str) -> str:
    """Format the pattern that `pieces` make up, for use inside a sentence."""
    return marked("symbol", fact_context.formatter.tokens(fact_context.pattern(*pieces).tokens))


def mark_conditional(fact_context: FactContext, word: str, context: str) -> str:
    """Format the notation P(word | context)."""
    return f"P({mark_pattern(fact_context, word)} | {mark_pattern(fact_context, context)})"


def mark_result(value: object) -> str:
    """Format and highlight a result in a worked solution."""
    return marked("result.strong", numbers.decimal(value) if isinstance(value, float) else value)


def pick_one(candidates: Sequence[str], random: Random, description: str) -> str:
    """Return a random candidate, or raise a NoExampleError that names what is missing."""
    # `random.choice` would draw differently, and so change the worksheet of every seed.
    return first_example(iter(random.sample(candidates, len(candidates))), description)


def parse_bigram(fact_context: FactContext, text: str) -> tuple[str, str]:
    """Split `text` into a context token, which must occur in the corpus, and the next token."""
    tokens = fact_context.pattern(text).tokens
    if len(tokens) != 2:
        raise UsageError(
            f"this problem is about two {fact_context.formatter.noun}s; give a context and a word"
        )
    fact_context.require_occurrence(tokens[0])
    return tokens[0], tokens[1]

"""Fills a lesson's text in: {facts} from the engine, *terms* and `symbols`."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.errors import UsageError
from cstlm.lessons.facts import FACTS
from cstlm.pages.fact_context import FactContext
from cstlm.text.visible import visible

# A fact may hold facts, one level deep. N{1,2,3+} is no fact, since it has no name.
_FACT = re.compile(r"\{([a-z][a-z0-9-]*)(?::((?:[^{}]|\{[^{}]*\})*))?\}")
_UNCLOSED = re.compile(r"\{[a-z][a-z0-9-]*:")
_PIECE = re.compile(rf"{_FACT.pattern}|\*(?=\S)([^*{{}}]+)\*|`([^`]+)`")


class Fact(NamedTuple):
    name: str
    arguments: str

    def value(self, fact_context: FactContext) -> str:
        if self.name in fact_context.examples:
            return fact_context.examples[self.name]
        return str(FACTS[self.name](fact_context, self.arguments))


def _fact_of(fact_context: FactContext, match: re.Match[str]) -> Fact:
    if match[1] not in FACTS and match[1] not in fact_context.examples:
        near = get_close_matches(match[1], [*FACTS, *fact_context.examples], 1)
        remedy = f"write '{near[0]}'" if near else "docs/teaching.md lists them"
        raise UsageError(f"there is no fact '{match[1]}'; {remedy}")
    return Fact(match[1], filled(fact_context, match[2] or "").strip())


def filled(fact_context: FactContext, text: str) -> str:
    """With its facts filled in, and nothing else changed."""
    return _FACT.sub(lambda match: _fact_of(fact_context, match).value(fact_context), text)


def only_fact(fact_context: FactContext, text: str) -> Fact:
    if not (match := _FACT.fullmatch(text)):
        raise UsageError("an answer comes from the engine; write one fact, such as {count: ab}")
    return _fact_of(fact_context, match)


def narrated(fact_context: FactContext, line: str) -> str:
    """As marked text. What a fact gives is never read again."""
    if _UNCLOSED.search(_FACT.sub("", line)):
        raise UsageError("a fact is not closed on its line; end it with }")

    def piece(match: re.Match[str]) -> str:
        if match[1]:
            return marked(
                "result.strong", visible(_fact_of(fact_context, match).value(fact_context))
            )
        return (
            marked("bold", match[3])
            if match[3]
            else marked("symbol", visible(filled(fact_context, match[4])))
        )

    return _PIECE.sub(piece, visible(line))

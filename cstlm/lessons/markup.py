"""Expands the markup in a lesson's text: {facts}, *terms* and `symbols`.

A fact is written {name} or {name: arguments}. The name is looked up among the lesson's own
examples, and then in the table of `facts.py`.
"""

import re
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.errors import UsageError
from cstlm.lessons.facts import FACTS
from cstlm.lessons.names import name_remedy, standard_names, table_key
from cstlm.pages.fact_context import FactContext
from cstlm.text.visible import visible

# The arguments of a fact may contain facts, one level deep. Notation such as N{1,2,3+} does not
# match, since a name starts with a letter.
_FACT = re.compile(r"\{([a-z][a-z0-9-]*)(?::((?:[^{}]|\{[^{}]*\})*))?\}")
_FACT_OPENING = re.compile(r"\{[a-z][a-z0-9-]*:")
_MARKUP = re.compile(rf"{_FACT.pattern}|\*(?=\S)(?P<term>[^*{{}}]+)\*|`(?P<symbols>[^`]+)`")


class Fact(NamedTuple):
    """A reference to a fact. Any facts inside its arguments have been expanded."""

    name: str
    arguments: str

    def value(self, fact_context: FactContext) -> str:
        if self.name in fact_context.examples:
            return fact_context.examples[self.name]
        return str(FACTS[self.name](fact_context, self.arguments))


def _fact_from_match(fact_context: FactContext, match: re.Match[str]) -> Fact:
    name, arguments = match[1], match[2] or ""
    if name not in fact_context.examples and (name := table_key(name, "fact")) not in FACTS:
        known = [*standard_names(FACTS, "fact"), *fact_context.examples]
        remedy = name_remedy(name, known, "docs/lessons.md lists them")
        raise UsageError(f"there is no fact '{name}'; {remedy}")
    return Fact(name, expand_facts(fact_context, arguments).strip())


def expand_facts(fact_context: FactContext, text: str) -> str:
    """Replace each fact in `text` with its value, and leave other markup as it is."""
    return _FACT.sub(lambda match: _fact_from_match(fact_context, match).value(fact_context), text)


def parse_answer_fact(fact_context: FactContext, text: str) -> Fact:
    """Parse the value of an `answer:` setting, which must be one fact and nothing else."""
    if not (match := _FACT.fullmatch(text)):
        raise UsageError("'answer:' must be exactly one fact; write it like {count: ab}")
    return _fact_from_match(fact_context, match)


def render_markup(fact_context: FactContext, line: str) -> str:
    """Convert one line of narration to marked text (see `cstlm.draw.marks`).

    The value of a fact is never scanned again, so corpus text cannot be mistaken for markup.
    """
    if _FACT_OPENING.search(_FACT.sub("", line)):
        raise UsageError("a fact has no closing brace; end it with } on the same line")

    def render(match: re.Match[str]) -> str:
        if match["term"]:
            return marked("bold", match["term"])
        if match["symbols"]:
            return marked("symbol", visible(expand_facts(fact_context, match["symbols"])))
        value = _fact_from_match(fact_context, match).value(fact_context)
        return marked("result.strong", visible(value))

    return _MARKUP.sub(render, visible(line))

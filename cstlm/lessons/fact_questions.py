"""Turns a lesson's `ask:` and `answer:` settings into a question.

The answer is a single fact, such as {left: the}. The lesson's author does not list wrong answers:
this module knows the usual mistakes for each fact, and computes what they would give.
"""

from collections.abc import Iterator
from contextlib import suppress

from cstlm.errors import UsageError
from cstlm.lessons.answers import (
    ExpectedAnswer,
    ExpectedIntegers,
    ExpectedInterval,
    infer_expected_answer,
    integers,
)
from cstlm.lessons.markup import Fact
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext

_POSITION_REPLY = "That is a position in the text, but the question asks for a row."
_ROW_NUMBER_REPLY = "Rows are numbered from 0."
FREQUENCY_REPLY = "That is the frequency. Count each distinct neighbour only once."
ONE_SIDE_REPLY = "That counts only one side. Count distinct pairs: the symbols before and after."
# These facts give a token or a string of bits, which may look like a number.
_TEXT_FACTS = ("code", "bwt", "expected", "commonest")
# This maps a fact to the facts that students confuse it with, each with a reply.
_CONFUSIONS = {
    "left": {
        "count": FREQUENCY_REPLY,
        "right": "That counts the symbols that follow the pattern. Count those that precede it.",
    },
    "right": {
        "count": FREQUENCY_REPLY,
        "left": "That counts the symbols that precede the pattern. Count those that follow it.",
    },
    "surrounding": {
        "count": "That is the frequency. Count each distinct pair only once.",
        "left": ONE_SIDE_REPLY,
        "right": ONE_SIDE_REPLY,
    },
    "count": {
        "left": "That is the number of distinct preceding symbols. Count every occurrence.",
        "right": "That is the number of distinct following symbols. Count every occurrence.",
    },
    "n123": {"n123-prime": "That groups the symbols by continuation count. Use their frequencies."},
    "n123-prime": {"n123": "That groups the symbols by frequency. Use their continuation counts."},
    "sa": {"row-of": "That treats the number as a position. It is a row, so read SA there."},
    "row-of": {
        "sa": "That treats the number as a row. Find it in the SA column, and give its row."
    },
    "id": {"lb": "That is the node's first row. Its id counts all earlier nodes, not just leaves."},
    "slot": {"id": "That is the node's id. Count only the cached nodes that come before it."},
    "levels": {
        "matched": "That is the matched length. A level is used whenever its context occurs."
    },
    "matched": {"levels": "That is the number of levels, but the longest n-grams do not occur."},
}
# This maps a fact to its usual off-by-one error: the offset from the right answer, and a reply.
_OFF_BY_ONE = {
    "count": (-1, "The interval [lb, rb] includes both ends, so it has rb − lb + 1 rows."),
    "select": (1, _ROW_NUMBER_REPLY),
    "lf": (1, "The first c maps to row C[c] itself, so subtract 1 from the rank."),
    "scored-tokens": (-1, "</s> is scored too, and counts as a token."),
    **dict.fromkeys(
        ("lb", "rb", "first-row", "row-of", "sa", "id", "slot"), (1, "The numbering starts at 0.")
    ),
}


def interval_mistakes(fact_context: FactContext, rows: ExpectedInterval) -> list[Mistake]:
    """Return the usual wrong answers to a question whose answer is the interval `rows`."""
    first, last = rows.first, rows.last
    locate = fact_context.store.fm.locate
    return [
        Mistake(
            ExpectedInterval(first, last + 1),
            "The interval ends at the last matching row, not at the row after it.",
        ),
        Mistake(ExpectedInterval(first + 1, last + 1), _ROW_NUMBER_REPLY),
        Mistake(integers(locate(first), locate(last)), _POSITION_REPLY),
    ]


def _answer_of(fact_context: FactContext, fact: Fact) -> ExpectedAnswer:
    return infer_expected_answer(fact.value(fact_context), is_text=fact.name in _TEXT_FACTS)


def _known_mistakes(
    fact_context: FactContext, fact: Fact, right: ExpectedAnswer
) -> Iterator[Mistake]:
    """Yield the usual wrong answers to a question about `fact`, whose answer is `right`."""
    for other, reply in _CONFUSIONS.get(fact.name, {}).items():
        with suppress(UsageError):  # The other fact may be undefined for these arguments.
            yield Mistake(_answer_of(fact_context, Fact(other, fact.arguments)), reply)
    if isinstance(right, ExpectedInterval):
        yield from interval_mistakes(fact_context, right)
    if not isinstance(right, ExpectedIntegers):
        return
    if fact.name in _OFF_BY_ONE:
        offset, reply = _OFF_BY_ONE[fact.name]
        yield Mistake(integers(right.values[0] + offset), reply)
    if fact.name in ("lb", "rb", "lf", "select"):
        yield Mistake(integers(fact_context.store.fm.locate(right.values[0])), _POSITION_REPLY)
    row, _, rest = fact.arguments.partition(" ")
    if fact.name in ("rank", "reaching") and fact_context.row(row):
        one_row_short = Fact(fact.name, f"{fact_context.row(row) - 1} {rest}")
        reply = f"That leaves out row {row}, but RANK includes it."
        yield Mistake(_answer_of(fact_context, one_row_short), reply)
    if fact.name == "distinct":
        size = abs(fact_context.row(rest) - fact_context.row(row)) + 1
        yield Mistake(integers(size), "That is the number of rows. Count each symbol only once.")
    if fact.name == "c" and not (level := fact_context.level(fact.arguments)).by_frequency:
        yield Mistake(
            integers(level.frequency),
            "That is the frequency. Lower levels use the continuation count.",
        )


def fact_question(fact_context: FactContext, text: str, fact: Fact) -> Question:
    """Return the question that is worded as `text` and whose answer is the value of `fact`."""
    right = _answer_of(fact_context, fact)
    mistakes = list(_known_mistakes(fact_context, fact, right))
    return Question(text, right, mistakes, printed_answer=fact.value(fact_context))

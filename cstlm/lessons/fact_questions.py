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

_POSITION_REPLY = "That is a position in the text. The question is about rows."
FREQUENCY_REPLY = "That is how often it occurs. Count each different symbol only once."
ONE_SIDE_REPLY = "That is one side only. Count pairs: a symbol before, with one after."
# These facts give a token or a string of bits, which may look like a number.
_TEXT_FACTS = ("code", "bwt", "expected", "commonest")
# This maps a fact to the facts that students confuse it with, each with a reply.
_CONFUSIONS = {
    "left": {"count": FREQUENCY_REPLY, "right": "Those follow it. Look before it."},
    "right": {"count": FREQUENCY_REPLY, "left": "Those precede it. Look after it."},
    "surrounding": {
        "count": "That is how often it occurs. Count each different pair only once.",
        "left": ONE_SIDE_REPLY,
        "right": ONE_SIDE_REPLY,
    },
    "count": {
        "left": "That is the number of different symbols before it. Count every occurrence.",
        "right": "That is the number of different symbols after it. Count every occurrence.",
    },
    "n123": {"n123-prime": "That sorts the followers by their left contexts. Go by frequency."},
    "n123-prime": {"n123": "That sorts the followers by frequency. Go by their left contexts."},
    "sa": {"row-of": "That is the row of this position. Read SA at this row instead."},
    "row-of": {
        "sa": "That is SA at that row. Find the position in the SA column, and give its row."
    },
    "id": {"lb": "That is its first row. The id counts the nodes before it, inner ones too."},
    "slot": {"id": "That is its id. Count only the marked nodes before it."},
    "levels": {"matched": "That is the longest match. A level needs only its context to occur."},
    "matched": {"levels": "That many levels are used, but the last ones do not have the word."},
}
# This maps a fact to its usual off-by-one error: the offset from the right answer, and a reply.
_OFF_BY_ONE = {
    "count": (-1, "Both ends belong to [lb, rb], so it has rb − lb + 1 rows."),
    "select": (1, "Rows count from 0."),
    "lf": (1, "The first c goes to row C[c] itself, so take 1 off the rank."),
    "scored-tokens": (-1, "</s> is scored too, and counts as a token."),
    **dict.fromkeys(
        ("lb", "rb", "first-row", "row-of", "sa", "id", "slot"), (1, "These count from 0.")
    ),
}


def interval_mistakes(fact_context: FactContext, rows: ExpectedInterval) -> list[Mistake]:
    """Return the usual wrong answers to a question whose answer is the interval `rows`."""
    first, last = rows.first, rows.last
    locate = fact_context.store.fm.locate
    return [
        Mistake(
            ExpectedInterval(first, last + 1),
            "The interval ends with the last row that matches, not the next.",
        ),
        Mistake(ExpectedInterval(first + 1, last + 1), "Rows count from 0."),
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
        reply = f"That leaves out row {row}, which is counted too."
        yield Mistake(_answer_of(fact_context, one_row_short), reply)
    if fact.name == "distinct":
        size = abs(fact_context.row(rest) - fact_context.row(row)) + 1
        yield Mistake(integers(size), "That is the number of rows. Count each symbol only once.")
    if fact.name == "c" and not (level := fact_context.level(fact.arguments)).by_frequency:
        yield Mistake(
            integers(level.frequency), "That is the frequency. A lower level counts left contexts."
        )


def fact_question(fact_context: FactContext, text: str, fact: Fact) -> Question:
    """Return the question that is worded as `text` and whose answer is the value of `fact`."""
    right = _answer_of(fact_context, fact)
    mistakes = list(_known_mistakes(fact_context, fact, right))
    return Question(text, right, mistakes, printed_answer=fact.value(fact_context))

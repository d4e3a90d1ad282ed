"""A question whose answer is one fact, with the mistakes that such a fact invites."""

from collections.abc import Iterator
from contextlib import suppress

from cstlm.errors import UsageError
from cstlm.lessons.answers import Expected, Interval, Wholes, expected_of, whole
from cstlm.lessons.filling import Fact
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext

POSITION_FOR_ROW = "That is a position in the text. The question is about rows."
FREQUENCY_FOR_CONTEXTS = "That is how often it occurs. Count each different symbol only once."
ONE_SIDE = "That is one side only. Count pairs: a symbol before, with one after."
# For a fact: the facts that it is mistaken for, and what to say then.
_CONFUSIONS = {
    "left": {"count": FREQUENCY_FOR_CONTEXTS, "right": "Those follow it. Look before it."},
    "right": {"count": FREQUENCY_FOR_CONTEXTS, "left": "Those precede it. Look after it."},
    "surrounding": {
        "count": "That is how often it occurs. Count each different pair only once.",
        "left": ONE_SIDE,
        "right": ONE_SIDE,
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
# For a fact: how far from it a known slip lands, and what to say then.
_SLIPS = {
    "count": (-1, "Both ends belong to [lb, rb], so it has rb − lb + 1 rows."),
    "select": (1, "Rows count from 0."),
    "lf": (1, "The first c goes to row C[c] itself, so take 1 off the rank."),
    "scored-tokens": (-1, "</s> is scored too, and counts as a token."),
    **dict.fromkeys(
        ("lb", "rb", "first-row", "row-of", "sa", "id", "slot"), (1, "These count from 0.")
    ),
}


def interval_mistakes(fact_context: FactContext, rows: Interval) -> list[Mistake]:
    first, last, locate = rows.first, rows.last, fact_context.store.fm.locate
    return [
        Mistake(
            Interval(first, last + 1),
            "The interval ends with the last row that matches, not the next.",
        ),
        Mistake(Interval(first + 1, last + 1), "Rows count from 0."),
        Mistake(whole(locate(first), locate(last)), POSITION_FOR_ROW),
    ]


def _expected(fact_context: FactContext, fact: Fact) -> Expected:
    return expected_of(
        fact.value(fact_context), fact.name in ("code", "bwt", "expected", "commonest")
    )


def _mistakes(fact_context: FactContext, fact: Fact, right: Expected) -> Iterator[Mistake]:
    for other, reply in _CONFUSIONS.get(fact.name, {}).items():
        with suppress(UsageError):  # the other fact may not be there
            yield Mistake(_expected(fact_context, Fact(other, fact.arguments)), reply)
    if isinstance(right, Interval):
        yield from interval_mistakes(fact_context, right)
    if not isinstance(right, Wholes):
        return
    if fact.name in _SLIPS:
        by, reply = _SLIPS[fact.name]
        yield Mistake(whole(right.values[0] + by), reply)
    if fact.name in ("lb", "rb", "lf", "select"):
        yield Mistake(whole(fact_context.store.fm.locate(right.values[0])), POSITION_FOR_ROW)
    row, _, rest = fact.arguments.partition(" ")
    if fact.name in ("rank", "reaching") and fact_context.row(row):
        without = _expected(fact_context, Fact(fact.name, f"{fact_context.row(row) - 1} {rest}"))
        yield Mistake(without, f"That leaves out row {row}, which is counted too.")
    if fact.name == "distinct":
        size = abs(fact_context.row(rest) - fact_context.row(row)) + 1
        yield Mistake(whole(size), "That is the number of rows. Count each symbol only once.")
    if fact.name == "c" and not (level := fact_context.level(fact.arguments)).by_frequency:
        yield Mistake(
            whole(level.frequency), "That is the frequency. A lower level counts left contexts."
        )


def fact_question(fact_context: FactContext, text: str, fact: Fact) -> Question:
    right = _expected(fact_context, fact)
    return Question(
        text, right, [*_mistakes(fact_context, fact, right)], printed=fact.value(fact_context)
    )

"""Problems on RANK over the BWT of a toy text, and on the backward search that uses it.

As in the paper, RANK(BWT, row, c) includes `row` itself, and an interval includes both its ends.
The engine's `rank` and its row ranges exclude the end, so the code converts between the two.
`kind.py` explains how a kind of problem is defined.
"""

from collections.abc import Sequence
from functools import partial
from random import Random

from cstlm.draw.marks import marked, plain
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.index.backward_search import SearchTrace
from cstlm.explanations.index.wavelet_queries import RankQuery
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedInterval, integers
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result
from cstlm.lessons.problems.suffix_array import pattern_picker
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext
from cstlm.pages.index_figures import bwt_strip
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.topics.suffix_array.figures import first_rows_strip


def parse_rank_query(fact_context: FactContext, text: str) -> tuple[int, int, str]:
    """Parse text such as "7 a". Return the row, the symbol, and the symbol as marked text."""
    row, symbol = fact_context.number_and_symbol(text)
    name = marked("symbol", plain(fact_context.formatter.symbol(symbol)))
    return fact_context.row(row), symbol, name


def _rank_mistakes(fact_context: FactContext, row: int, symbol: int) -> list[Mistake]:
    bwt = fact_context.store.fm.bwt
    return [
        Mistake(
            integers(bwt.rank(symbol, row)), f"That leaves out row {row}, which is counted too."
        ),
        Mistake(
            integers(bwt.rank(symbol, len(bwt))), f"That counts all the rows. Stop after row {row}."
        ),
    ]


def _pose_rank(fact_context: FactContext, text: str) -> Question:
    """Ask for a RANK, which the student counts in the BWT."""
    row, symbol, name = parse_rank_query(fact_context, text)
    count = fact_context.store.fm.bwt.rank(symbol, row + 1)
    return Question(
        text=f"What is RANK(BWT, {row}, {name})?",
        expected=integers(count),
        mistakes=_rank_mistakes(fact_context, row, symbol),
        hint=f"Count the {name} from row 0 to row {row}, with both ends.",
        solution=[f"Rows 0 to {row} hold {name} {mark_result(numbers.times(count))}."],
        figures=[bwt_strip(fact_context)],
        revealed_figures=[bwt_strip(fact_context, range(row + 1), symbol)],
        link=Link("rank", RankQuery(row, symbol)),
    )


def pick_rank_query(fact_context: FactContext, random: Random) -> str:
    """Pick a row and the symbol that the BWT has there.

    If possible, the symbol is not a marker, and it also occurs both above and below that row.
    """
    bwt, size = fact_context.store.fm.bwt, fact_context.drawable_rows
    rows = random.sample(range(size), size)

    def suitability(row: int) -> tuple[bool, bool, bool]:
        count = bwt.rank(bwt[row], row + 1)
        return bwt[row] >= FIRST_WORD, count > 1, count < bwt.rank(bwt[row], len(bwt))

    row = max(rows, key=suitability)
    return f"{row} {fact_context.formatter.symbol_as_input(bwt[row])}"


def _pose_search(fact_context: FactContext, text: str, is_one_step: bool) -> Question:
    """Ask for a pattern's interval. With `is_one_step`, only the last backward step is left."""
    fm, pattern = fact_context.store.fm, fact_context.require_occurrence(text).pattern
    if len(pattern.symbols) < 2:
        raise UsageError("a search needs a pattern of two symbols or more; give a longer one")
    search = SearchTrace(fact_context.formatter, pattern)

    def mark_tokens(tokens: Sequence[str]) -> str:
        return marked("symbol", fact_context.formatter.tokens(tokens))

    # The mistakes are about the last step, which puts the first symbol in front of the rest.
    symbol = pattern.symbols[0]
    first_row = fm.first_row(symbol)
    (old_start, old_stop), (start, stop) = search.intervals[-2:]
    letter, shorter = mark_tokens(pattern.tokens[:1]), mark_tokens(pattern.tokens[1:])
    mistakes = [
        Mistake(ExpectedInterval(start, stop), "The last row is C + RANK − 1: take 1 off."),
        Mistake(
            ExpectedInterval(first_row + fm.bwt.rank(symbol, old_start + 1), stop - 1),
            "The first RANK stops one row above the interval, at lb − 1.",
        ),
        Mistake(
            ExpectedInterval(start - first_row, stop - first_row - 1),
            f"Those count within the rows of {letter}. Add C[{letter}].",
        ),
        Mistake(
            ExpectedInterval(first_row, first_row + stop - start - 1),
            f"The {letter} above the interval take the first rows. Skip them.",
        ),
        Mistake(
            ExpectedInterval(old_start, old_stop - 1),
            f"Those are the rows of {shorter}. One more step puts {letter} in front.",
        ),
    ]
    # Each even-numbered step of the trace completes an interval, and has the formulas of both ends.
    first_step = search.length - 2 if is_one_step else 0
    steps = [search.step(number) for number in range(first_step, search.length - 1, 2)]
    solution = [
        f"{mark_tokens(pattern.tokens[-step.state.length :])}: {'; '.join(step.formulas)}"
        for step in steps
    ]
    given_rows = (
        f"{shorter} has the rows {numbers.rows((old_start, old_stop))}. " if is_one_step else ""
    )
    start_hint = "" if is_one_step else "Start with the rows of the last symbol, from C. "
    return Question(
        text=f"{given_rows}What is the interval of {mark_pattern(fact_context, text)}?",
        expected=ExpectedInterval(start, stop - 1),
        mistakes=mistakes,
        hint=f"{start_hint}To put c in front: lb = C[c] + RANK(BWT, lb − 1, c), "
        "and rb = C[c] + RANK(BWT, rb, c) − 1.",
        solution=solution,
        figures=[bwt_strip(fact_context), first_rows_strip(fact_context)],
        revealed_figures=[
            bwt_strip(fact_context, range(old_start, old_stop), symbol),
            first_rows_strip(fact_context),
        ],
        link=Link("search", pattern),
    )


KINDS = [
    ProblemKind("rank", "A RANK", _pose_rank, pick_rank_query, needs_toy_text=True),
    ProblemKind(
        "step",
        "One backward step",
        partial(_pose_search, is_one_step=True),
        pattern_picker(length=3),
        needs_toy_text=True,
    ),
    ProblemKind(
        "search",
        "A backward search",
        partial(_pose_search, is_one_step=False),
        pattern_picker(length=3),
        needs_toy_text=True,
    ),
]

"""Problems on the backward search of a short text."""

from random import Random

from cstlm.draw.marks import marked, plain
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.index.backward_search import Search
from cstlm.explanations.index.wavelet_queries import RankQuery
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import Interval, whole
from cstlm.lessons.problems.kind import ProblemKind, found, named
from cstlm.lessons.problems.suffix_array import _of_length
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext
from cstlm.pages.index_figures import bwt_strip
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.topics.suffix_array.figures import first_rows


def _query(fact_context: FactContext, text: str) -> tuple[int, int, str]:
    row, symbol = fact_context.number_and_symbol(text)
    return (
        fact_context.row(row),
        symbol,
        marked("symbol", plain(fact_context.formatter.symbol(symbol))),
    )


def _rank_mistakes(fact_context: FactContext, row: int, symbol: int) -> list[Mistake]:
    bwt = fact_context.store.fm.bwt
    return [
        Mistake(whole(bwt.rank(symbol, row)), f"That leaves out row {row}, which is counted too."),
        Mistake(
            whole(bwt.rank(symbol, len(bwt))), f"That counts all the rows. Stop after row {row}."
        ),
    ]


def _rank(fact_context: FactContext, text: str) -> Question:
    row, symbol, name = _query(fact_context, text)
    count = fact_context.store.fm.bwt.rank(symbol, row + 1)
    return Question(
        f"What is RANK(BWT, {row}, {name})?",
        whole(count),
        _rank_mistakes(fact_context, row, symbol),
        f"Count the {name} from row 0 to row {row}, with both ends.",
        [f"Rows 0 to {row} hold {name} {found(numbers.times(count))}."],
        [bwt_strip(fact_context)],
        [bwt_strip(fact_context, range(row + 1), symbol)],
        Link("rank", RankQuery(row, symbol)),
    )


def _pick_rank(fact_context: FactContext, random: Random) -> str:
    """At a row that holds the symbol, for neither the first time nor the last where that can be."""
    bwt, rows = (
        fact_context.store.fm.bwt,
        random.sample(range(fact_context.short_length), fact_context.short_length),
    )

    def appeal(row: int) -> tuple[bool, bool, bool]:
        count = bwt.rank(bwt[row], row + 1)
        return bwt[row] >= FIRST_WORD, count > 1, count < bwt.rank(bwt[row], len(bwt))

    row = max(rows, key=appeal)
    return f"{row} {fact_context.formatter.typed_symbol(bwt[row])}"


def _searched(fact_context: FactContext, text: str, is_one_step: bool) -> Question:
    fm, pattern = fact_context.store.fm, fact_context.occurring(text).pattern
    if len(pattern.symbols) < 2:
        raise UsageError("a search needs a pattern of two symbols or more; give a longer one")
    search, symbol = Search(fact_context.formatter, pattern), pattern.symbols[0]
    (low, high), (start, stop), first = *search.intervals[-2:], fm.first_row(symbol)
    shorter, letter = (
        marked("symbol", fact_context.formatter.tokens(each))
        for each in (pattern.tokens[1:], pattern.tokens[:1])
    )
    mistakes = [
        Mistake(Interval(start, stop), "The last row is C + RANK − 1: take 1 off."),
        Mistake(
            Interval(first + fm.bwt.rank(symbol, low + 1), stop - 1),
            "The first RANK stops one row above the interval, at lb − 1.",
        ),
        Mistake(
            Interval(start - first, stop - first - 1),
            f"Those count within the rows of {letter}. Add C[{letter}].",
        ),
        Mistake(
            Interval(first, first + stop - start - 1),
            f"The {letter} above the interval take the first rows. Skip them.",
        ),
        Mistake(
            Interval(low, high - 1),
            f"Those are the rows of {shorter}. One more step puts {letter} in front.",
        ),
    ]
    shown = range(search.length - 2 if is_one_step else 0, search.length - 1)
    steps = [search.step(number) for number in shown if number % 2 == 0]
    solution = [
        f"{marked('symbol', fact_context.formatter.tokens(pattern.tokens[-step.state.length :]))}: "
        f"{'; '.join(step.working)}"
        for step in steps
    ]
    given = f"{shorter} has the rows {numbers.rows((low, high))}. " if is_one_step else ""
    start_hint = "" if is_one_step else "Start with the rows of the last symbol, from C. "
    return Question(
        f"{given}What is the interval of {named(fact_context, text)}?",
        Interval(start, stop - 1),
        mistakes,
        f"{start_hint}To put c in front: lb = C[c] + RANK(BWT, lb − 1, c), "
        "and rb = C[c] + RANK(BWT, rb, c) − 1.",
        solution,
        [bwt_strip(fact_context), first_rows(fact_context)],
        [bwt_strip(fact_context, range(low, high), symbol), first_rows(fact_context)],
        Link("search", pattern),
    )


KINDS = [
    ProblemKind(name, title, pose, pick, is_on_letters=True)
    for name, title, pose, pick in (
        ("rank", "A RANK", _rank, _pick_rank),
        (
            "step",
            "One backward step",
            lambda fact_context, text: _searched(fact_context, text, True),
            _of_length(3),
        ),
        (
            "search",
            "A backward search",
            lambda fact_context, text: _searched(fact_context, text, False),
            _of_length(3),
        ),
    )
]

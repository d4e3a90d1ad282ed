"""Problems on C and RANK over the BWT of a toy text, and on the backward search that uses them.

As in the paper, RANK(BWT, row, c) includes `row` itself, and an interval includes both its ends.
The engine's `rank` and its row ranges exclude the end, so the code converts between the two.
`kind.py` explains how a kind of problem is defined.
"""

from collections.abc import Sequence
from functools import partial
from operator import add
from random import Random

from cstlm.draw.marks import marked, plain, strong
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
from cstlm.pages.index_figures import alphabet_strip, bwt_strip
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.topics.suffix_array.figures import first_rows_strip


def parse_rank_query(fact_context: FactContext, text: str) -> tuple[int, int, str]:
    """Parse text such as "7 a". Return the row, the symbol, and the symbol as marked text."""
    row, symbol = fact_context.number_and_symbol(text)
    name = marked("symbol", plain(fact_context.formatter.symbol(symbol)))
    return fact_context.row(row), symbol, name


def _pose_first_rows(fact_context: FactContext, _: str) -> Question:
    """Ask for the array C, which the student computes by counting the symbols of the BWT."""
    fm, alphabet = fact_context.store.fm, fact_context.store.alphabet
    blanks = alphabet_strip(
        fact_context, "The first row of each symbol", "C", lambda _: marked("symbol.box", "?")
    )
    first_rows = [fm.first_row(symbol) for symbol in alphabet]
    counts = [fm.bwt.rank(symbol, len(fm)) for symbol in alphabet]
    last = marked("symbol", plain(fact_context.formatter.symbol(alphabet[-1])))
    mistakes = [
        Mistake(
            integers(*counts),
            "Those are the counts. For C[c], add up the counts of the symbols smaller than c.",
        ),
        Mistake(
            integers(*map(add, first_rows, counts)),
            "Those sums include the count of c itself. Add up only the smaller symbols.",
        ),
        Mistake(
            integers(*(row + 1 for row in first_rows)),
            "Rows are numbered from 0, so C starts with 0.",
        ),
        Mistake(
            integers(*(fm.bwt.select(symbol, 0) for symbol in alphabet)),
            "That is where each symbol first occurs in the BWT. C refers to the sorted suffixes.",
        ),
        Mistake(
            integers(*range(len(alphabet))),
            "That counts each smaller symbol once. Count all of its occurrences.",
        ),
    ]
    return Question(
        text=f"Compute C from this BWT. Give its {len(alphabet)} values from left to right.",
        expected=integers(*first_rows),
        mistakes=mistakes,
        hint="Count each symbol in the BWT. C starts with 0, and each later value is the previous "
        "value plus the previous symbol's count.",
        solution=[
            "Count each symbol in the BWT. Then C[c] is the sum of the counts to the left of c. "
            f"For example, C[{last}] = {' + '.join(map(str, counts[:-1]))} = "
            f"{mark_result(first_rows[-1])}."
        ],
        figures=[bwt_strip(fact_context), blanks],
        revealed_figures=[
            bwt_strip(fact_context),
            first_rows_strip(fact_context, with_counts=True),
        ],
        link=Link("index"),
    )


def _rank_mistakes(fact_context: FactContext, row: int, symbol: int) -> list[Mistake]:
    bwt = fact_context.store.fm.bwt
    return [
        Mistake(
            integers(bwt.rank(symbol, row)), f"That leaves out row {row}, but RANK includes it."
        ),
        Mistake(
            integers(bwt.rank(symbol, len(bwt))),
            f"That counts the whole BWT. Stop after row {row}.",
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
        hint=f"Count how often {name} occurs in rows 0 to {row}, including row {row} itself.",
        solution=[
            f"In rows 0 to {row} of the BWT, {name} occurs {mark_result(numbers.times(count))}."
        ],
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


def _first_interval_working(fact_context: FactContext, search: SearchTrace) -> list[str]:
    """Explain how to read the interval of the pattern's last symbol from C."""
    formatter, fm = fact_context.formatter, fact_context.store.fm
    start, stop = search.intervals[0]
    name = marked("symbol", formatter.tokens(search.pattern.tokens[-1:]))
    following = [each for each in fact_context.store.alphabet if fm.first_row(each) == stop]
    if following:
        next_name = marked("symbol", plain(formatter.symbol(following[0])))
        upper = f"C[{next_name}] − 1 = {stop} − 1"
    else:
        upper = "the last row"
    return [
        strong(f"Start with {name}:"),
        f"lb = C[{name}] = {mark_result(start)}",
        f"rb = {upper} = {mark_result(stop - 1)}",
    ]


def _step_working(fact_context: FactContext, search: SearchTrace, length: int) -> list[str]:
    """Work out the backward step that finds the pattern's suffix of this length.

    Each RANK has its own line, so that the formulas fit beside the BWT on a narrow screen.
    """
    tokens = search.pattern.tokens[-length:]
    name, suffix = (
        marked("symbol", fact_context.formatter.tokens(each)) for each in (tokens[:1], tokens)
    )
    first_row = fact_context.store.fm.first_row(search.pattern.symbols[-length])
    (old_start, old_stop), (start, stop) = search.intervals[length - 2 : length]
    lower_rank, upper_rank = start - first_row, stop - first_row
    return [
        strong(f"Prepend {name} to get {suffix}:"),
        f"RANK(BWT, {numbers.signed(old_start - 1, 0)}, {name}) = {lower_rank}",
        f"RANK(BWT, {old_stop - 1}, {name}) = {upper_rank}",
        f"lb = {first_row} + {lower_rank} = {mark_result(start)}",
        f"rb = {first_row} + {upper_rank} − 1 = {mark_result(stop - 1)}",
    ]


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
        Mistake(
            ExpectedInterval(start, stop),
            "Your rb is one too large. The formula for rb ends with − 1.",
        ),
        Mistake(
            ExpectedInterval(first_row + fm.bwt.rank(symbol, old_start + 1), stop - 1),
            "The RANK for lb must stop just before the old interval, at row lb − 1.",
        ),
        Mistake(
            ExpectedInterval(start - first_row, stop - first_row - 1),
            f"Those are offsets within the interval of {letter}. Add C[{letter}] to both.",
        ),
        Mistake(
            ExpectedInterval(first_row, first_row + stop - start - 1),
            f"The first rows of {letter} belong to its occurrences before the old interval. "
            "Skip them by adding the RANK.",
        ),
        Mistake(
            ExpectedInterval(old_start, old_stop - 1),
            f"That is the interval of {shorter}. Take one more step, to prepend {letter}.",
        ),
    ]
    solution = [] if is_one_step else _first_interval_working(fact_context, search)
    longest = len(pattern.symbols)
    for length in range(longest if is_one_step else 2, longest + 1):
        solution += _step_working(fact_context, search, length)
    given_rows = (
        f"The interval of {shorter} is {numbers.rows((old_start, old_stop))}. "
        if is_one_step
        else ""
    )
    start_hint = "" if is_one_step else "Read the interval of the last symbol from C. "
    next_letter = letter if is_one_step else mark_tokens(pattern.tokens[-2:-1])
    return Question(
        text=f"{given_rows}What is the interval of {mark_pattern(fact_context, text)}?",
        expected=ExpectedInterval(start, stop - 1),
        mistakes=mistakes,
        hint=f"{start_hint}To prepend {next_letter}, the new lb is "
        f"C[{next_letter}] + RANK(BWT, lb − 1, {next_letter}), and the new rb is "
        f"C[{next_letter}] + RANK(BWT, rb, {next_letter}) − 1.",
        solution=solution,
        figures=[bwt_strip(fact_context), first_rows_strip(fact_context)],
        revealed_figures=[
            bwt_strip(fact_context, range(old_start, old_stop), symbol),
            first_rows_strip(fact_context),
        ],
        link=Link("search", pattern),
    )


KINDS = [
    ProblemKind("first-rows", "The array C", _pose_first_rows, lambda *_: "", needs_toy_text=True),
    ProblemKind("rank", "A RANK query", _pose_rank, pick_rank_query, needs_toy_text=True),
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

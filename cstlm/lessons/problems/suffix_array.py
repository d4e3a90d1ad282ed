"""Problems on the suffix array and the Burrows-Wheeler transform (BWT) of a toy text.

The other problems on the index also use `pattern_picker`. `kind.py` explains how a kind of problem
is defined.
"""

from collections.abc import Callable
from random import Random

from cstlm.draw.figures import ArrayStrip
from cstlm.draw.marks import faint, marked, plain
from cstlm.explanations import numbers
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedIntegers, ExpectedInterval, ExpectedText
from cstlm.lessons.fact_questions import interval_mistakes
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result, pick_one
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext
from cstlm.topics.suffix_array.figures import suffix_array_table, suffix_list, text_strip


def _pick_pattern(
    fact_context: FactContext, random: Random, length: int, min_count: int = 1
) -> str:
    """Pick a pattern that occurs at least `min_count` times, of `length` symbols or else fewer."""
    store = fact_context.store
    tokens = [store.words.word(symbol) for symbol in store.sentence(0, fact_context.drawable_rows)]
    patterns = (
        fact_context.formatter.gap.join(tokens[start : start + length])
        for start in range(len(tokens) - length + 1)
    )
    candidates = sorted(
        {pattern for pattern in patterns if fact_context.count(pattern) >= min_count}
    )
    if not candidates and length > 1:
        return _pick_pattern(fact_context, random, length - 1, min_count)
    return pick_one(candidates, random, "symbol that repeats")


def _symbol_order_note(fact_context: FactContext) -> str:
    """Return a reminder of where the text's markers come in the order of symbols."""
    if fact_context.store.is_textbook:
        return faint("$ sorts before the letters.")
    return faint("$ sorts first, then #, then the letters.")


def _pose_sort(fact_context: FactContext, pattern: str) -> Question:
    """Ask the student to sort the suffixes that start with `pattern`."""
    positions = fact_context.store.fm.locate_all(
        *fact_context.require_occurrence(pattern).rows
    ).tolist()
    name = mark_pattern(fact_context, pattern)
    by_length_reply = "That orders them by length. Compare their symbols from left to right."
    return Question(
        text="Sort these suffixes, and give their positions in sorted order. "
        f"{_symbol_order_note(fact_context)}",
        expected=ExpectedIntegers(positions),
        mistakes=[
            Mistake(
                ExpectedIntegers(positions[::-1]),
                "That puts the largest first. Start with the smallest suffix.",
            ),
            Mistake(ExpectedIntegers(sorted(positions)), by_length_reply),
            Mistake(ExpectedIntegers(sorted(positions)[::-1]), by_length_reply),
        ],
        hint=f"All of the suffixes start with {name}, so compare their second symbols. "
        "If those are equal too, compare the third, and so on.",
        solution=[
            "The first symbol at which two suffixes differ decides their order. The suffix with "
            "the smaller symbol comes first."
        ],
        figures=[
            suffix_list(fact_context, sorted(positions), f"The suffixes that start with {name}")
        ],
        revealed_figures=[suffix_list(fact_context, positions, "The suffixes in sorted order")],
        link=Link("index", pattern),
        input_help="Type the positions, or click the suffixes in order.",
    )


def _pose_rows(fact_context: FactContext, pattern: str) -> Question:
    """Ask for the interval of suffix array rows that start with `pattern`."""
    start, stop = fact_context.require_occurrence(pattern).rows
    rows = ExpectedInterval(start, stop - 1)
    name = mark_pattern(fact_context, pattern)
    return Question(
        text=f"What is the interval of the pattern {name}?",
        expected=rows,
        mistakes=interval_mistakes(fact_context, rows),
        hint=f"Find the first and the last suffix that start with {name}. Give their row numbers, "
        "not their SA values.",
        solution=[
            f"The marked rows hold the suffixes that start with {name}. Each row is one "
            f"occurrence, so {name} occurs {numbers.times(stop - start)}."
        ],
        figures=[suffix_array_table(fact_context, ["SA", "suffix"])],
        revealed_figures=[suffix_array_table(fact_context, ["SA", "suffix"], pattern, "result")],
        link=Link("index", pattern),
        input_help="Type its first and last row, or click its rows.",
    )


def _pose_bwt(fact_context: FactContext, _: str) -> Question:
    """Ask for the whole BWT, given the text and its suffix array."""
    fm = fact_context.store.fm
    rows = range(fact_context.drawable_rows)
    text = [plain(fact_context.formatter.symbol(symbol)) for symbol in fm.extract(0, len(fm))]
    starts = fm.locate_all(0, len(fm)).tolist()

    def column(offset: int) -> ExpectedText:
        """Return the symbol at `offset` from the start of each suffix. The BWT has offset -1."""
        return ExpectedText(
            fact_context.formatter.gap.join(text[(start + offset) % len(text)] for start in starts)
        )

    def strip(cells: list[str]) -> ArrayStrip:
        return ArrayStrip(
            "The suffix array and the BWT",
            [("row", [*map(faint, rows)]), ("SA", [*map(str, starts)]), ("BWT", cells)],
        )

    bwt = [plain(fact_context.formatter.symbol(fm.bwt[row])) for row in rows]
    mistakes = [
        Mistake(
            column(0), "Those are the first symbols of the suffixes. Take the preceding symbols."
        ),
        Mistake(column(1), "Those symbols are at position SA + 1. Take the ones at SA − 1."),
    ]
    return Question(
        text=f"Write all {len(rows)} symbols of the BWT, starting with row 0. "
        "For the suffix at position 0, use the last symbol, $.",
        expected=ExpectedText(fact_context.formatter.gap.join(bwt)),
        mistakes=mistakes,
        hint=f"In row 0, SA is {starts[0]}, so take the symbol at position {starts[0] - 1} of the "
        "text. Do the same for each row.",
        solution=[
            f"Each row takes the symbol at position SA − 1. In row 0, for example, SA is "
            f"{starts[0]}, and the symbol at position {starts[0] - 1} is {mark_result(bwt[0])}."
        ],
        figures=[text_strip(fact_context), strip([marked("symbol.box", "?")] * len(rows))],
        revealed_figures=[text_strip(fact_context), strip([*map(mark_result, bwt)])],
        link=Link("index"),
    )


def pattern_picker(length: int, min_count: int = 1) -> Callable[[FactContext, Random], str]:
    """Return a `ProblemKind.pick` function that chooses a pattern of the toy text."""
    return lambda fact_context, random: _pick_pattern(fact_context, random, length, min_count)


KINDS = [
    ProblemKind(
        "sort",
        "Sorting suffixes",
        _pose_sort,
        pattern_picker(length=1, min_count=3),
        needs_toy_text=True,
    ),
    ProblemKind(
        "rows",
        "A pattern's interval",
        _pose_rows,
        pattern_picker(length=2, min_count=2),
        needs_toy_text=True,
    ),
    ProblemKind("bwt", "A BWT", _pose_bwt, lambda *_: "", needs_toy_text=True),
]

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


def _pose_sort(fact_context: FactContext, pattern: str) -> Question:
    """Ask the student to sort the suffixes that start with `pattern`."""
    positions = fact_context.store.fm.locate_all(
        *fact_context.require_occurrence(pattern).rows
    ).tolist()
    name = mark_pattern(fact_context, pattern)
    by_length_reply = "That goes by their lengths. Compare their symbols, from the left."
    return Question(
        text="Put these suffixes in order, and give their positions. "
        f"{faint('$ comes first, then #, then the letters.')}",
        expected=ExpectedIntegers(positions),
        mistakes=[
            Mistake(ExpectedIntegers(positions[::-1]), "That is the largest first."),
            Mistake(ExpectedIntegers(sorted(positions)), by_length_reply),
            Mistake(ExpectedIntegers(sorted(positions)[::-1]), by_length_reply),
        ],
        hint=f"All start with {name}, so the next symbol decides. "
        "Where that ties too, go on to the one after.",
        solution=["Each differs from the one above at some symbol, and has the larger one there."],
        figures=[
            suffix_list(fact_context, sorted(positions), f"The suffixes that start with {name}")
        ],
        revealed_figures=[suffix_list(fact_context, positions, "In order")],
        link=Link("index", pattern),
        input_help="Type them, or click them in turn.",
    )


def _pose_rows(fact_context: FactContext, pattern: str) -> Question:
    """Ask for the interval of suffix array rows that start with `pattern`."""
    start, stop = fact_context.require_occurrence(pattern).rows
    rows = ExpectedInterval(start, stop - 1)
    name = mark_pattern(fact_context, pattern)
    return Question(
        text=f"Which rows start with {name}?",
        expected=rows,
        mistakes=interval_mistakes(fact_context, rows),
        hint="Read down the column of suffixes, and give the numbers in the column ‘row’.",
        solution=[f"{name} occurs {numbers.times(stop - start)}, once for each of these rows."],
        figures=[suffix_array_table(fact_context, ["SA", "suffix"])],
        revealed_figures=[suffix_array_table(fact_context, ["SA", "suffix"], pattern, "result")],
        link=Link("index", pattern),
        input_help="Click them, or type the first and the last.",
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
            "The sorted suffixes",
            [("row", [*map(faint, rows)]), ("SA", [*map(str, starts)]), ("BWT", cells)],
        )

    bwt = [plain(fact_context.formatter.symbol(fm.bwt[row])) for row in rows]
    mistakes = [
        Mistake(column(0), "That is each suffix's first symbol. Take the one before it."),
        Mistake(column(1), "That is the symbol one place on. Take the one before."),
    ]
    return Question(
        text=f"Write the BWT, all {len(rows)} symbols, from row 0 on. "
        "Before position 0 stands the last symbol, $.",
        expected=ExpectedText(fact_context.formatter.gap.join(bwt)),
        mistakes=mistakes,
        hint=f"Row 0 starts at position {starts[0]}, so take the symbol at {starts[0] - 1}. "
        "Do the same for each row.",
        solution=[
            f"Row 2 starts at {starts[2]}, so it takes {mark_result(bwt[2])} from position "
            f"{(starts[2] - 1) % len(text)}; and so on."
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
        "Suffixes in order",
        _pose_sort,
        pattern_picker(length=1, min_count=3),
        needs_toy_text=True,
    ),
    ProblemKind(
        "rows",
        "A pattern's rows",
        _pose_rows,
        pattern_picker(length=2, min_count=2),
        needs_toy_text=True,
    ),
    ProblemKind("bwt", "A BWT", _pose_bwt, lambda *_: "", needs_toy_text=True),
]

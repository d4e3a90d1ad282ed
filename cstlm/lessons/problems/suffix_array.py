"""Problems on the suffix array of a short text."""

from collections.abc import Callable
from random import Random

from cstlm.draw.figures import Strip
from cstlm.draw.marks import faint, marked, plain
from cstlm.explanations import numbers
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedText, Interval, Wholes
from cstlm.lessons.fact_questions import interval_mistakes
from cstlm.lessons.problems.kind import ProblemKind, found, named
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext
from cstlm.topics.suffix_array.figures import row_table, suffix_list, text_strip


def _patterns(fact_context: FactContext, random: Random, length: int, least: int = 1) -> str:
    """One of that length that occurs at least so often; or else a shorter one."""
    tokens = [
        *map(
            fact_context.store.words.word, fact_context.store.sentence(0, fact_context.short_length)
        )
    ]
    every = (
        fact_context.formatter.gap.join(tokens[at : at + length])
        for at in range(len(tokens) - length + 1)
    )
    fitting = sorted({each for each in every if fact_context.count(each) >= least})
    if not fitting and length > 1:
        return _patterns(fact_context, random, length - 1, least)
    return example_finders.first(iter(random.sample(fitting, len(fitting))), "symbol that repeats")


def _sort(fact_context: FactContext, pattern: str) -> Question:
    order = fact_context.store.fm.locate_all(*fact_context.occurring(pattern).rows).tolist()
    by_length = "That goes by their lengths. Compare their symbols, from the left."
    return Question(
        "Put these suffixes in order, and give their positions. "
        f"{faint('$ comes first, then #, then the letters.')}",
        Wholes(order),
        [
            Mistake(Wholes(order[::-1]), "That is the largest first."),
            Mistake(Wholes(sorted(order)), by_length),
            Mistake(Wholes(sorted(order)[::-1]), by_length),
        ],
        f"All start with {named(fact_context, pattern)}, so the next symbol decides. "
        "Where that ties too, go on to the one after.",
        ["Each differs from the one above at some symbol, and has the larger one there."],
        [
            suffix_list(
                fact_context,
                sorted(order),
                f"The suffixes that start with {named(fact_context, pattern)}",
            )
        ],
        [suffix_list(fact_context, order, "In order")],
        Link("index", pattern),
        how="Type them, or click them in turn.",
    )


def _rows(fact_context: FactContext, pattern: str) -> Question:
    start, stop = fact_context.occurring(pattern).rows
    rows = Interval(start, stop - 1)
    return Question(
        f"Which rows start with {named(fact_context, pattern)}?",
        rows,
        interval_mistakes(fact_context, rows),
        "Read down the column of suffixes, and give the numbers in the column ‘row’.",
        [
            f"{named(fact_context, pattern)} occurs {numbers.times(stop - start)}, "
            "once for each of these rows."
        ],
        [row_table(fact_context, ["SA", "suffix"])],
        [row_table(fact_context, ["SA", "suffix"], pattern, "result")],
        Link("index", pattern),
        how="Click them, or type the first and the last.",
    )


def _bwt(fact_context: FactContext, _: str) -> Question:
    fm, rows = fact_context.store.fm, range(fact_context.short_length)
    text, starts = (
        [plain(fact_context.formatter.symbol(each)) for each in fm.extract(0, len(fm))],
        fm.locate_all(0, len(fm)).tolist(),
    )

    def column(by: int) -> ExpectedText:
        return ExpectedText(
            fact_context.formatter.gap.join(text[(start + by) % len(text)] for start in starts)
        )

    def strip(cells: list[str]) -> Strip:
        return Strip(
            "The sorted suffixes",
            [("row", [*map(faint, rows)]), ("SA", [*map(str, starts)]), ("BWT", cells)],
        )

    before = [plain(fact_context.formatter.symbol(fm.bwt[row])) for row in rows]
    mistakes = [
        Mistake(column(0), "That is each suffix's first symbol. Take the one before it."),
        Mistake(column(1), "That is the symbol one place on. Take the one before."),
    ]
    return Question(
        f"Write the BWT, all {len(rows)} symbols, from row 0 on. "
        "Before position 0 stands the last symbol, $.",
        ExpectedText(fact_context.formatter.gap.join(before)),
        mistakes,
        f"Row 0 starts at position {starts[0]}, so take the symbol at {starts[0] - 1}. "
        "Do the same for each row.",
        [
            f"Row 2 starts at {starts[2]}, so it takes {found(before[2])} from position "
            f"{(starts[2] - 1) % len(text)}; and so on."
        ],
        [text_strip(fact_context), strip([marked("symbol.box", "?")] * len(rows))],
        [text_strip(fact_context), strip([*map(found, before)])],
        Link("index"),
    )


def _of_length(length: int, least: int = 1) -> Callable[[FactContext, Random], str]:
    return lambda fact_context, random: _patterns(fact_context, random, length, least)


KINDS = [
    ProblemKind(name, title, pose, pick, is_on_letters=True)
    for name, title, pose, pick in (
        ("sort", "Suffixes in order", _sort, _of_length(1, 3)),
        ("rows", "A pattern's rows", _rows, _of_length(2, 2)),
        ("bwt", "A BWT", _bwt, lambda *_: ""),
    )
]

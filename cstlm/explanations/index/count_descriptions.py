"""Explains what each count in `count_table.py` means, and how Kneser-Ney uses it."""

from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import NOTHING_FOLLOWS, PatternContexts
from cstlm.text.tokens.vocabulary import OPEN_MARKER

_NOTHING_PRECEDES = (
    f"Nothing can precede {OPEN_MARKER}, so Kneser-Ney uses frequencies instead of continuation "
    f"counts for every n-gram that starts with {OPEN_MARKER}."
)


def count_explanations(contexts: PatternContexts) -> list[str]:
    """Return a short paragraph for each row of `count_rows`. The pattern must occur."""
    counts, quoted, noun = contexts.counts, contexts.quoted, contexts.formatter.noun
    opens, closes = contexts.pattern.opens, contexts.pattern.closes
    start, stop = contexts.rows
    interval = (
        f"The suffixes that begin with {quoted} are adjacent in the suffix array. The interval "
        f"includes both of its ends, so it has {stop - 1} − {start} + 1 = "
        f"{numbers.counted(stop - start, 'row')}."
    )
    frequency = f"{quoted} occurs {numbers.times(counts.frequency)}. " + (
        _NOTHING_PRECEDES
        if opens
        else "Kneser-Ney uses this frequency only at the model's top level. Lower levels use its "
        f"continuation count, {counts.left:,}, so they may favour a rarer n-gram that occurs in "
        "more contexts."
    )
    left = (
        f"{quoted} is preceded by {numbers.counted(counts.left, f'distinct {noun}')}. This is its "
        "continuation count. Kneser-Ney's lower levels count contexts instead of occurrences, so "
        "a rare n-gram with many contexts can beat a frequent one."
    )
    right = (
        f"{quoted} is followed by {numbers.counted(counts.right, f'distinct {noun}')}. Kneser-Ney "
        f"subtracts one discount for each {noun} that follows, so a context with a greater variety "
        "passes more probability to the next lower level."
    )
    surrounding = (
        f"{quoted} occurs between {numbers.counted(counts.surrounding, 'distinct pair')} of "
        f"{noun}s. When the pattern is the context at one of Kneser-Ney's lower levels, this count "
        "replaces its frequency as the total (denominator)."
    )

    def classes(measure: str, level: str) -> str:
        return (
            f"The n-grams that extend {quoted} by one {noun} are grouped by {measure}: 1, 2, and "
            f"3 or more. At {level}, modified Kneser-Ney discounts these groups by D1, D2 and D3+."
        )

    by_frequency = classes("frequency", "the top level")
    by_continuation = classes("continuation count", "lower levels")
    if opens:
        left = surrounding = by_continuation = _NOTHING_PRECEDES
        by_frequency = classes("frequency", "any level")
    if closes:
        right = surrounding = by_frequency = by_continuation = NOTHING_FOLLOWS
    return [interval, frequency, left, right, surrounding, by_frequency, by_continuation]

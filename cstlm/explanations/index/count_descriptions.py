"""Gives each count of a pattern its notation and meaning, for the explorer and the commands."""

from cstlm.explanations import numbers
from cstlm.index.counts import Counts


def count_rows(counts: Counts) -> list[tuple[str, str, str]]:
    """Return (notation, value, meaning) for each count of a pattern α.

    `sentence/quantities.py` has a constant for the position of each row.
    """
    return [
        ("[lb, rb]", numbers.interval(counts.interval), "its rows in the suffix array"),
        ("c(α)", f"{counts.frequency:,}", "occurrences"),
        ("N1+(•α)", f"{counts.left:,}", "different symbols before it"),
        ("N1+(α•)", f"{counts.right:,}", "different symbols after it"),
        ("N1+(•α•)", f"{counts.surrounding:,}", "different pairs around it"),
        ("N{1,2,3+}(α•)", numbers.comma_list(counts.n123), "followers seen 1, 2, 3+ times"),
        (
            "N′{1,2,3+}(α•)",
            numbers.comma_list(counts.n123_prime),
            "followers with 1, 2, 3+ left contexts",
        ),
    ]

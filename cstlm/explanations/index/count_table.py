"""The table of a pattern's counts that the explorer and `cstlm count` both show.

`cstlm count` must start quickly, so this module imports nothing slow.
"""

from cstlm.explanations import numbers
from cstlm.index.counts import Counts


def count_rows(counts: Counts, noun: str = "token") -> list[tuple[str, str, str]]:
    """Return (notation, value, meaning) for each count of a pattern α. `noun` names a token.

    `sentence/quantities.py` has a constant for the position of each row.
    """

    def row(notation: str, count: int, unit: str) -> tuple[str, str, str]:
        return notation, f"{count:,}", unit if count == 1 else f"{unit}s"

    return [
        ("[lb, rb]", numbers.interval(counts.interval), "interval in the suffix array"),
        row("c(α)", counts.frequency, "occurrence"),
        row("N1+(•α)", counts.left, f"distinct preceding {noun}"),
        row("N1+(α•)", counts.right, f"distinct following {noun}"),
        row("N1+(•α•)", counts.surrounding, "distinct surrounding pair"),
        ("N{1,2,3+}(α•)", numbers.comma_list(counts.n123), f"next {noun}s seen 1, 2, 3+ times"),
        (
            "N′{1,2,3+}(α•)",
            numbers.comma_list(counts.n123_prime),
            "the same, by continuation count",
        ),
    ]

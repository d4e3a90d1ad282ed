"""The occurrences of a pattern in a short text, and which of them each of its four counts counts.

Each count is a number of distinct things: rows, following symbols, preceding symbols, or pairs of
both. The figures highlight the first occurrence of each thing, so that a student can count them.
"""

from typing import NamedTuple

from cstlm.draw.marks import plain
from cstlm.errors import UsageError
from cstlm.pages.fact_context import FactContext

COUNT_NAMES = ("count", "right", "left", "around")  # c(α), N1+(α•), N1+(•α) and N1+(•α•)


class Occurrence(NamedTuple):
    """One row of a pattern's interval, with the symbols on both sides of the pattern."""

    row: int
    before: str
    after: str

    def counted_as(self, count_name: str) -> str:
        """Return the thing whose distinct values the named count counts."""
        things = (str(self.row), self.after, self.before, f"{self.before}…{self.after}")
        return things[COUNT_NAMES.index(count_name)]


def require_count_name(name: str) -> None:
    """Raise a UsageError unless `name` is one of the four counts."""
    if name not in COUNT_NAMES:
        raise UsageError(f"there is no count '{name}'; use {', '.join(COUNT_NAMES)}")


def occurrences_of(fact_context: FactContext, pattern: str) -> list[Occurrence]:
    """Return the pattern's occurrences, in suffix array order."""
    fm, length = fact_context.store.fm, fact_context.drawable_rows
    text = [plain(fact_context.formatter.symbol(symbol)) for symbol in fm.extract(0, length)]
    contexts = fact_context.require_occurrence(pattern)
    size = len(contexts.pattern.symbols)
    return [
        Occurrence(row, text[position - 1], text[(position + size) % length])
        for row, position in enumerate(fm.locate_all(*contexts.rows).tolist(), contexts.rows[0])
    ]


def first_rows(occurrences: list[Occurrence], count_name: str) -> dict[str, int]:
    """Return each distinct thing that the named count counts, with the first row that has it."""
    require_count_name(count_name)
    rows: dict[str, int] = {}
    for occurrence in occurrences:
        rows.setdefault(occurrence.counted_as(count_name), occurrence.row)
    return rows

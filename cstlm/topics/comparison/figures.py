"""The picture with which a lesson shows the verdict of `cstlm check`."""

from cstlm.draw.figures import Table
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.topics.comparison.other_numbers import diagnosis_lines

_WIDTH = 72  # This fits a terminal of 80 columns.


def _check(fact_context: FactContext, text: str) -> Table:
    """Diagnose another program's numbers for a sentence, given as "SENTENCE | NUMBERS"."""
    sentence, numbers = split_arguments(text, 2)
    lines = diagnosis_lines(fact_context.index_scorer, sentence, numbers, _WIDTH)
    return Table("The verdict of cstlm check", [[line] for line in lines], "<")


FIGURES: Figures = {"check": _check}

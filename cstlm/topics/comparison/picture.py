"""Draws two scored sentences side by side, for `page.py` and for `cstlm explain`."""

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.comparison import Comparison, log10_gain
from cstlm.explanations.token_format import format_token
from cstlm.pages.panes.sentence_strip import matched_cell, surprise_mark

_BAR_WIDTH = 8


def _token_cells(sentence: ScoredSentence, number: int | None) -> list[str]:
    """Return a token, its log10 and its matched length, or blanks if this side has no token."""
    if number is None:
        return ["", "", ""]
    log10 = sentence.scores[number]
    return [
        format_token(sentence.tokens[number]),
        marked(surprise_mark(log10), numbers.signed(log10)),
        matched_cell(sentence, number),
    ]


def _difference_bar(difference: float, full_scale: float) -> str:
    # Testing for equality avoids ∞ / ∞, and rounding keeps floating-point noise from getting a bar.
    share = 1 if abs(difference) == full_scale else round(abs(difference) / full_scale, 6)
    return marked("result" if difference > 0 else "fly", charts.bar(share, _BAR_WIDTH))


def _summary_row(name: str, log10_a: float, log10_b: float) -> list[str]:
    a, b, difference = (
        strong(numbers.signed(value)) for value in (log10_a, log10_b, log10_gain(log10_a, log10_b))
    )
    return [strong(name), a, "", "", b, "", difference, ""]


def comparison_table(comparison: Comparison, shown: range, width: int | None = None) -> MarkedLines:
    """Draw a heading, the aligned pairs in `shown`, and lines for the totals and the means."""
    first, second, largest = comparison.first, comparison.second, comparison.largest
    full_scale = 1 if largest is None else abs(comparison.pairs[largest].difference)
    rows = []
    for number in shown:
        pair = comparison.pairs[number]
        flag = marked("symbol.strong", " ◀ largest") if number == largest else ""
        rows.append(
            [
                *_token_cells(first, pair.first),
                *_token_cells(second, pair.second),
                numbers.signed(pair.difference),
                _difference_bar(pair.difference, full_scale) + flag,
            ]
        )
    rows.append(_summary_row("total", first.log10, second.log10))
    rows.append(_summary_row("per token", *comparison.per_token))
    headings = ("A", "log10", "k", "B", "log10", "k", "B − A", "")
    return grid(rows, "<>><>>><", headings, width, elastic=3, optional=(2, 5))

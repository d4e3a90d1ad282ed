"""Draws two scored sentences side by side, for `page.py` and for `cstlm explain`."""

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import width_of
from cstlm.draw.marks import MarkedLines, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.comparison import Comparison, log10_gain
from cstlm.explanations.sentence.widening import lowered_mark
from cstlm.explanations.token_format import format_token
from cstlm.pages.panes.sentence_strip import matched_cell, surprise_bar, surprise_mark

_BAR_WIDTH = 5
_ALIGNS = "<>><>>><"


def _token_cells(sentence: ScoredSentence, number: int | None) -> list[str]:
    """Return a token, its log10 and its matched length, or blanks if this side has no token."""
    if number is None:
        return ["", "", ""]
    log10 = sentence.scores[number]
    mark = lowered_mark(ScoredToken(sentence, number))
    return [
        format_token(sentence.tokens[number]),
        mark + marked(surprise_mark(log10), numbers.signed(log10)) + surprise_bar(log10),
        matched_cell(sentence, number),
    ]


def _difference_bar(difference: float, full_scale: float) -> str:
    # Testing for equality avoids ∞ / ∞, and rounding keeps floating-point noise from getting a bar.
    share = 1 if abs(difference) == full_scale else round(abs(difference) / full_scale, 6)
    return marked("result" if difference > 0 else "fly", charts.bar(share, _BAR_WIDTH))


def _summary_row(comparison: Comparison, name: str, log10_a: float, log10_b: float) -> list[str]:
    a, b, difference = (
        strong(numbers.signed(value)) for value in (log10_a, log10_b, log10_gain(log10_a, log10_b))
    )
    a, b = lowered_mark(comparison.first) + a, lowered_mark(comparison.second) + b
    # A space takes the place of the bar for surprise, which keeps the digits aligned.
    return [strong(name), f"{a} ", "", "", f"{b} ", "", difference, ""]


def comparison_table(comparison: Comparison, shown: range, width: int | None = None) -> MarkedLines:
    """Draw a heading, the aligned pairs in `shown`, and lines for the totals and the means."""
    first, second, largest = comparison.first, comparison.second, comparison.largest
    full_scale = 1 if largest is None else abs(comparison.pairs[largest].difference)
    rows = []
    for number in shown:
        pair = comparison.pairs[number]
        flag = marked("symbol.strong", " ◀ largest") if number == largest else ""
        token_b, *scores_b = _token_cells(second, pair.second)
        rows.append(
            [
                *_token_cells(first, pair.first),
                f" {token_b}",  # The space sets B's columns apart from A's.
                *scores_b,
                numbers.signed(pair.difference),
                _difference_bar(pair.difference, full_scale) + flag,
            ]
        )
    rows.append(_summary_row(comparison, "sentence", first.log10, second.log10))
    rows.append(_summary_row(comparison, "per token", *comparison.per_token))
    headings = ("A", "log10 ", "matched", " B", "log10 ", "matched", "B − A", "")
    lines = grid(rows, _ALIGNS, headings, gap=1)
    if width is None or max(map(width_of, lines)) <= width:
        return grid(rows, _ALIGNS, headings, width, elastic=3, gap=1)
    # A narrow table loses the matched lengths of both sides, and not only of one.
    columns = [column for column, heading in enumerate(headings) if heading != "matched"]
    narrow_headings, *narrow_rows = ([row[each] for each in columns] for row in (headings, *rows))
    return grid(narrow_rows, "".join(_ALIGNS[each] for each in columns), narrow_headings, width, 2)

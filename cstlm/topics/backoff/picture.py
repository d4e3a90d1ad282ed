"""Draws a word's back-off path as a table, for `page.py` and for `cstlm explain`."""

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.sentence.arpa_sentence import BackoffWord


def path_table(word: BackoffWord, width: int) -> MarkedLines:
    """Draw a row for each n-gram that was tried, with the running sum of the log10 terms."""
    rows = []
    for step in word.path:
        is_listed = step.k == word.path[-1].k  # The path ends at the first listed n-gram.
        style_name = "result.strong" if is_listed else "interval"
        rows.append(
            [
                str(step.k),
                word.sentence.formatter.tokens(word.ngram(step.k)),
                marked("result", "yes") if is_listed else faint("no"),
                "probability" if is_listed else "back-off weight ↓",
                marked(style_name, numbers.signed(step.log10, 4)),
                marked(style_name if is_listed else "faint", numbers.signed(step.total, 4)),
            ]
        )
    headings = ("k", "n-gram", "listed", "value used", "log10", "sum")
    return grid(rows, "><<<>>", headings, width, elastic=1)

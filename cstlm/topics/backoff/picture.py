"""A back-off path as a table."""

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.sentence.arpa_sentence import BackoffWord


def path_table(word: BackoffWord, width: int) -> MarkedLines:
    spell, rows = word.sentence.formatter.tokens, []
    for step in word.path:
        is_used = step.k == word.path[-1].k
        idea = "result.strong" if is_used else "interval"
        rows.append(
            [
                str(step.k),
                spell(word.ngram(step.k)),
                marked("result", "yes") if is_used else faint("no"),
                "its probability" if is_used else "back-off weight ↓",
                marked(idea, numbers.signed(step.log10, 4)),
                marked(idea if is_used else "faint", numbers.signed(step.total, 4)),
            ]
        )
    headings = ("k", "n-gram", "listed", "so it takes", "log10", "sum")
    return grid(rows, "><<<>>", headings, width, elastic=1)

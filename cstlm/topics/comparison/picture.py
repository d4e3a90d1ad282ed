"""Two scored sentences, word by word."""

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.comparison import Comparison, gain
from cstlm.explanations.token_format import spell_token
from cstlm.pages.panes.sentence_strip import surprise

_BAR_WIDTH = 8


def _side(sentence: ScoredSentence, word: int | None) -> list[str]:
    if word is None:
        return ["", "", ""]
    score = sentence.scores[word]
    matched = (
        marked("problem", sentence.formatter.unknown_mark)
        if sentence.unknown[word]
        else faint(sentence.matched[word])
    )
    return [
        spell_token(sentence.tokens[word]),
        marked(surprise(score), numbers.signed(score)),
        matched,
    ]


def comparison_table(comparison: Comparison, shown: range, width: int | None = None) -> MarkedLines:
    """A heading, the pairs that are `shown`, and two lines of totals."""
    first, second, largest = comparison.first, comparison.second, comparison.largest
    most = 1 if largest is None else abs(comparison.pairs[largest].difference)
    rows = []
    for number in shown:
        one, other, difference = comparison.pairs[number]
        idea = "result" if difference > 0 else "fly"
        share = 1 if abs(difference) == most else round(abs(difference) / most, 6)
        bar = marked(idea, charts.bar(share, _BAR_WIDTH))
        flag = marked("symbol.strong", " ◀ largest") if number == largest else ""
        rows.append(
            [*_side(first, one), *_side(second, other), numbers.signed(difference), bar + flag]
        )
    sums = {"total": (first.log10, second.log10), "per token": comparison.per_token}
    for name, (own, theirs) in sums.items():
        totals = [strong(numbers.signed(each)) for each in (own, theirs, gain(own, theirs))]
        rows.append([strong(name), totals[0], "", "", totals[1], "", totals[2], ""])
    headings = ("A", "log10", "k", "B", "log10", "k", "B − A", "")
    return grid(rows, "<>><>>><", headings, width, elastic=3, optional=(2, 5))

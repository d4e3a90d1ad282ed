"""Draws a model's predictions, the likeliest next words, as a bar chart."""

from collections.abc import Sequence

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.token_format import format_token
from cstlm.model.scores import log10_of


def next_word_lines(
    words: Sequence[tuple[str, float]],
    width: int,
    actual: str | None = None,
    shown: range | None = None,
) -> MarkedLines:
    """Return a bar for each (word, probability) pair, pointing out the `actual` next word.

    The words must be sorted with the likeliest first. `shown` limits the chart to a range of them
    without changing its scale.
    """
    shown = range(len(words)) if shown is None else shown
    bars = []
    for rank, (word, probability) in [*enumerate(words, 1)][shown.start : shown.stop]:
        label = format_token(word)
        if word == actual:
            label = marked("symbol.strong", f"{label} ◀")
        cells = [faint(rank), label, numbers.probability(log10_of(probability))]
        bars.append(Bar(cells, probability, "symbol" if word == actual else "interval"))
    return bar_chart(bars, "><>", (), width, elastic=1, largest=words[0][1])

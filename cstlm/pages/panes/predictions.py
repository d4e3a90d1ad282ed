"""Draws the likeliest next words as bars."""

from collections.abc import Sequence

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.token_format import spell_token
from cstlm.model.scores import log10_of


def next_word_lines(
    words: Sequence[tuple[str, float]],
    width: int,
    actual: str | None = None,
    shown: range | None = None,
) -> MarkedLines:
    shown = range(len(words)) if shown is None else shown
    bars = [
        Bar(
            [
                faint(rank),
                marked("symbol.strong", f"{spell_token(word)} ◀")
                if word == actual
                else spell_token(word),
                numbers.probability(log10_of(probability)),
            ],
            probability,
            "symbol" if word == actual else "interval",
        )
        for rank, (word, probability) in [*enumerate(words, 1)][shown.start : shown.stop]
    ]
    return bar_chart(bars, "><>", (), width, elastic=1, largest=words[0][1])

"""The words that the model expected, as bars."""

from collections.abc import Sequence
from math import log10

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.marks import Block, faint, marked
from cstlm.topics import numbers
from cstlm.topics.spelling import spell_token


def next_word_lines(
    words: Sequence[tuple[str, float]], width: int, actual: str | None = None, first_rank: int = 1
) -> Block:
    bars = [
        Bar(
            [
                faint(rank),
                marked("symbol.strong", f"{spell_token(word)} ◀")
                if word == actual
                else spell_token(word),
                numbers.probability(log10(probability)) if probability else "0",
            ],
            probability,
            "symbol" if word == actual else "interval",
        )
        for rank, (word, probability) in enumerate(words, first_rank)
    ]
    return bar_chart(bars, "><>", (), width, elastic=1)

"""What the model expected in a word's place."""

from collections.abc import Sequence
from typing import NamedTuple

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.marks import Block, faint, marked
from cstlm.model.scores import log10_of
from cstlm.topics import numbers
from cstlm.topics.scoring.reading import Token
from cstlm.topics.spelling import spell_token


class Expectation(NamedTuple):
    likeliest: list[tuple[str, float]]
    rank: int  # of the word that came
    outcomes: int
    total: float

    @property
    def verdict(self) -> str:
        return (
            f"ranks {numbers.ordinal(self.rank)} of {self.outcomes:,}; all of them sum to "
            f"{self.total:.9f}"
        )


def expectation(word: Token, count: int) -> Expectation:
    scorer = word.sentence.scorer
    distribution = word.sentence.distribution_at(word.number)
    return Expectation(
        [
            (scorer.outcome_name(symbol), probability)
            for symbol, probability in distribution.top(count)
        ],
        distribution.rank(word.sentence.symbols[word.number]),
        scorer.outcomes,
        distribution.total(),
    )


def next_word_lines(
    words: Sequence[tuple[str, float]],
    width: int,
    actual: str | None = None,
    shown: range | None = None,
) -> Block:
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

"""Writes the report that `cstlm explain --vs-…` prints for two sentences or two models.

It has the same shape as the report on one sentence in `sentence_report.py`, but it explains the
tokens whose scores differ most.
"""

from collections.abc import Iterator

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart
from cstlm.draw.lines import wrap
from cstlm.draw.marks import marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.comparison import AlignedPair, Comparison, log10_gain
from cstlm.explanations.sentence.predictions import predictions_at
from cstlm.explanations.sentence.records import PREDICTION_COUNT
from cstlm.explanations.sentence.widening import lowered_mark
from cstlm.explanations.token_format import format_token
from cstlm.notebook import token_report
from cstlm.notebook.report import Block, Chart, Heading, Paragraph, Preformatted
from cstlm.notebook.sentence_report import bar_lengths, describe_score, identify
from cstlm.pages.panes.sentence_strip import (
    SURPRISE_LEGEND,
    matched_cell,
    surprise_coloured,
    surprise_mark,
)

_LABEL_WIDTH = len("A: ")


def _words_of(comparison: Comparison, pair: AlignedPair) -> list[tuple[str, ScoredToken]]:
    """Return ("A", its token) and ("B", its token), leaving out a side that has no token here."""
    sides = (("A", comparison.first, pair.first), ("B", comparison.second, pair.second))
    return [(name, side.word(number)) for name, side, number in sides if number is not None]


def _describe_scores(first: ScoredSentence, second: ScoredSentence) -> str:
    """Name the model of each side, and give each side's score."""
    model_a, model_b = map(token_report.model_name, (first, second))
    models = f"A is scored by {model_a}, and B by {model_b}."
    if model_a == model_b:
        models = f"Both are scored by {model_a}."
    return f"{models} A has {describe_score(first)}. B has {describe_score(second)}."


def _difference_paragraphs(words: list[tuple[str, ScoredToken]]) -> Iterator[Block]:
    """Yield a paragraph for each side, on why its token scored as it did."""
    for name, word in words:
        score = f"{token_report.score_noun(word.sentence)} of {token_report.short_score(word)}"
        predictions = predictions_at(word, PREDICTION_COUNT)
        yield Paragraph(
            token_report.join_sentences(
                f"{name} gives a {score} to {identify(word)}.",
                "The other sentence has no token here." if len(words) == 1 else "",
                token_report.reason_for(word),
                token_report.describe_predictions(word, predictions),
            )
        )


def _token_cells(sentence: ScoredSentence, number: int | None) -> list[str]:
    """Return a token, its log10 and its matched length, or blanks if this side has no token."""
    if number is None:
        return ["", "", ""]
    log10 = sentence.scores[number]
    return [
        marked(surprise_mark(log10), format_token(sentence.tokens[number])),
        lowered_mark(ScoredToken(sentence, number)) + numbers.signed(log10),
        matched_cell(sentence, number) if sentence.scorer.has_orders else "",
    ]


def _total_row(comparison: Comparison, name: str, first: float, second: float) -> Bar:
    a = lowered_mark(comparison.first) + numbers.signed(first)
    b = lowered_mark(comparison.second) + numbers.signed(second)
    difference = numbers.signed(log10_gain(first, second))
    return Bar([strong(name), strong(a), "", "", strong(b), "", strong(difference)], 0)


def _pair_chart(comparison: Comparison) -> BarChart:
    """Tabulate the aligned tokens and the totals, with a bar for the size of each difference."""
    first, second = comparison.first, comparison.second
    lengths = bar_lengths([round(pair.difference, 6) for pair in comparison.pairs])
    bars = [
        Bar(
            [
                *_token_cells(first, pair.first),
                *_token_cells(second, pair.second),
                numbers.signed(pair.difference),
            ],
            length,
            "result" if pair.difference > 0 else "fly",
        )
        for pair, length in zip(comparison.pairs, lengths, strict=True)
    ]
    bars.append(_total_row(comparison, "total", first.log10, second.log10))
    bars.append(_total_row(comparison, "per token", *comparison.per_token))
    headings = ("A", "log10", "matched", "B", "log10", "matched", "B − A")
    return BarChart(
        "All tokens (B − A is positive where B scores better)", bars, "<>><>>>", headings
    )


def comparison_blocks(comparison: Comparison, width: int) -> Iterator[Block]:
    """Yield the report on a comparison, with its tables drawn in `width` cells."""
    sides = {"A": comparison.first, "B": comparison.second}
    labelled = (f"{strong(name)}: {surprise_coloured(side)}" for name, side in sides.items())
    lines = [line for text in labelled for line in wrap(text, width, _LABEL_WIDTH)]
    yield Preformatted([*lines, f"({SURPRISE_LEGEND})"])
    yield Paragraph(_describe_scores(comparison.first, comparison.second))
    yield Paragraph(comparison.verdict)
    largest = comparison.largest
    words = [] if largest is None else _words_of(comparison, comparison.pairs[largest])
    yield from _difference_paragraphs(words)
    yield Chart(_pair_chart(comparison))
    if words:
        yield Heading("Details of the largest difference")
        for name, word in words:
            predictions = predictions_at(word, PREDICTION_COUNT)
            yield token_report.token_details(word, predictions, width, label=f"In {name}, ")
        yield from token_report.table_guide(*(word.sentence for _, word in words))

"""Writes the report that `cstlm explain` prints for one sentence.

The report goes from the general to the particular: the sentence and its score, the reasons for its
most surprising tokens, a table of all the tokens, and then the calculation for each token.
"""

import math
from collections.abc import Iterator, Sequence

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart
from cstlm.draw.lines import wrap
from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.sentence.any_model import MixedSentence
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.predictions import PredictionSummary, predictions_at
from cstlm.explanations.sentence.reasons import sentence_warning
from cstlm.explanations.sentence.records import PREDICTION_COUNT
from cstlm.explanations.sentence.widening import lowered_mark
from cstlm.explanations.token_format import format_token
from cstlm.notebook import token_report
from cstlm.notebook.report import Block, Chart, Heading, Paragraph, Preformatted
from cstlm.pages.panes.sentence_strip import (
    SURPRISE_LEGEND,
    matched_cell,
    surprise_coloured,
    surprise_mark,
)
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.text.visible import visible

_OPENINGS = (
    "The most surprising {noun} is",
    "The second most surprising is",
    "The third most surprising is",
)
_SURPRISING_LOG10 = -1  # A likelier token gets a paragraph only if it is the least likely one.
_MATCHED_LENGTH_REMARK = "The matched length is the length of the longest n-gram that was found."
_NEURAL_REMARK = "A neural model has no counts to show, so its details list only its predictions."
_SUM_TOLERANCE = 1e-4  # An ARPA file rounds its probabilities.


def bar_lengths(values: Sequence[float]) -> list[float]:
    """Return the size of each value, except that an infinite one just exceeds all the others."""
    longest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    return [abs(value) if math.isfinite(value) else 1.25 * longest or 1 for value in values]


def describe_score(sentence: ScoredSentence) -> str:
    """Return a phrase that gives the sentence's log10 probability, length and perplexity."""
    mark = lowered_mark(sentence)
    phrase = (
        f"a log10 {token_report.score_noun(sentence)} of {numbers.signed(sentence.log10)}{mark} "
        f"over {numbers.counted(len(sentence), 'token')} (including {CLOSE_MARKER})"
    )
    if math.isnan(sentence.perplexity):
        return phrase
    return f"{phrase}, and a perplexity of {numbers.perplexity(sentence.perplexity)}{mark}"


def _most_surprising(sentence: ScoredSentence) -> list[int]:
    """Return the numbers of the tokens that deserve a paragraph, the least likely first."""
    first, *others = sorted(range(len(sentence)), key=sentence.scores.__getitem__)[: len(_OPENINGS)]
    return [first, *(number for number in others if sentence.scores[number] < _SURPRISING_LOG10)]


def identify(word: ScoredToken) -> str:
    """Return a token in quotation marks, with its position if the sentence repeats it."""
    if word.sentence.tokens.count(word.token) > 1:
        return f"{word.quoted} (token {word.number + 1:,})"
    return f"the end of the sentence, {word.quoted}" if word.token == CLOSE_MARKER else word.quoted


def _surprise_paragraph(opening: str, word: ScoredToken, predictions: PredictionSummary) -> Block:
    sentence = word.sentence
    noun = "token" if word.token == CLOSE_MARKER else sentence.formatter.noun
    return Paragraph(
        token_report.join_sentences(
            f"{opening.format(noun=noun)} {identify(word)}, with a "
            f"{token_report.score_noun(sentence)} of {token_report.short_score(word)}.",
            token_report.reason_for(word),
            token_report.describe_predictions(word, predictions),
        )
    )


def _token_chart(sentence: ScoredSentence, predictions: Sequence[PredictionSummary]) -> BarChart:
    """Tabulate every token's score and rank, with a bar for its surprise."""
    has_orders = sentence.scorer.has_orders
    bars = []
    for number, length in enumerate(bar_lengths(sentence.scores)):
        word = ScoredToken(sentence, number)
        style_name = surprise_mark(word.log10)
        cells = [
            marked(style_name, format_token(word.token)),
            token_report.short_score(word),
            numbers.signed(word.log10),
            f"{predictions[number].rank:,}" if word.log10 > -math.inf else "",
            *([matched_cell(sentence, number)] if has_orders else []),
        ]
        bars.append(Bar(cells, length, style_name))
    headings = ["token", token_report.score_noun(sentence), "log10", "rank"]
    headings += ["matched length"] if has_orders else []
    return BarChart("All tokens (a longer bar is more surprising)", bars, "<>>>>", headings)


def _describe_ranks(sentence: ScoredSentence, predictions: Sequence[PredictionSummary]) -> str:
    """Say what a rank is, and what the probabilities of all the possible tokens sum to."""
    outcomes = numbers.counted(predictions[0].outcomes, "possible token")
    text = f"At each position, the model ranks {outcomes}"
    if not sentence.scorer.is_normalised:
        return f"{text}."
    totals = [each.total for each in predictions]
    if all(abs(total - 1) < _SUM_TOLERANCE for total in totals):
        return f"{text}, whose probabilities sum to 1."
    low, high = f"{min(totals):.4f}", f"{max(totals):.4f}"
    amount = low if low == high else f"between {low} and {high}"
    return f"{text}. In this sentence, their probabilities sum to {amount}."


def sentence_blocks(sentence: ScoredSentence, width: int) -> Iterator[Block]:
    """Yield the report on a sentence, with its tables drawn in `width` cells."""
    predictions = [
        predictions_at(sentence.word(number), PREDICTION_COUNT) for number in range(len(sentence))
    ]
    yield Preformatted([*wrap(surprise_coloured(sentence), width), f"({SURPRISE_LEGEND})"])
    yield Paragraph(
        f"This sentence has {describe_score(sentence)}. It is scored by "
        f"{token_report.model_name(sentence)}."
    )
    if isinstance(sentence, MixedSentence) and (remark := sentence.widening_remark):
        yield Paragraph(remark)
    for note in filter(None, (sentence_warning(sentence), sentence.note)):
        yield Paragraph(f"Note: {visible(note)}.")
    for opening, number in zip(_OPENINGS, _most_surprising(sentence), strict=False):
        yield _surprise_paragraph(opening, sentence.word(number), predictions[number])

    yield Chart(_token_chart(sentence, predictions))
    remark = _MATCHED_LENGTH_REMARK if sentence.scorer.has_orders else _NEURAL_REMARK
    yield Paragraph(f"{_describe_ranks(sentence, predictions)} {remark}")

    yield Heading("Details for each token")
    for number, summary in enumerate(predictions):
        yield token_report.token_details(sentence.word(number), summary, width)
    yield from token_report.table_guide(sentence)

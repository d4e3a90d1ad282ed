"""`cstlm.explain`, which breaks a sentence's score down by word and by level.

The data comes from `cstlm.explanations.sentence`. This module wraps it in results that can be read
or computed with. The command `cstlm explain` prints the same results.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, cast

from cstlm.draw.charts import Bar
from cstlm.draw.displayable import Displayable
from cstlm.draw.figures import BarChart, Figure
from cstlm.draw.lines import wrap
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.sentence.any_model import MixedWord, explain_sentence
from cstlm.explanations.sentence.arpa_sentence import BackoffWord
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.predictions import predictions_at
from cstlm.explanations.sentence.reasons import sentence_warning
from cstlm.explanations.sentence.records import (
    PREDICTION_COUNT,
    TokenRecord,
    comparison_data,
    sentence_data,
    token_record,
)
from cstlm.explanations.token_format import format_token
from cstlm.model.api import Model, scorer_of
from cstlm.model.index_scorer import index_scorers_in
from cstlm.pages.panes.sentence_strip import (
    SentenceStrip,
    describe_model,
    surprise_mark,
    totals_line,
)
from cstlm.text.visible import visible
from cstlm.topics.backoff.picture import path_table
from cstlm.topics.comparison.picture import comparison_table
from cstlm.topics.mixture.picture import parts_table
from cstlm.topics.scoring import picture
from cstlm.topics.scoring.figures import surprise_bars

_NESTED_FIELDS = ("suggestions", "expected", "levels")  # These do not fit in a flat row.
_MIN_WIDTH = 40
_MAX_BAR_VALUE = 99  # An infinite difference still needs a bar of finite length.


def _reason_and_source(word: ScoredToken) -> str:
    return word.unwidened.reason + word.source_note


def _working_table(word: ScoredToken, width: int) -> MarkedLines:
    """Draw how the model computed a word's score. A mixture also gets a table for each part."""
    if isinstance(word, IndexWord):
        return picture.level_table(word, word.outline[::-1], width)
    if isinstance(word, BackoffWord):
        return path_table(word, width)
    if not isinstance(word, MixedWord):  # A neural model has no working to show.
        return []
    lines = parts_table(word, width)
    for number, part in enumerate(word.sentence.parts):
        if not part.scorer.has_orders:
            continue
        part_word = part.unwidened.word(word.number)
        summary = f"{word.narration(number)} {_reason_and_source(part_word)}"
        table = _working_table(part_word, width - 2)
        lines += [*wrap(summary, width, 2), *(f"  {line}" for line in table)]
    return lines


def _word_lines(word: ScoredToken, width: int) -> MarkedLines:
    """Draw one word's section: a heading, the reason, the predictions and the working."""
    predictions = predictions_at(word, PREDICTION_COUNT)
    likeliest = faint(", ").join(
        f"{format_token(token)} {faint(numbers.percent(p))}" for token, p in predictions.likeliest
    )
    name = marked(f"{surprise_mark(word.log10)}.strong", format_token(word.token))
    notes = (
        _reason_and_source(word),
        f"Expected: {likeliest}. It {predictions.verdict}.",
    )
    body = [
        *(line for note in notes for line in wrap(note, width - 2)),
        *_working_table(word, width - 2),
    ]
    title = (
        picture.probability_title(word)
        if isinstance(word, IndexWord)
        else f"P = {numbers.probability(word.log10)}"
    )
    return [f"{name}  {title}, log10 {numbers.signed(word.log10)}", *(f"  {line}" for line in body)]


@dataclass(frozen=True)
class WordPair:
    """Two aligned tokens. One is None where a token has no counterpart in the other sentence."""

    a: str | None
    b: str | None
    difference: float  # in log10, and positive if b scores better


class Difference(Displayable):
    """The result of `Explanation.compare`: two explanations aligned word by word.

    `pairs` holds the aligned tokens. `largest` is the pair whose scores differ most, or None if all
    pairs score alike.
    """

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self.pairs = tuple(
            WordPair(*comparison.tokens_of(pair), pair.difference) for pair in comparison.pairs
        )
        self.largest = None if comparison.largest is None else self.pairs[comparison.largest]

    def to_dict(self) -> dict[str, Any]:
        """Return the data that `cstlm explain --vs-… --format json` prints."""
        return cast(dict[str, Any], numbers.json_safe(comparison_data(self._comparison)))

    def _figures(self) -> list[Figure]:
        bars = [
            Bar(
                [
                    format_token(pair.a or ""),
                    format_token(pair.b or ""),
                    numbers.signed(pair.difference),
                ],
                min(abs(pair.difference), _MAX_BAR_VALUE),
                "result" if pair.difference > 0 else "fly",
            )
            for pair in self.pairs
        ]
        return [BarChart("The difference in log10", bars, "<<>", ("A", "B", "B − A"))]

    def _text(self, width: int) -> MarkedLines:
        table = comparison_table(self._comparison, range(len(self.pairs)))
        return [*table, "", *wrap(self._comparison.verdict, width)]


class Explanation(Displayable):
    """The result of `cstlm.explain`: a sentence's total score, and how each token was scored."""

    def __init__(self, sentence: ScoredSentence) -> None:
        self._sentence = sentence
        self.log10 = sentence.log10
        self.perplexity = sentence.perplexity
        self.order = sentence.scorer.order
        self.smoothing = sentence.scorer.smoothing

    @cached_property
    def _data(self) -> dict[str, Any]:
        return sentence_data(self._sentence)

    @cached_property
    def tokens(self) -> tuple[TokenRecord, ...]:
        """A record for each scored token, including the final </s>."""
        return tuple(map(token_record, self._data["tokens"]))

    def to_dict(self) -> dict[str, Any]:
        """Return the data that `cstlm explain --format json` prints."""
        return cast(dict[str, Any], numbers.json_safe(self._data))

    def rows(self, per: str = "token") -> list[dict[str, Any]]:
        """Return flat rows for a DataFrame: one per "token", or one per "level" of each token."""
        if per not in ("token", "level"):
            raise UsageError(f"there are rows per 'token' and per 'level', not per {per!r}")
        if per == "level":
            return [
                {"place": place, "token": token.token, **asdict(level)}
                for place, token in enumerate(self.tokens)
                for level in token.levels
            ]
        return [
            {
                "place": place,
                **{key: value for key, value in vars(token).items() if key not in _NESTED_FIELDS},
            }
            for place, token in enumerate(self.tokens)
        ]

    def compare(self, other: "Explanation") -> Difference:
        """Compare this explanation with one of another sentence, another model, or both.

        Two models with different vocabularies are both scored over the union of their words.
        """
        if not isinstance(other, Explanation):
            raise UsageError(
                f"expected an explanation, not {type(other).__name__}; use cstlm.explain"
            )
        return Difference(Comparison(self._sentence, other._sentence.scorer, other._sentence.text))

    def _figures(self) -> list[Figure]:
        return [surprise_bars(self._sentence)]

    def _text(self, width: int) -> Iterator[str]:
        sentence = self._sentence
        width = max(width, _MIN_WIDTH)
        yield strong(totals_line(sentence)) + faint(f" ({describe_model(sentence.scorer)})")
        strip = SentenceStrip(sentence, width)
        for number in range(len(strip)):
            yield from ("", *strip.lines(number, None))
        for warning in filter(None, (sentence_warning(sentence), sentence.note)):
            yield from ("", *wrap(marked("problem", f"! {visible(warning)}"), width, 2))
        for number in range(len(sentence)):
            yield from ("", *_word_lines(sentence.word(number), width))
        if index_scorers_in(sentence.scorer):
            yield from ("", f"{picture.LEVEL_TABLE_LEGEND}  {faint('! fallback discounts')}")


def explain(model: Model, sentence: str | bytes) -> Explanation:
    """Score a sentence, and explain each word's probability level by level.

    The result draws itself: as text for `print`, as coloured text for `rich.print`, and with
    pictures in Jupyter.
    """
    scorer = scorer_of(model)
    return Explanation(explain_sentence(scorer, scorer.text.normalize_sentence(sentence).decode()))

"""`cstlm.explain`: a sentence's whole breakdown, to be read or to be computed with."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, cast

from cstlm.draw.charts import Bar
from cstlm.draw.figures import Bars, Figure
from cstlm.draw.lines import wrap
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.showing import Drawn
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.places import place_name
from cstlm.explanations.sentence.arpa_sentence import BackoffWord
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.mixture_sentence import MixedWord, read_sentence
from cstlm.explanations.sentence.predictions import expectation
from cstlm.explanations.sentence.reasons import sentence_warning
from cstlm.explanations.sentence.records import (
    EXPECTED,
    TokenRecord,
    any_reason,
    comparison_data,
    matched_sentence,
    sentence_data,
    token_record,
)
from cstlm.explanations.token_format import spell_token
from cstlm.model.api import Model, scorer_of
from cstlm.model.index_scorer import index_scorers_in
from cstlm.pages.panes.sentence_strip import SentenceStrip, describe_model, surprise, totals_line
from cstlm.text.visible import visible
from cstlm.topics.backoff.picture import path_table
from cstlm.topics.comparison.picture import comparison_table
from cstlm.topics.mixture.picture import parts_table
from cstlm.topics.scoring import picture as score
from cstlm.topics.scoring.figures import surprise_bars

_NESTED = ("suggestions", "expected", "levels")


def _source_note(word: ScoredToken) -> str:
    if not isinstance(word, IndexWord) or (number := matched_sentence(word)) is None:
        return ""
    k, formatter = word.sentence.matched[word.number], word.sentence.formatter
    others = word.level(k).frequency - 1
    more = f", and in {numbers.counted(others, 'more place')}" if others else ""
    ngram = formatter.quoted(word.ngram_tokens(k))
    return f" {ngram} is at {place_name(formatter.store, number)}{more}."


def _table(word: ScoredToken, width: int) -> MarkedLines:
    if isinstance(word, IndexWord):
        return score.level_table(word, word.outline[::-1], width)
    if isinstance(word, BackoffWord):
        return path_table(word, width)
    if not isinstance(word, MixedWord):  # a network shows no working
        return []
    lines = parts_table(word, width)
    for number, part in enumerate(word.sentence.parts):
        if not part.scorer.has_orders:
            continue
        own = part.own.word(word.number)
        told = wrap(f"{word.narration(number)} {any_reason(own)}{_source_note(own)}", width, 2)
        lines += [*told, *(f"  {line}" for line in _table(own, width - 2))]
    return lines


def _word_lines(word: ScoredToken, width: int) -> MarkedLines:
    expected = expectation(word, EXPECTED)
    likeliest = faint(", ").join(
        f"{spell_token(token)} {faint(numbers.percent(p))}" for token, p in expected.likeliest
    )
    name = marked(f"{surprise(word.log10)}.strong", spell_token(word.token))
    notes = (
        any_reason(word) + _source_note(word),
        f"Expected: {likeliest}. It {expected.verdict}.",
    )
    body = [*(line for note in notes for line in wrap(note, width - 2)), *_table(word, width - 2)]
    title = (
        score.level_title(word)
        if isinstance(word, IndexWord)
        else f"P = {numbers.probability(word.log10)}"
    )
    return [f"{name}  {title}, log10 {numbers.signed(word.log10)}", *(f"  {line}" for line in body)]


@dataclass(frozen=True)
class WordPair:
    """Two tokens that stand opposite each other. One of them may be None."""

    a: str | None
    b: str | None
    difference: float  # in log10, above 0 where b scores better


class Difference(Drawn):
    """Two explanations, word by word."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        a, b = comparison.first.tokens, comparison.second.tokens
        self.pairs = tuple(
            WordPair(None if one is None else a[one], None if other is None else b[other], by)
            for one, other, by in comparison.pairs
        )
        self.largest = None if comparison.largest is None else self.pairs[comparison.largest]

    def to_dict(self) -> dict[str, Any]:
        """What `cstlm explain --vs-… --format json` prints."""
        return cast(dict[str, Any], numbers.finite(comparison_data(self._comparison)))

    def _figures(self) -> list[Figure]:
        bars = [
            Bar(
                [
                    spell_token(each.a or ""),
                    spell_token(each.b or ""),
                    numbers.signed(each.difference),
                ],
                min(abs(each.difference), 99),
                "result" if each.difference > 0 else "fly",
            )
            for each in self.pairs
        ]
        return [Bars("The difference in log10", bars, "<<>", ("A", "B", "B − A"))]

    def _text(self, width: int) -> MarkedLines:
        table = comparison_table(self._comparison, range(len(self.pairs)))
        return [*table, "", *wrap(self._comparison.verdict, width)]


class Explanation(Drawn):
    def __init__(self, sentence: ScoredSentence) -> None:
        self._sentence, self.log10, self.perplexity = sentence, sentence.log10, sentence.perplexity
        self.order, self.smoothing = sentence.scorer.order, sentence.scorer.smoothing

    @cached_property
    def _data(self) -> dict[str, Any]:
        return sentence_data(self._sentence)

    @cached_property
    def tokens(self) -> tuple[TokenRecord, ...]:
        return tuple(map(token_record, self._data["tokens"]))

    def to_dict(self) -> dict[str, Any]:
        """What `cstlm explain --format json` prints."""
        return cast(dict[str, Any], numbers.finite(self._data))

    def rows(self, per: str = "token") -> list[dict[str, Any]]:
        """Flat, for a DataFrame: one for each "token", or for each "level" of each."""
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
                **{name: each for name, each in vars(token).items() if name not in _NESTED},
            }
            for place, token in enumerate(self.tokens)
        ]

    def compare(self, other: "Explanation") -> Difference:
        """With another sentence or model. Two models get the union of their words."""
        if not isinstance(other, Explanation):
            raise UsageError(
                f"expected an explanation, not {type(other).__name__}; use cstlm.explain"
            )
        return Difference(Comparison(self._sentence, other._sentence.scorer, other._sentence.text))

    def _figures(self) -> list[Figure]:
        return [surprise_bars(self._sentence)]

    def _text(self, width: int) -> Iterator[str]:
        sentence, width = self._sentence, max(width, 40)
        yield strong(totals_line(sentence)) + faint(f" ({describe_model(sentence.scorer)})")
        strip = SentenceStrip(sentence, width)
        for number in range(len(strip)):
            yield from ("", *strip.lines(number, None))
        for warning in filter(None, (sentence_warning(sentence), sentence.note)):
            yield from ("", *wrap(marked("problem", f"! {visible(warning)}"), width, 2))
        for number in range(len(sentence)):
            yield from ("", *_word_lines(sentence.word(number), width))
        if index_scorers_in(sentence.scorer):
            yield from ("", f"{score.LEGEND}  {faint('! fallback discounts')}")


def explain(model: Model, sentence: str | bytes) -> Explanation:
    """Every level of every word, and why it scored so. The result draws itself.

    It is text for `print`, coloured text for `rich.print`, and pictures in Jupyter.
    """
    scorer = scorer_of(model)
    return Explanation(read_sentence(scorer, scorer.text.respelled_sentence(sentence).decode()))

"""Converts scored sentences and comparisons to plain data.

The dictionaries are what `cstlm explain --format json` prints. The records are a typed view of the
same data, which `cstlm.explain` returns. Both the keys and the records' fields are public.
"""

from dataclasses import dataclass, fields
from typing import Any

from cstlm.draw.marks import plain
from cstlm.explanations.sentence.any_model import MixedWord
from cstlm.explanations.sentence.arpa_sentence import BackoffWord
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.sentence.index_sentence import IndexWord, LevelDetails
from cstlm.explanations.sentence.predictions import predictions_at
from cstlm.index.counts import CountSource, closed_interval

PREDICTION_COUNT = 5  # An explanation lists this many of the likeliest words at each position.


@dataclass(frozen=True)
class LevelRecord:
    """One level of a token's score. Intervals are closed, or None if the pattern never occurs."""

    k: int
    interval: tuple[int, int] | None  # the k-gram's rows in the suffix array
    context_interval: tuple[int, int] | None
    by_frequency: bool  # whether the level uses frequencies instead of continuation counts
    count: int
    total: int  # the sum of that count over all followers of the context
    n123: tuple[int, int, int]  # the number of followers with a count of 1, 2, and 3 or more
    discount: float
    gamma: float  # the discounted mass
    log10: float | None  # the score after this level, or None if the method does not use the level
    share: float  # the share of the token's probability that comes from this level


@dataclass(frozen=True)
class TokenRecord:
    """One token's score and its explanation.

    `file` and `line` locate one occurrence of the token's longest match. Only a model on an index
    gives those, and `levels`.
    """

    token: str
    log10: float
    matched: int  # the matched length
    oov: bool  # whether the token is an unknown word
    rank: int  # the token's rank among the predictions, counted from 1
    why: str
    file: str | None
    line: int | None
    suggestions: tuple[str, ...]  # known words that resemble an unknown one
    expected: tuple[tuple[str, float], ...]  # the top predictions, as (token, probability)
    levels: tuple[LevelRecord, ...]

    @property
    def predictions(self) -> tuple[tuple[str, float], ...]:
        """The top predictions at this position. This is the documented name of `expected`."""
        return self.expected


def token_record(data: dict[str, Any]) -> TokenRecord:
    """Convert one entry in the "tokens" of `sentence_data` to a record."""
    level_fields = [field.name for field in fields(LevelRecord)]
    source = data.get("source") or {}
    return TokenRecord(
        token=data["token"],
        log10=data["log10"],
        matched=data["matched"],
        oov=data["oov"],
        rank=data["rank"],
        why=data["why"],
        file=source.get("file"),
        line=source.get("line"),
        suggestions=tuple(data["suggestions"]),
        expected=tuple((each["token"], each["probability"]) for each in data["expected"]),
        levels=tuple(LevelRecord(*map(each.get, level_fields)) for each in data.get("levels", ())),
    )


def _source_data(word: IndexWord) -> dict[str, object] | None:
    """Return the place in the corpus of the word's longest match, if it is known."""
    number = word.source_sentence
    place = None if number is None else word.sentence.scorer.store.place(number)
    return place._asdict() if place else None


def _level_data(word: IndexWord, level: LevelDetails) -> dict[str, object]:
    return {
        "k": level.k,
        "interval": closed_interval(*level.ngram_rows),
        "context_interval": closed_interval(*level.context),
        "by_frequency": level.by_frequency,
        "count": level.adjusted,
        "count_source": CountSource(level.count_source).name.lower(),
        "total": level.total,
        "n123": level.n123,
        "total_source": CountSource(level.followers_source).name.lower(),
        "discount": level.discount,
        "fallback": word.fallback_reason(level.k),
        "gamma": level.gamma,
        "log10": level.log10 if word.uses(level.k) else None,
        "share": level.share,
    }


def _levels_data(word: IndexWord) -> dict[str, object]:
    """Return every level of a word, or the top level of each group if the word is abridged."""
    if not word.is_abridged:
        return {"levels": [_level_data(word, level) for level in word.levels]}
    return {
        "abridged": True,
        "levels": [
            _level_data(word, word.level(group.levels[-1]))
            | {"share": group.share, "from_k": group.levels[0], "alike": not group.is_mixed}
            for group in word.outline[1:]
        ],
    }


def _path_data(word: BackoffWord) -> dict[str, object]:
    last = word.path[-1].k
    steps = [
        {"k": k, "ngram": word.ngram(k), "listed": k == last, "log10": log10}
        for k, log10, _ in word.path
    ]
    return {"path": steps}


def _parts_data(word: MixedWord) -> dict[str, object]:
    sentence = word.sentence
    columns = zip(sentence.parts, sentence.scorer.weights, word.shares, strict=True)
    parts = [
        {"source": part.scorer.origin.name, "weight": weight, "share": share}
        | _word_data(part.word(word.number))
        for part, weight, share in columns
    ]
    return {"parts": parts}


def _model_specific_data(word: ScoredToken) -> dict[str, object]:
    """Return the entries that depend on the kind of model that scored the word."""
    if word.sentence.is_widened:
        return {"own_log10": word.unwidened.log10} | _model_specific_data(word.unwidened)
    if isinstance(word, IndexWord):
        return {
            "source": _source_data(word),
            "uniform_share": word.outline[0].share,
            **_levels_data(word),
        }
    if isinstance(word, MixedWord):
        return _parts_data(word)
    if isinstance(word, BackoffWord):
        return _path_data(word)
    return {}  # A neural model has nothing more to show.


def _word_data(word: ScoredToken) -> dict[str, object]:
    predictions = predictions_at(word, PREDICTION_COUNT)
    return {
        "token": word.token,
        "log10": word.log10,
        "matched": word.matched,
        "oov": word.is_unknown and not word.sentence.scorer.text.tokenizer,
        "why": plain(word.unwidened.reason),
        "suggestions": word.unwidened.suggestions,
        "rank": predictions.rank,
        "expected": [{"token": token, "probability": p} for token, p in predictions.likeliest],
        "distribution_sum": predictions.total,
        **_model_specific_data(word),
    }


def sentence_data(sentence: ScoredSentence) -> dict[str, object]:
    own = sentence.unwidened
    return {
        "order": sentence.scorer.order,
        "smoothing": sentence.scorer.smoothing,
        "log10": sentence.log10,
        "perplexity": sentence.perplexity,
        **({} if own is sentence else {"own_log10": own.log10, "own_perplexity": own.perplexity}),
        "tokens": [_word_data(sentence.word(number)) for number in range(len(sentence))],
    }


def comparison_data(comparison: Comparison) -> dict[str, object]:
    return {
        "a": sentence_data(comparison.first),
        "b": sentence_data(comparison.second),
        "pairs": [
            {"a": pair.first, "b": pair.second, "difference": pair.difference}
            for pair in comparison.pairs
        ],
        "largest": comparison.largest,
        "per_token": dict(zip("ab", comparison.per_token, strict=True)),
    }

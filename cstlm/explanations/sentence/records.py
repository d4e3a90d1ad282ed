"""A sentence's breakdown as plain data, and as typed records."""

from dataclasses import dataclass, fields
from typing import Any

from cstlm.draw.marks import plain
from cstlm.explanations.sentence.arpa_sentence import BackoffWord, path_data
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.sentence.index_sentence import IndexWord, LevelDetails
from cstlm.explanations.sentence.mixture_sentence import MixedWord, WidenedSentence
from cstlm.explanations.sentence.neural_sentence import NeuralWord
from cstlm.explanations.sentence.predictions import expectation
from cstlm.explanations.sentence.reasons import reason
from cstlm.index.counts import CountSource, closed_interval
from cstlm.index.occurrences import sentence_with
from cstlm.text.tokens._vocabulary import BOUNDARY

EXPECTED = 5


@dataclass(frozen=True)
class LevelRecord:
    """Intervals are closed, and None where the pattern does not occur."""

    k: int
    interval: tuple[int, int] | None
    context_interval: tuple[int, int] | None
    by_frequency: bool
    count: int
    total: int
    n123: tuple[int, int, int]
    discount: float
    gamma: float
    log10: float | None
    share: float


@dataclass(frozen=True)
class TokenRecord:
    """`file` and `line` are one place of its longest match. Only an index has those, and levels."""

    token: str
    log10: float
    matched: int
    oov: bool
    rank: int
    why: str
    file: str | None
    line: int | None
    suggestions: tuple[str, ...]
    expected: tuple[tuple[str, float], ...]
    levels: tuple[LevelRecord, ...]


def token_record(data: dict[str, Any]) -> TokenRecord:
    """From an entry of `sentence_data`."""
    names = [each.name for each in fields(LevelRecord)]
    source = data.get("source") or {}
    return TokenRecord(
        *(data[name] for name in ("token", "log10", "matched", "oov", "rank", "why")),
        file=source.get("file"),
        line=source.get("line"),
        suggestions=tuple(data["suggestions"]),
        expected=tuple((each["token"], each["probability"]) for each in data["expected"]),
        levels=tuple(LevelRecord(*map(each.get, names)) for each in data.get("levels", ())),
    )  # type: ignore[misc]


def matched_sentence(word: IndexWord) -> int | None:
    """One of the corpus that has the word's longest match."""
    matched = word.sentence.matched[word.number]
    if word.is_unknown or (matched == 1 and word.sentence.symbols[word.number] == BOUNDARY):
        return None
    return sentence_with(word.sentence.index_scorer.store, *word.level(matched).full)


def _source_data(word: IndexWord) -> dict[str, object] | None:
    number = matched_sentence(word)
    place = None if number is None else word.sentence.index_scorer.store.place(number)
    return place._asdict() if place else None


def _level_data(word: IndexWord, level: LevelDetails) -> dict[str, object]:
    return {
        "k": level.k,
        "interval": closed_interval(*level.full),
        "context_interval": closed_interval(*level.context),
        "by_frequency": level.by_frequency,
        "count": level.adjusted,
        "count_source": CountSource(level.count_source).name.lower(),
        "total": level.total,
        "n123": level.followers[1:],
        "total_source": CountSource(level.followers_source).name.lower(),
        "discount": level.discount,
        "fallback": word.fallback_reason(level.k),
        "gamma": level.gamma,
        "log10": level.log10 if word.uses(level.k) else None,
        "share": level.share,
    }


def _levels_data(word: IndexWord) -> dict[str, object]:
    if not word.is_abridged:
        return {"levels": [_level_data(word, level) for level in word.levels]}
    return {
        "abridged": True,
        "levels": [
            _level_data(word, word.level(band.levels[-1]))
            | {"share": band.share, "from_k": band.levels[0], "alike": not band.is_mixed}
            for band in word.outline[1:]
        ],
    }


def alone(word: ScoredToken) -> ScoredToken:
    """The word under its model alone, where that has been given other models' words too."""
    sentence = word.sentence
    return sentence.own.word(word.number) if isinstance(sentence, WidenedSentence) else word


def any_reason(word: ScoredToken) -> str:
    own = alone(word)
    assert isinstance(own, IndexWord | BackoffWord | MixedWord | NeuralWord)
    return reason(own) if isinstance(own, IndexWord) else own.reason


def _parts_data(word: MixedWord) -> dict[str, object]:
    sentence = word.sentence
    columns = zip(sentence.parts, sentence.scorer.weights, word.shares, strict=True)
    parts = [
        {"source": part.scorer.origin.name, "weight": weight, "share": share}
        | _word_data(part.word(word.number))
        for part, weight, share in columns
    ]
    return {"parts": parts}


def _own_data(word: ScoredToken) -> dict[str, object]:
    if isinstance(word, IndexWord):
        return {
            "source": _source_data(word),
            "uniform_share": word.outline[0].share,
            **_levels_data(word),
        }
    if isinstance(word, MixedWord):
        return _parts_data(word)
    if isinstance(word, NeuralWord):
        return {}
    if isinstance(word, BackoffWord):
        return path_data(word)
    return {"own_log10": alone(word).log10} | _own_data(alone(word))


def _word_data(word: ScoredToken) -> dict[str, object]:
    expected = expectation(word, EXPECTED)
    return {
        "token": word.token,
        "log10": word.log10,
        "matched": word.sentence.matched[word.number],
        "oov": word.is_unknown and not word.sentence.scorer.text.tokenizer,
        "why": plain(any_reason(word)),
        "suggestions": alone(word).suggestions,
        "rank": expected.rank,
        "expected": [{"token": each, "probability": p} for each, p in expected.likeliest],
        "distribution_sum": expected.total,
        **_own_data(word),
    }


def sentence_data(sentence: ScoredSentence) -> dict[str, object]:
    return {
        "order": sentence.scorer.order,
        "smoothing": sentence.scorer.smoothing,
        "log10": sentence.log10,
        "perplexity": sentence.perplexity,
        "tokens": [_word_data(sentence.word(number)) for number in range(len(sentence))],
    }


def comparison_data(comparison: Comparison) -> dict[str, object]:
    return {
        "a": sentence_data(comparison.first),
        "b": sentence_data(comparison.second),
        "pairs": [{"a": one, "b": other, "difference": by} for one, other, by in comparison.pairs],
        "largest": comparison.largest,
        "per_token": dict(zip("ab", comparison.per_token, strict=True)),
    }

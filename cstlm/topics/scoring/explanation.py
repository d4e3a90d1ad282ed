"""A sentence's whole breakdown, as text, HTML or plain data."""

from collections.abc import Iterator

from rich.console import Console, ConsoleOptions, RenderResult

from cstlm.draw.html import as_html
from cstlm.draw.lines import Lines, wrap
from cstlm.draw.marks import Block, faint, marked, plain, strong
from cstlm.draw.theme import terminal_theme
from cstlm.index.counts import Source, closed_interval
from cstlm.model.api import Model, scorer_of
from cstlm.model.engine import engines_in
from cstlm.text.visible import visible
from cstlm.topics import numbers
from cstlm.topics.backoff.picture import path_data, path_table
from cstlm.topics.backoff.steps import BackoffWord
from cstlm.topics.mixing.picture import parts_table
from cstlm.topics.mixing.steps import MixedWord, WidenedSentence, read_sentence
from cstlm.topics.scoring import picture as score
from cstlm.topics.scoring.expectations import expectation
from cstlm.topics.scoring.reading import Reading, Token
from cstlm.topics.scoring.reasons import reason, sentence_warning
from cstlm.topics.scoring.sentence import Level, Word
from cstlm.topics.scoring.strip import SentenceStrip, describe_model, surprise, totals_line
from cstlm.topics.spelling import spell_token

_WIDTH = 110
_EXPECTED = 5


def _level_data(word: Word, level: Level) -> dict[str, object]:
    return {
        "k": level.k,
        "interval": closed_interval(*level.full),
        "context_interval": closed_interval(*level.context),
        "by_frequency": level.by_frequency,
        "count": level.adjusted,
        "count_source": Source(level.count_source).name.lower(),
        "total": level.total,
        "n123": level.followers[1:],
        "total_source": Source(level.followers_source).name.lower(),
        "discount": level.discount,
        "fallback": word.fallback_reason(level.k),
        "gamma": level.gamma,
        "log10": level.log10 if word.uses(level.k) else None,
        "share": level.share,
    }


def _levels_data(word: Word) -> dict[str, object]:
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


def _plain(word: Token) -> Token:
    """The word under its model alone, where that has been given other models' words too."""
    sentence = word.sentence
    return sentence.own.word(word.number) if isinstance(sentence, WidenedSentence) else word


def _reason(word: Token) -> str:
    own = _plain(word)
    assert isinstance(own, Word | BackoffWord | MixedWord)
    return reason(own) if isinstance(own, Word) else own.reason


def _parts_data(word: MixedWord) -> dict[str, object]:
    sentence = word.sentence
    columns = zip(sentence.parts, sentence.scorer.weights, word.shares, strict=True)
    parts = [
        {"source": part.scorer.origin.name, "weight": weight, "share": share}
        | _word_data(part.word(word.number))
        for part, weight, share in columns
    ]
    return {"parts": parts}


def _own_data(word: Token) -> dict[str, object]:
    if isinstance(word, Word):
        return {"uniform_share": word.outline[0].share, **_levels_data(word)}
    if isinstance(word, MixedWord):
        return _parts_data(word)
    if isinstance(word, BackoffWord):
        return path_data(word)
    return {"own_log10": _plain(word).log10} | _own_data(_plain(word))


def _word_data(word: Token) -> dict[str, object]:
    expected = expectation(word, _EXPECTED)
    return {
        "token": word.token,
        "log10": word.log10,
        "matched": word.sentence.matched[word.number],
        "oov": word.is_unknown,
        "why": plain(_reason(word)),
        "suggestions": _plain(word).suggestions,
        "rank": expected.rank,
        "expected": [{"token": each, "probability": p} for each, p in expected.likeliest],
        "distribution_sum": expected.total,
        **_own_data(word),
    }


def sentence_data(sentence: Reading) -> dict[str, object]:
    return {
        "order": sentence.scorer.order,
        "smoothing": sentence.scorer.smoothing,
        "log10": sentence.log10,
        "perplexity": sentence.perplexity,
        "tokens": [_word_data(sentence.word(number)) for number in range(len(sentence))],
    }


def _table(word: Token, width: int) -> Block:
    if isinstance(word, Word):
        return score.level_table(word, word.outline[::-1], width)
    if isinstance(word, BackoffWord):
        return path_table(word, width)
    assert isinstance(word, MixedWord)
    lines = parts_table(word, width)
    for number, part in enumerate(word.sentence.parts):
        own = part.own.word(word.number)
        told = wrap(f"{word.narration(number)} {_reason(own)}", width, 2)
        lines += [*told, *(f"  {line}" for line in _table(own, width - 2))]
    return lines


def _word_lines(word: Token, width: int) -> Block:
    expected = expectation(word, _EXPECTED)
    likeliest = faint(", ").join(
        f"{spell_token(token)} {faint(numbers.percent(p))}" for token, p in expected.likeliest
    )
    name = marked(f"{surprise(word.log10)}.strong", spell_token(word.token))
    notes = (_reason(word), f"Expected: {likeliest}. It {expected.verdict}.")
    body = [*(line for note in notes for line in wrap(note, width - 2)), *_table(word, width - 2)]
    title = (
        score.level_title(word)
        if isinstance(word, Word)
        else f"P = {numbers.probability(word.log10)}"
    )
    return [f"{name}  {title}, log10 {numbers.signed(word.log10)}", *(f"  {line}" for line in body)]


class Explanation:
    """Its whole public surface is how it draws itself."""

    def __init__(self, sentence: Reading) -> None:
        self._sentence = sentence

    def _lines(self, width: int = _WIDTH) -> Iterator[str]:
        sentence, width = self._sentence, max(width, 40)
        yield strong(totals_line(sentence)) + faint(f" ({describe_model(sentence.scorer)})")
        strip = SentenceStrip(sentence, width)
        for number in range(len(strip)):
            yield from ("", *strip.lines(number, None))
        for warning in filter(None, (sentence_warning(sentence), sentence.note)):
            yield from ("", *wrap(marked("problem", f"! {visible(warning)}"), width, 2))
        for number in range(len(sentence)):
            yield from ("", *_word_lines(sentence.word(number), width))
        if engines_in(sentence.scorer):
            yield from ("", f"{score.LEGEND}  {faint('! fallback discounts')}")

    def __repr__(self) -> str:
        return "\n".join(plain(line).rstrip() for line in self._lines())

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Lines(self._lines(options.max_width), terminal_theme())

    def _repr_html_(self) -> str:
        return as_html(self._lines())


def explain(model: Model, sentence: str | bytes) -> Explanation:
    """Every level of every word, and why it scored so. The result draws itself.

    It is text for `print`, coloured text for `rich.print`, and HTML in Jupyter.
    """
    scorer = scorer_of(model)
    return Explanation(read_sentence(scorer, scorer.text.normalize_sentence(sentence).decode()))

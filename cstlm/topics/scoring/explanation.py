"""A sentence's whole breakdown, as text, HTML or plain data."""

from collections.abc import Iterator

from rich.console import Console, ConsoleOptions, RenderResult

from cstlm.draw.html import as_html
from cstlm.draw.lines import Lines, wrap
from cstlm.draw.marks import Block, faint, marked, plain, strong
from cstlm.draw.theme import terminal_theme
from cstlm.index.counts import Source, closed_interval
from cstlm.model.api import Model, engine_of
from cstlm.text.visible import visible
from cstlm.topics import numbers
from cstlm.topics.scoring import picture as score
from cstlm.topics.scoring.expectations import expectation
from cstlm.topics.scoring.reasons import reason, sentence_warning
from cstlm.topics.scoring.sentence import Level, Sentence, Word
from cstlm.topics.scoring.strip import SentenceStrip, describe_model, surprise, totals_line
from cstlm.topics.spelling import Speller, spell_token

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
        "fallback": word.discounts(level.k).fallback_reason,
        "gamma": level.gamma,
        "log10": level.log10,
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


def _word_data(word: Word) -> dict[str, object]:
    sentence, expected = word.sentence, expectation(word, _EXPECTED)
    return {
        "token": word.token,
        "log10": sentence.scores[word.number],
        "matched": sentence.matched[word.number],
        "oov": word.is_unknown,
        "why": plain(reason(word)),
        "suggestions": word.suggestions,
        "rank": expected.rank,
        "expected": [{"token": each, "probability": p} for each, p in expected.likeliest],
        "distribution_sum": expected.total,
        "uniform_share": word.outline[0].share,
        **_levels_data(word),
    }


def sentence_data(sentence: Sentence) -> dict[str, object]:
    return {
        "order": sentence.engine.order,
        "smoothing": sentence.engine.smoothing,
        "log10": sentence.log10,
        "perplexity": sentence.perplexity,
        "tokens": [_word_data(sentence.word(number)) for number in range(len(sentence))],
    }


def _word_lines(word: Word, width: int) -> Block:
    log10, expected = word.sentence.scores[word.number], expectation(word, _EXPECTED)
    likeliest = faint(", ").join(
        f"{spell_token(token)} {faint(numbers.percent(p))}" for token, p in expected.likeliest
    )
    name = marked(f"{surprise(log10)}.strong", spell_token(word.token))
    notes = (reason(word), f"Expected: {likeliest}. It {expected.verdict}.")
    body = [
        *(line for note in notes for line in wrap(note, width - 2)),
        *score.level_table(word, word.outline[::-1], width - 2),
    ]
    heading = f"{name}  {score.level_title(word)}, log10 {numbers.signed(log10)}"
    return [heading, *(f"  {line}" for line in body)]


class Explanation:
    """Its whole public surface is how it draws itself."""

    def __init__(self, sentence: Sentence) -> None:
        self._sentence = sentence

    def _lines(self, width: int = _WIDTH) -> Iterator[str]:
        sentence, width = self._sentence, max(width, 40)
        yield strong(totals_line(sentence)) + faint(f" ({describe_model(sentence.engine)})")
        strip = SentenceStrip(sentence, width)
        for number in range(len(strip)):
            yield from ("", *strip.lines(number, None))
        if warning := sentence_warning(sentence):
            yield from ("", *wrap(marked("problem", f"! {visible(warning)}"), width, 2))
        for number in range(len(sentence)):
            yield from ("", *_word_lines(sentence.word(number), width))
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
    engine = engine_of(model)
    text = engine.store.settings.text.normalize_sentence(sentence).decode()
    return Explanation(Sentence(Speller(engine.store), engine, text))

"""`cstlm.Model`: the public face of a language model."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator
from functools import partial

from cstlm.errors import UsageError, require_whole_number
from cstlm.index.api import Index, store_of
from cstlm.index.discounts import fallback_note
from cstlm.index.sources import BuildOptions, PathLike, lasting_name, open_source, text_source
from cstlm.model.engine import (
    Engine,
    Evaluation,
    check_smoothing,
    checked_order,
    perplexity_of,
    require_words,
)
from cstlm.model.state import FullScoreReturn, State, score_word, write_start
from cstlm.parallel import thread_count
from cstlm.text.opening import ReadOptions
from cstlm.text.reader import read_blocks, sentence_blocks
from cstlm.text.vocabulary import CLOSE_MARKER, OPEN_MARKER


class Model:
    """An interpolated Kneser-Ney model of any order. Scores are log10 probabilities.

    `source` is an Index, an index file, a corpus file or `sample:NAME`. An `order` of None is
    infinite, and `smoothing` is "mkn" or "kn". Turning off `reuse` (of the last word's nodes) or
    `cache` (of precomputed counts) changes the work that is done, and no result. After a very
    long match, levels that cannot matter are skipped either way.

    Threads may share a model.
    """

    def __init__(
        self,
        source: Index | PathLike,
        order: int | None = None,
        smoothing: str = "mkn",
        *,
        reuse: bool = True,
        cache: bool = True,
    ) -> None:
        order = checked_order(order)  # before a build that may take long
        check_smoothing(smoothing)
        if isinstance(source, Index):
            store = store_of(source)
        else:
            store = open_source(source, BuildOptions())
        self._engine = Engine(store, order, smoothing, reuse, cache)
        if note := fallback_note(store.discounts.sets_in_use(order, smoothing)):
            logging.getLogger("cstlm").info(note)
        self._corpus = None if isinstance(source, Index) or store.file else lasting_name(source)

    def __reduce__(self) -> tuple[object, ...]:
        """It pickles as its path and its settings."""
        engine = self._engine
        source = self._corpus or Index(engine.store)
        make = partial(type(self), reuse=engine.reuse, cache=engine.cache)
        return make, (source, engine.order, engine.smoothing)

    @property
    def path(self) -> bytes | None:
        """Of the index file or the corpus, in bytes as in kenlm. None for an unsaved Index."""
        file = self._engine.store.file
        return os.fsencode(name) if (name := file.path if file else self._corpus) else None

    @property
    def order(self) -> int | None:
        return self._engine.order

    def score(self, sentence: str | bytes, bos: bool = True, eos: bool = True) -> float:
        """The sum over the sentence's words: after <s> if `bos`, and with </s> if `eos`."""
        return self._engine.total(sentence, bos, eos)[0]

    def full_scores(
        self, sentence: str | bytes, bos: bool = True, eos: bool = True
    ) -> Iterator[tuple[float, int, bool]]:
        """For each word: its score, the longest n-gram that matched, and whether it is unknown."""
        scores = self._engine.score_sentence(sentence, bos, eos)
        return zip(scores.log10.tolist(), scores.matched.tolist(), scores.oov.tolist(), strict=True)

    def perplexity(self, sentence: str | bytes) -> float:
        """Over the sentence's words and </s>."""
        return perplexity_of(*self._engine.total(sentence, True, True))

    def evaluate(
        self,
        text: str | os.PathLike[str] | Iterable[str | bytes],
        threads: int = 1,
        *,
        encoding: str | None = None,
        field: str | None = None,
        read_as: str | None = None,
    ) -> Evaluation:
        """Score a file (a str or a Path) or any other iterable of sentences, but for blank ones."""
        settings = self._engine.store.settings.text
        if isinstance(text, (str, os.PathLike)):
            source, reading = text_source(text), ReadOptions(encoding, field, read_as)
            name, blocks = source.name, read_blocks(source, settings, reading)
        else:
            name, blocks = "the list of sentences", sentence_blocks(text, settings)
        totals = self._engine.evaluate(blocks, thread_count(threads))
        require_words(name, totals)
        return totals

    def next_words(
        self, context: str | bytes = "", top: int | None = 10, *, bos: bool = True
    ) -> list[tuple[str, float]]:
        """The `top` likeliest words after a context, with their probabilities; None gives all.

        The context starts a sentence if `bos`. </s> and <unk> are among the words.
        """
        engine = self._engine
        top = None if top is None else require_whole_number("top", top, 0, sys.maxsize)
        found = engine.distribution(engine.encode_context(context, bos)).top(top)
        return [(engine.outcome_name(symbol), probability) for symbol, probability in found]

    def BeginSentenceWrite(self, state: State) -> None:
        """Make `state` the context <s>."""
        write_start(self._engine, state, True)

    def NullContextWrite(self, state: State) -> None:
        """Make `state` the empty context."""
        write_start(self._engine, state, False)

    def BaseScore(self, in_state: State, word: str | bytes, out_state: State) -> float:
        """One word's score after `in_state`. `out_state` becomes the context after the word."""
        return score_word(self._engine, in_state, word, out_state).log_prob

    def BaseFullScore(
        self, in_state: State, word: str | bytes, out_state: State
    ) -> FullScoreReturn:
        """As `BaseScore`, with `.log_prob`, `.ngram_length` and `.oov`."""
        return score_word(self._engine, in_state, word, out_state)

    def __contains__(self, word: str | bytes) -> bool:
        """Whether `word` is one known word, <s> or </s>."""
        store = self._engine.store
        token = store.settings.text.normalize_sentence(word).decode()
        is_marker = token in (OPEN_MARKER, CLOSE_MARKER)
        return is_marker or store.words.symbol(token) != store.words.unknown

    def __repr__(self) -> str:
        order = "infinite order" if self.order is None else f"order {self.order}"
        return f"<cstlm.Model of {order}, {self._engine.smoothing}>"


def engine_of(model: Model) -> Engine:
    """What is behind a Model, for the layers of cstlm above this one."""
    if not isinstance(model, Model):
        raise UsageError(
            f"expected a cstlm.Model, not {type(model).__name__}; make one of it first"
        )
    return model._engine


LanguageModel = Model  # kenlm has both names

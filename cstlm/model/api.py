"""`cstlm.Model`: the public face of a language model."""

import logging
import os
from collections.abc import Iterable, Iterator

from cstlm.index.api import Index, store_of
from cstlm.index.discounts import fallback_note
from cstlm.index.sources import BuildOptions, PathLike, open_source, text_source
from cstlm.model.engine import (
    Engine,
    Evaluation,
    check_smoothing,
    checked_order,
    perplexity_of,
    require_words,
)
from cstlm.parallel import thread_count
from cstlm.text.reader import read_blocks, sentence_blocks
from cstlm.text.vocabulary import CLOSE_MARKER, OPEN_MARKER


class Model:
    """An interpolated Kneser-Ney model of any order. Scores are log10 probabilities.

    `source` is an Index, an index file, a corpus file or `sample:NAME`. An `order` of None is
    infinite, and `smoothing` is "mkn" or "kn". Turning off `reuse` (of the last word's nodes) or
    `cache` (of precomputed counts) changes the work that is done, and no result.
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

    def evaluate(self, text: PathLike | Iterable[str | bytes], threads: int = 1) -> Evaluation:
        """Score a file (a str or a Path) or any other iterable of sentences, but for blank ones."""
        settings = self._engine.store.settings.text
        if isinstance(text, (str, os.PathLike)):
            source = text_source(text)
            name, blocks = source.name, read_blocks(source, settings, whole_lines=True)
        else:
            name, blocks = "the list of sentences", sentence_blocks(text, settings)
        totals = self._engine.evaluate(blocks, thread_count(threads))
        require_words(name, totals)
        return totals

    def __contains__(self, word: str | bytes) -> bool:
        """Whether `word` is one known word, <s> or </s>."""
        store = self._engine.store
        token = store.settings.text.normalize_sentence(word).decode()
        is_marker = token in (OPEN_MARKER, CLOSE_MARKER)
        return is_marker or store.words.symbol(token) != store.words.unknown

    def __repr__(self) -> str:
        order = "infinite order" if self.order is None else f"order {self.order}"
        return f"<cstlm.Model of {order}, {self._engine.smoothing}>"

"""The Scorer for an index with an order and a smoothing method.

It connects the `Scorer` interface (`scorer.py`) to the compiled code in `smoothing/` and `fast/`.
`fast/_dispatch.pxd` says which version of Algorithm 3 answers each call.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.index.discounts import fallback_note
from cstlm.index.options import BuildOptions
from cstlm.index.settings import IndexSettings
from cstlm.index.store import Store
from cstlm.model.fast._batch import BatchScorer
from cstlm.model.fast._match import longest_context, next_context
from cstlm.model.fast._saved_context import opening_context, score_after
from cstlm.model.fast._word_scorer import WordScorer
from cstlm.model.fast.next_words import NextWordPredictor
from cstlm.model.scorer import Origin, RawScores, SavedContext, Scorer, Symbols
from cstlm.model.smoothing._methods import Method
from cstlm.model.smoothing._smoother import Smoother
from cstlm.model.smoothing.distribution import Distribution
from cstlm.model.smoothing.sampling import EXACT_SAMPLING, Sampling
from cstlm.model.smoothing.settings import (
    DEFAULT_METHOD,
    ModelSettings,
    checked_order,
    parse_method,
)
from cstlm.text.files.hugging_face import absolute_model_name
from cstlm.text.tokens._vocabulary import BOUNDARY, map_symbols

_SYMBOL_BYTES = 4
_MAX_LENGTH = 2**62  # No sentence is this long.


class IndexScorer(Scorer):
    """An index with an order and a smoothing method.

    It scores texts in batches, or word by word if `reuse` or `cache` is off.
    """

    store: Store
    method: Method

    def __init__(
        self,
        store: Store,
        order: int | None = None,
        method: Method | str = DEFAULT_METHOD,
        reuse: bool = True,
        cache: bool = True,
        origin: Origin | None = None,
    ) -> None:
        super().__init__(store.words, store.settings.text, checked_order(order), origin or Origin())
        self.store, self.method = store, parse_method(method)
        self.reuse, self.cache = bool(reuse), bool(cache)
        self.smoother = Smoother(store, self.order, self.method)
        batch = BatchScorer(self.smoother, self.text.scanner_mode)
        self.passages = batch.passages
        self.batch = batch if batch.is_chosen(self.reuse, self.cache) else None
        self._max_history = 0  # See `saved_context`.
        if self.method.missing_weight is not None:
            self._max_history = (self.order or _MAX_LENGTH) - 1

    @property
    def settings(self) -> ModelSettings:
        return ModelSettings(self.order, self.method, self.reuse, self.cache)

    def with_settings(self, **changes: Any) -> "IndexScorer":
        return IndexScorer(self.store, *self.settings._replace(**changes), origin=self.origin)

    @property
    def label(self) -> str:
        return self.method.label

    @property
    def path(self) -> str | None:
        return str(self.store.file.path) if self.store.file else self.origin.path

    @property
    def is_plain_index(self) -> bool:
        return self.settings == ModelSettings()

    def options_to_reopen(self) -> BuildOptions:
        """Return the options that build this index again. An index file needs none."""
        if self.store.file:
            return BuildOptions()
        defaults = IndexSettings.of(self.text.unit).options() | {"unit": "word"}
        settings = self.store.settings.options().items()
        changed: dict[str, Any] = {
            name: value for name, value in settings if value != defaults.get(name)
        }
        if self.text.tokenizer:
            changed["tokenizer"] = absolute_model_name(self.text.tokenizer.name)
        original = self.origin.options
        reading = BuildOptions(
            original.unit,
            encoding=original.encoding,
            field=original.field,
            read_as=original.read_as,
        )
        return replace(reading, **changed)

    @property
    def finite_order(self) -> int:
        """The order, or for an infinite one, an order that exceeds the length of every n-gram.

        The longest n-gram is the longest sentence with its <s> and its </s>.
        """
        return self.order or self.store.longest_sentence + 3

    @property
    def perplexity_obstacle(self) -> str | None:
        if not self.method.backs_off:
            return None
        return (
            f"the scores of {self.method.name} do not sum to 1, so it has no perplexity; "
            f"use the scores only to rank {self.text.noun}s or sentences"
        )

    def word_scorer(self, symbols: Symbols) -> WordScorer:
        """Return a scorer that runs Algorithm 3 on these symbols, and reports what it did."""
        return WordScorer(self.smoother, symbols, self.reuse, self.cache)

    def score_symbols(self, symbols: Symbols, has_bos: bool) -> RawScores:
        if self.batch:
            return self.batch.score(symbols, has_bos)
        return self.word_scorer(symbols).score(has_bos, len(symbols))[:2]

    def total(self, sentence: str | bytes, bos: bool, eos: bool) -> tuple[float, int]:
        if self.batch:
            return self.batch.total(self.text.prepare_for_scanner(sentence), bos, eos)
        return super().total(sentence, bos, eos)

    @cached_property
    def predictor(self) -> NextWordPredictor:
        return NextWordPredictor(self.smoother, self.outcomes)

    @cached_property
    def _unseen_pieces(self) -> NDArray[np.intp]:
        """The tokenizer's pieces that the corpus lacks, as symbols of the tokenizer's table.

        As outcomes, they are numbered after the corpus's own symbols.
        """
        assert self.text.tokenizer
        in_corpus = map_symbols(self.text.tokenizer.table, self.words)
        return np.flatnonzero(in_corpus[:-1] == self.words.unknown)

    def outcome_name(self, symbol: int) -> str:
        if self.text.tokenizer and symbol >= len(self.words):
            return self.text.tokenizer.table.word(self._unseen_pieces[symbol - len(self.words)])
        return super().outcome_name(symbol)

    def distribution(self, context: Symbols, match: tuple[int, int] | None = None) -> Distribution:
        """Return the distribution of the word after `context`.

        A caller that already has the result of `longest_context` may pass it as `match`.
        """
        context = np.ascontiguousarray(context)
        match = match or longest_context(self.smoother, context)
        return self.predictor.distribution_after(context, match)

    def sample_symbols(
        self, context: Symbols, random: Random, sampling: Sampling = EXACT_SAMPLING
    ) -> Iterator[int]:
        """Yield sampled symbols up to the end of the sentence.

        The match is carried from word to word, so copying a long passage takes linear time.
        """
        text, length = np.array(context), len(context)
        match = longest_context(self.smoother, text)
        while True:
            symbol = sampling.symbol_at(self.distribution(text[:length], match), random.random())
            if symbol == BOUNDARY:
                return
            yield symbol
            if length == len(text):
                text = np.resize(text, 2 * length + 1)
            text[length] = min(symbol, len(self.words))
            length += 1
            match = next_context(self.smoother, text[:length], *match)

    def saved_context(self, symbols: bytes, location: bytes, history: int) -> SavedContext:
        """Pack the `symbols` and `location` of `fast/_saved_context.pyx` as a SavedContext.

        `history` is the length of the sentence so far. A method with a `missing_weight` depends on
        that length even where the corpus lacks the sentence, so it is then part of the key.
        """
        history = min(history, self._max_history)
        key = symbols + history.to_bytes(_SYMBOL_BYTES) if history else symbols
        return key, len(symbols) // _SYMBOL_BYTES, (symbols, location, history)

    def start(self, opens_sentence: bool) -> SavedContext:
        symbols, location = opening_context(self.smoother) if opens_sentence else (b"", b"")
        return self.saved_context(symbols, location, int(opens_sentence))

    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        symbols, location, history = context[2]
        log10, matched, symbols, location = score_after(
            self.smoother, symbols, location, history, symbol
        )
        history = 0 if symbol == BOUNDARY else history + 1
        return log10, matched, self.saved_context(symbols, location, history)


def index_scorers_in(scorer: Scorer) -> list[IndexScorer]:
    """Return the IndexScorers among a mixture's parts, or the scorer itself if it is one."""
    return [part for part in scorer.parts if isinstance(part, IndexScorer)]


def require_corpus(scorer: Scorer, what: str) -> IndexScorer:
    """Return the scorer as an IndexScorer, or explain that `what` needs one corpus."""
    index_scorers = index_scorers_in(scorer)
    if index_scorers and not scorer.is_mixture:
        return index_scorers[0]
    if index_scorers:
        raise UsageError(
            f"{what} needs one corpus, but {scorer.origin.name} is a mixture; use one of its "
            f"parts, such as {index_scorers[0].origin.name}"
        )
    raise UsageError(
        f"{what} needs a corpus, but {scorer.origin.name} only provides probabilities; "
        "use the text that it was trained on"
    )


def fallback_note_of(scorers: Iterable[Scorer]) -> str | None:
    """Return a note on the levels at which these scorers use fallback discounts, if any do."""
    index_scorers = (
        index_scorer for scorer in scorers for index_scorer in index_scorers_in(scorer)
    )
    return fallback_note(
        discounts
        for index_scorer in index_scorers
        for discounts in index_scorer.method.discount_sets(
            index_scorer.store.discounts, index_scorer.order
        )
    )

"""A model as the rest of cstlm sees it: text in, arrays of scores out."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import FileError, UsageError
from cstlm.index.discounts import SMOOTHINGS
from cstlm.index.store import Store
from cstlm.model._algorithm3 import WordScorer
from cstlm.model._batch import BatchScorer
from cstlm.model._smoothing import Smoother
from cstlm.model.distribution import Distribution, Unigrams
from cstlm.parallel import ordered_map
from cstlm.text._query_encoder import encode, split_sentences
from cstlm.text._vocabulary import BOUNDARY, UNKNOWN_WORD
from cstlm.text.reader import Block
from cstlm.text.vocabulary import CLOSE_MARKER

_LARGEST_ORDER = 2**62  # no text is as long, so a larger one gives the same


def checked_order(order: object) -> int | None:
    if order is None or (isinstance(order, float) and order == math.inf):
        return None
    if isinstance(order, bool) or not hasattr(order, "__index__") or order.__index__() < 1:
        raise UsageError(f"the order must be 1 or more, or None for infinite, not {order!r}")
    return min(int(order.__index__()), _LARGEST_ORDER)


def read_order(text: str) -> int | None:
    """An order as it is typed."""
    if text.strip().lower() in ("inf", "∞"):
        return None
    if not (text.strip().isdecimal() and len(text) < 100 and int(text) >= 1):
        raise UsageError(f"{text!r} is no order: give a number from 1 up, or inf")
    return int(text)


def read_orders(text: str) -> list[int | None]:
    return list(dict.fromkeys(read_order(part) for part in text.split(",")))


def check_smoothing(smoothing: object) -> None:
    if smoothing not in SMOOTHINGS:
        raise UsageError(f"the smoothing must be 'mkn' or 'kn', not {smoothing!r}")


def perplexity_of(log10: float, tokens: int) -> float:
    """Not a number where there are no tokens, and infinite past the largest float."""
    try:
        return math.pow(10, -log10 / tokens) if tokens else math.nan
    except OverflowError:
        return math.inf


class Scores(NamedTuple):
    """One entry for each token that is scored: </s> is one, and <s> is not."""

    symbols: NDArray[np.uint32]
    log10: NDArray[np.float64]
    matched: NDArray[np.uint32]
    oov: NDArray[np.bool_]


class ScoredSentence(NamedTuple):
    line: int
    symbols: list[int]
    tokens: list[str]  # as written, and then </s>
    log10: list[float]
    matched: list[int]
    oov: list[bool]


@dataclass(frozen=True)
class Evaluation:
    """The totals over a text. Tokens include each </s>, and unknown words."""

    sentences: int = 0
    tokens: int = 0
    oov: int = 0
    log10: float = 0.0
    log10_without_oov: float = 0.0

    @property
    def perplexity(self) -> float:
        return perplexity_of(self.log10, self.tokens)

    @property
    def perplexity_without_oov(self) -> float:
        return perplexity_of(self.log10_without_oov, self.tokens - self.oov)


def _added_in_order(total: float, terms: NDArray[np.float64]) -> float:
    """One term after another, so that the rounding does not depend on where blocks end."""
    return float(np.cumsum(np.concatenate([[total], terms]))[-1])


def add_scores(totals: Evaluation, scores: Scores) -> Evaluation:
    return Evaluation(
        totals.sentences + int(np.count_nonzero(scores.symbols == BOUNDARY)),
        totals.tokens + len(scores.symbols),
        totals.oov + int(np.count_nonzero(scores.oov)),
        _added_in_order(totals.log10, scores.log10),
        _added_in_order(totals.log10_without_oov, scores.log10[~scores.oov]),
    )


def require_words(name: str, totals: Evaluation) -> None:
    if not totals.tokens:
        raise FileError(f"{name} holds no words; give text with one sentence a line")


class Engine:
    """With `reuse` or `cache` off it runs Algorithm 3 as written, and otherwise in batches."""

    def __init__(
        self,
        store: Store,
        order: int | None = None,
        smoothing: str = "mkn",
        reuse: bool = True,
        cache: bool = True,
    ) -> None:
        check_smoothing(smoothing)
        self.store = store
        self.order = checked_order(order)
        self.smoothing = smoothing
        self.reuse, self.cache = bool(reuse), bool(cache)
        self._text = store.settings.text
        self.smoother = Smoother(store, self.order, smoothing)
        self._batch = BatchScorer(self.smoother, self._text.scanner_mode)

    def word_scorer(self, symbols: NDArray[np.uint32]) -> WordScorer:
        return WordScorer(self.smoother, symbols, self.reuse, self.cache)

    def encode_sentence(
        self, sentence: str | bytes, bos: bool = True, eos: bool = True
    ) -> tuple[NDArray[np.uint32], bool]:
        """The symbols, and whether the first is <s>."""
        text = self._text.normalize_sentence(sentence)
        return encode(self.store.words, text, self._text.scanner_mode, False, bos, eos)

    def _score(self, symbols: NDArray[np.uint32], opened: bool) -> Scores:
        if self.reuse and self.cache:
            log10, matched = self._batch.score(symbols, opened)
        else:
            log10, matched, _ = self.word_scorer(symbols).score(opened, len(symbols))
        scored = symbols[int(opened) :]
        return Scores(scored, log10, matched, scored == self.store.words.unknown)

    def score_sentence(self, sentence: str | bytes, bos: bool = True, eos: bool = True) -> Scores:
        return self._score(*self.encode_sentence(sentence, bos, eos))

    def total(self, sentence: str | bytes, bos: bool, eos: bool) -> tuple[float, int]:
        """A sentence's log10 probability, and its number of tokens."""
        if self.reuse and self.cache:
            return self._batch.total(self._text.normalize_sentence(sentence), bos, eos)
        scores = self.score_sentence(sentence, bos, eos).log10
        return sum(scores.tolist(), 0.0), len(scores)

    @cached_property
    def unigrams(self) -> Unigrams:
        return Unigrams(self.smoother)

    def distribution(self, context: NDArray[np.uint32]) -> Distribution:
        """Of the word after these symbols."""
        return Distribution(self.unigrams, context)

    def outcome_name(self, symbol: int) -> str:
        words = self.store.words
        if symbol == len(words):
            return UNKNOWN_WORD
        return CLOSE_MARKER if symbol == BOUNDARY else words.word(symbol)

    def encode_context(self, context: str | bytes, bos: bool) -> NDArray[np.uint32]:
        """Unlike a sentence, it keeps a space at its end if that is a symbol."""
        text = self._text.normalize_sentence(context)
        if not (self._text.by_character and text.strip()):
            return self.encode_sentence(text, bos, False)[0]
        return self.encode_sentence(text + b"|", bos, False)[0][:-1]

    def score_block(self, block: Block) -> Scores:
        words, mode = self.store.words, self._text.scanner_mode
        return self._score(*encode(words, block.text, mode, True, True, True))

    def evaluate(self, blocks: Iterable[Block], threads: int) -> Evaluation:
        totals = Evaluation()
        for scores in ordered_map(self.score_block, blocks, threads):
            totals = add_scores(totals, scores)
        return totals

    def unknown_words(self, block: Block, scores: Scores, most: int) -> list[str]:
        """The first of a block's unknown words, as they are written."""
        sentences = split_sentences(block.text, self._text.scanner_mode, True)
        tokens = [token for _, words in sentences for token in (*words, CLOSE_MARKER)]
        return [tokens[each] for each in np.flatnonzero(scores.oov)[:most]]

    def sentences_of(self, block: Block, scores: Scores) -> Iterator[ScoredSentence]:
        """Hand a block's scores out to its sentences."""
        log10, matched, oov = scores.log10.tolist(), scores.matched.tolist(), scores.oov.tolist()
        symbols, start = scores.symbols.tolist(), 0
        for line, tokens in split_sentences(block.text, self._text.scanner_mode, True):
            part = slice(start, start + len(tokens) + 1)
            yield ScoredSentence(
                block.first_line + line,
                symbols[part],
                [*tokens, CLOSE_MARKER],
                log10[part],
                matched[part],
                oov[part],
            )
            start = part.stop

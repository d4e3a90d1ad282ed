"""What every kind of model answers: an index with a method, an ARPA file, a network, a mixture."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cstlm.index.options import BuildOptions
from cstlm.index.store import Store
from cstlm.model.fast._batch import BatchScorer
from cstlm.model.scores import Scores, perplexity_of
from cstlm.model.smoothing._methods import Method
from cstlm.model.smoothing.distribution import Distribution
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import encode, sentence_spans, split_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY, UNKNOWN_WORD, SymbolTable
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.tokens.vocabulary import CLOSE_MARKER

Symbols: TypeAlias = NDArray[np.uint32]
RawScores: TypeAlias = tuple[NDArray[np.float64], NDArray[np.uint32]]  # log10 p, matched length
# A saved context: bytes that are equal where the rest of a text will score alike, and empty for no
# context; its length; and whatever else its scorer keeps.
SavedContext: TypeAlias = tuple[bytes, int, Any]


class Origin(NamedTuple):
    """Where a model came from."""

    name: str = "the index"  # as the user gave it
    path: str | None = None  # that opens it again from any folder
    options: BuildOptions = BuildOptions()


class Scorer(ABC):
    """A subclass scores symbols, and this class turns text into them. Threads may share it."""

    # Callers ask these questions instead of testing a scorer's class.
    store: Store | None = None  # The index, if the scorer has a corpus.
    method: Method | None = None  # The smoothing method, if the scorer computes from counts.
    batch: BatchScorer | None = None  # Compiled callers may use this scorer directly.
    ngram_counts: Sequence[int] = ()  # How many n-grams of each order the scorer lists.
    ngram_bytes = 0  # The memory that those n-grams take.
    parameter_count = 0  # The number of a neural network's weights.
    has_orders = True  # False for a model that has no n-grams.
    reuse = cache = True  # Whether it uses the paper's two optimisations, which change no result.

    def __init__(
        self, words: SymbolTable, text: TextSettings, order: int | None, origin: Origin
    ) -> None:
        self.words, self.text, self.order, self.origin = words, text, order, origin

    @abstractmethod
    def score_symbols(self, symbols: Symbols, opened: bool) -> RawScores:
        """Of each symbol but the first, if that `opened` the text as <s>."""

    @abstractmethod
    def distribution(self, context: Symbols) -> Distribution:
        """Of the word after these symbols."""

    @abstractmethod
    def start(self, opens_sentence: bool) -> SavedContext:
        """<s>, or nothing."""

    @abstractmethod
    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        """A word's log10 p and matched length, and the context that it leaves."""

    @abstractmethod
    def varied(self, **changes: Any) -> "Scorer":
        """With some of the fields of ModelSettings changed."""

    @property
    @abstractmethod
    def label(self) -> str:
        """What kind of model it is, in a word or two."""

    @property
    def smoothing(self) -> str | None:
        """The smoothing method as `--smoothing` names it, if there is one."""
        return str(self.method) if self.method else None

    @property
    def path(self) -> str | None:
        """The name that opens this model again from any folder, unless it is only in memory."""
        return self.origin.path

    @property
    def is_plain_index(self) -> bool:
        """Whether this is an index with every model setting at its default."""
        return False

    @property
    def is_mixture(self) -> bool:
        return len(self.parts) > 1

    def options_to_reopen(self) -> BuildOptions:
        """Return the options under which `path` reads text as this scorer does."""
        return BuildOptions(lowercase=self.text.lowercase or None, prose=self.text.prose or None)

    def with_parts(self, parts: Sequence["Scorer"], weights: Sequence[float]) -> "Scorer":
        """Return this model with its parts replaced by others that have the same vocabularies."""
        return parts[0]

    @property
    def parts(self) -> Sequence["Scorer"]:
        return [self]

    @property
    def weights(self) -> Sequence[float]:
        return [1.0]

    @property
    def finite_order(self) -> int:
        """The least order that gives the same model."""
        assert self.order
        return self.order

    @property
    def perplexity_obstacle(self) -> str | None:
        return None

    @property
    def is_normalised(self) -> bool:
        return self.perplexity_obstacle is None

    @property
    def outcomes(self) -> int:
        """σ: its words, </s> and <unk>; or else its tokenizer's tokens."""
        if self.text.tokenizer:
            return self.text.tokenizer.outcomes
        return max(len(self.words), self.words.unknown + 1) - 1

    @property
    def types(self) -> int:
        """Its words, without the markers; or all its tokenizer's tokens."""
        return self.outcomes - (0 if self.text.tokenizer else 2)

    def is_unknown(self, symbols: Symbols) -> NDArray[np.bool_]:
        found: NDArray[np.bool_] = symbols == self.words.unknown
        return found

    def perplexity(self, log10: float, tokens: int) -> float:
        return perplexity_of(log10, tokens) if self.is_normalised else math.nan

    def outcome_name(self, symbol: int) -> str:
        if symbol == len(self.words):
            return UNKNOWN_WORD
        return CLOSE_MARKER if symbol == BOUNDARY else self.words.word(symbol)

    def encode_sentence(
        self, sentence: str | bytes, bos: bool = True, eos: bool = True
    ) -> tuple[Symbols, bool]:
        """The symbols, and whether the first is <s>."""
        text = self.text.normalize_sentence(sentence)
        return encode(self.words, text, self.text.scanner_mode, False, bos, eos)

    def encode_context(self, context: str | bytes, bos: bool) -> Symbols:
        """Unlike a sentence, it keeps a space at its end if that is a symbol."""
        if self.text.tokenizer and isinstance(context, (str, bytes)) and context[-1:].isspace():
            context = context.rstrip()  # the next piece brings its own
        if not (self.text.by_character and (text := self.text.normalize_sentence(context)).strip()):
            return self.encode_sentence(context, bos, False)[0]
        return self.encode_sentence(text + b"|", bos, False)[0][:-1]

    def encode_lines(self, text: bytes) -> tuple[Symbols, bool]:
        return encode(self.words, text, self.text.scanner_mode, True, True, True)

    def _score(self, symbols: Symbols, opened: bool) -> Scores:
        scored = symbols[int(opened) :]
        return Scores(
            scored,
            *self.score_symbols(symbols, opened),
            self.is_unknown(scored) & (not self.text.tokenizer),
        )

    def score_sentence(self, sentence: str | bytes, bos: bool = True, eos: bool = True) -> Scores:
        return self._score(*self.encode_sentence(sentence, bos, eos))

    def score_block(self, block: SentenceBlock) -> Scores:
        return self._score(*self.encode_lines(block.text))

    def total(self, sentence: str | bytes, bos: bool, eos: bool) -> tuple[float, int]:
        """A sentence's log10 probability, and its number of tokens."""
        scores = self.score_symbols(*self.encode_sentence(sentence, bos, eos))[0]
        return sum(scores.tolist(), 0.0), len(scores)

    def draws(self, context: Symbols, random: Random) -> Iterator[int]:
        """Symbols up to, and without, the end of the sentence."""
        while (symbol := self.distribution(context).sample(random)) != BOUNDARY:
            yield symbol
            context = np.append(context, np.uint32(symbol))

    def written_at(self, block: SentenceBlock, places: NDArray[np.intp]) -> list[tuple[int, str]]:
        """The line and the spelling of some of a block's scored tokens."""
        mode, found = self.text.scanner_mode, []
        spans = sentence_spans(block.text, mode)
        stops = np.flatnonzero(self.encode_lines(block.text)[0] == BOUNDARY)[1:]
        for place, number in zip(places, np.searchsorted(stops, places, "right"), strict=True):
            row, start, stop = spans[number]
            ((_, words),) = split_sentences(block.text[start:stop], mode, False)
            token = words[after + 1] if (after := place - stops[number]) < -1 else CLOSE_MARKER
            found.append((int(block.lines_at(np.array([row]))[0]), token))
        return found

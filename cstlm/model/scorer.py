"""`Scorer`, the interface that every kind of language model implements.

The implementations are IndexScorer (an index with a smoothing method), ArpaScorer, NeuralScorer,
and Mixture with its WidenedScorers. Code that uses a model asks the scorer what it needs to know,
and never tests its class.

A scorer works on symbols: the numbers that its vocabulary gives to tokens. The one symbol BOUNDARY
is <s> as a context and </s> as a prediction. All scores are log10 probabilities.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cache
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
from cstlm.model.smoothing.sampling import EXACT_SAMPLING, Sampling
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import encode, sentence_spans, split_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY, UNKNOWN_WORD, SymbolTable
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.tokens.vocabulary import CLOSE_MARKER

Symbols: TypeAlias = NDArray[np.uint32]
# Each scored symbol's log10 probability, and its matched length.
RawScores: TypeAlias = tuple[NDArray[np.float64], NDArray[np.uint32]]
# What `Scorer.step` carries from one word to the next, as (key, length, private data). Contexts
# with equal keys give the same scores to any continuation, and the empty context has an empty key.
# The length is in symbols. Only the scorer that made the private data reads it.
SavedContext: TypeAlias = tuple[bytes, int, Any]


class Origin(NamedTuple):
    """Where a model came from."""

    name: str = "the index"  # the name that the user gave, for messages
    path: str | None = None  # a name that opens the source again from any folder
    options: BuildOptions = BuildOptions()  # the options that the source was opened with
    is_in_model_file: bool = False  # whether a model file named the source and gave those options
    checksum: int | None = None  # of a text or an ARPA file, as it was when the model was opened


class Scorer(ABC):
    """A language model over a vocabulary of symbols. Threads may share a scorer.

    A subclass implements the abstract methods, which work on symbols, and overrides whichever
    properties differ for it. This class turns text into symbols, and scores sentences and blocks.
    """

    # Callers read these attributes instead of testing a scorer's class.
    store: Store | None = None  # The index, if the scorer has a corpus.
    method: Method | None = None  # The smoothing method, if the scorer computes from counts.
    batch: BatchScorer | None = None  # A compiled scorer that callers may use directly, if any.
    ngram_counts: Sequence[int] = ()  # How many n-grams of each order the scorer lists.
    ngram_bytes = 0  # The memory that those n-grams take.
    parameter_count = 0  # The number of a neural network's weights.
    has_orders = True  # False for a model that has no n-grams.
    members: Sequence["Scorer"] = ()  # A mixture's `parts`, each widened to its vocabulary.
    unknown_shares = 1  # How many outcomes share the probability of <unk>. Widening adds some.
    # The paper's two optimisations, which change no result:
    reuse = True  # Whether the previous word's nodes are reused.
    cache = True  # Whether precomputed counts are used.

    def __init__(
        self, words: SymbolTable, text: TextSettings, order: int | None, origin: Origin
    ) -> None:
        self.words = words  # The vocabulary.
        self.text = text  # How text is normalised and split into tokens.
        self.order = order  # None if the order is infinite, or if the model has no n-grams.
        self.origin = origin

    @abstractmethod
    def score_symbols(self, symbols: Symbols, has_bos: bool) -> RawScores:
        """Return each symbol's log10 probability and matched length.

        The symbols may span several sentences. If `has_bos` is true, the first symbol is <s>, which
        serves as context and gets no score.
        """

    @abstractmethod
    def distribution(self, context: Symbols) -> Distribution:
        """Return the distribution of the symbol that follows `context`."""

    @abstractmethod
    def start(self, opens_sentence: bool) -> SavedContext:
        """Return the first context for `step`: <s> if `opens_sentence`, or else the empty one."""

    @abstractmethod
    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        """Score one symbol. Return its log10 probability, matched length and the next context."""

    @abstractmethod
    def with_settings(self, **changes: Any) -> "Scorer":
        """Return this model with some fields of ModelSettings changed, such as `order=3`.

        This scorer is left as it is. Raise UsageError for an order or method that cannot apply.
        """

    @property
    @abstractmethod
    def label(self) -> str:
        """The kind of model in a word or two, for display."""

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
        """Whether the model is a weighted sum of several `parts`."""
        return len(self.parts) > 1

    def options_to_reopen(self) -> BuildOptions:
        """Return the options under which `path` reads text as this scorer does."""
        return BuildOptions(lowercase=self.text.lowercase or None, prose=self.text.prose or None)

    def with_parts(self, parts: Sequence["Scorer"], weights: Sequence[float]) -> "Scorer":
        """Return this model with its parts replaced by others that have the same vocabularies."""
        return parts[0]

    @property
    def parts(self) -> Sequence["Scorer"]:
        """The models that a mixture combines. Any other scorer is its own only part."""
        return [self]

    @property
    def weights(self) -> Sequence[float]:
        """The weight of each of the `parts`. The weights sum to 1."""
        return [1.0]

    @property
    def finite_order(self) -> int:
        """The order, or for a model without one, a finite order that gives the same scores."""
        assert self.order
        return self.order

    @property
    def perplexity_obstacle(self) -> str | None:
        """A message that says why the model has no perplexity, or None if it has one."""
        return None

    @property
    def is_normalised(self) -> bool:
        """Whether the scores are probabilities, which sum to 1 after every context."""
        return self.perplexity_obstacle is None

    @property
    def outcomes(self) -> int:
        """σ, the number of symbols that can be predicted.

        These are the words, </s> and <unk>; or with a tokenizer, all of its tokens.
        """
        if self.text.tokenizer:
            return self.text.tokenizer.outcomes
        return max(len(self.words), self.words.unknown + 1) - 1

    @property
    def types(self) -> int:
        """The number of distinct words without </s> and <unk>, or of a tokenizer's tokens."""
        return self.outcomes - (0 if self.text.tokenizer else 2)

    def is_unknown(self, symbols: Symbols) -> NDArray[np.bool_]:
        """Return a mask of the symbols that the model treats as <unk>."""
        mask: NDArray[np.bool_] = symbols == self.words.unknown
        return mask

    def perplexity(self, log10: float, tokens: int) -> float:
        """Return the perplexity for a total score, or NaN if the model is not normalised."""
        return perplexity_of(log10, tokens) if self.is_normalised else math.nan

    def outcome_name(self, symbol: int) -> str:
        """Return the spelling of a predicted symbol, which may be </s> or <unk>."""
        if symbol == len(self.words):
            return UNKNOWN_WORD
        return CLOSE_MARKER if symbol == BOUNDARY else self.words.word(symbol)

    def encode_sentence(
        self, sentence: str | bytes, bos: bool = True, eos: bool = True
    ) -> tuple[Symbols, bool]:
        """Return a sentence's symbols, and whether the first of them is <s>.

        `bos` adds <s> at the beginning of the sentence, and `eos` adds </s> at the end.
        """
        text = self.text.prepare_for_scanner(sentence)
        return encode(self.words, text, self.text.scanner_mode, False, bos, eos)

    def encode_context(self, context: str | bytes, bos: bool) -> Symbols:
        """Return the symbols of an unfinished sentence.

        Unlike a sentence, a context keeps its trailing space if the model works by character.
        """
        if self.text.tokenizer and isinstance(context, (str, bytes)) and context[-1:].isspace():
            context = context.rstrip()  # The next token includes its own leading space.
        if self.text.by_character:
            text = self.text.prepare_for_scanner(context)
            if text.strip():
                # A dummy last character protects a trailing space from being trimmed.
                return self.encode_sentence(text + b"|", bos, eos=False)[0][:-1]
        return self.encode_sentence(context, bos, eos=False)[0]

    def encode_lines(self, text: bytes) -> tuple[Symbols, bool]:
        """Like `encode_sentence`, but for normalised text with one sentence per line."""
        return encode(
            self.words, text, self.text.scanner_mode, has_lines=True, opens=True, closes=True
        )

    def _score(self, symbols: Symbols, has_bos: bool) -> Scores:
        scored = symbols[int(has_bos) :]
        log10, matched = self.score_symbols(symbols, has_bos)
        # A tokenizer's tokens are all in the vocabulary, even those that the corpus lacks.
        oov = self.is_unknown(scored) & (not self.text.tokenizer)
        return Scores(scored, log10, matched, oov)

    def score_sentence(self, sentence: str | bytes, bos: bool = True, eos: bool = True) -> Scores:
        """Score each token of a sentence: after <s> if `bos`, and with a final </s> if `eos`."""
        return self._score(*self.encode_sentence(sentence, bos, eos))

    def score_block(self, block: SentenceBlock) -> Scores:
        """Score each token of a block of sentences, including every </s>."""
        return self._score(*self.encode_lines(block.text))

    def total(self, sentence: str | bytes, bos: bool, eos: bool) -> tuple[float, int]:
        """Return a sentence's log10 probability, and the number of tokens that were scored."""
        scores = self.score_symbols(*self.encode_sentence(sentence, bos, eos))[0]
        return sum(scores.tolist(), 0.0), len(scores)

    def sample_symbols(
        self, context: Symbols, random: Random, sampling: Sampling = EXACT_SAMPLING
    ) -> Iterator[int]:
        """Yield random symbols that continue `context`, stopping before </s>."""
        while True:
            symbol = sampling.symbol_at(self.distribution(context), random.random())
            if symbol == BOUNDARY:
                return
            yield symbol
            context = np.append(context, np.uint32(symbol))

    def tokens_at(self, block: SentenceBlock, indices: NDArray[np.intp]) -> list[tuple[int, str]]:
        """Return the line number and the spelling of some tokens of a block.

        `indices` are positions in the result of `score_block`. The spelling comes from the text, so
        an unknown word appears as it was written.
        """
        mode = self.text.scanner_mode
        spans = sentence_spans(block.text, mode)
        # The leading <s> is not scored, so these are the indices just after each </s>.
        stops = np.flatnonzero(self.encode_lines(block.text)[0] == BOUNDARY)[1:]
        sentences = np.searchsorted(stops, indices, "right")

        @cache  # A long sentence may hold many of the tokens, and is split only once.
        def tokens_of(sentence: int) -> list[str]:
            _, start, stop = spans[sentence]
            ((_, words),) = split_sentences(block.text[start:stop], mode, has_lines=False)
            return [*words, CLOSE_MARKER]

        from_end = indices - stops[sentences]  # -1 for </s>, -2 for the last word, and so on
        lines = block.lines_at(spans[sentences, 0])
        return [
            (int(line), tokens_of(sentence)[offset])
            for line, sentence, offset in zip(lines, sentences, from_end, strict=True)
        ]

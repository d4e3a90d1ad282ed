"""Finds the passages of a text that also occur in the corpus, token for token.

At infinite order, a token's matched length is the length of the longest such passage that ends
there. So the search is the one that scoring does.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.index._locating import locate_rows
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.scorer import Symbols
from cstlm.succinct._wavelet_batch import SymbolLister
from cstlm.succinct.storage import WordArray
from cstlm.text.tokens._vocabulary import BOUNDARY

_DEFAULT_MIN_WORDS = 8
_DEFAULT_MIN_CHARACTERS = 40
# Novel n-grams are counted for n up to a passage's minimum length, but clamped to this range.
_MIN_NOVEL_ORDERS, _MAX_NOVEL_ORDERS = 10, 40
# Locating one row costs about as much as this many symbols of a SymbolLister's table.
_SYMBOLS_PER_LOCATE = 2000


@dataclass(frozen=True)
class Passage:
    """A run of tokens that occurs in the corpus, and would not if extended at either end.

    `start` and `length` are measured in tokens of the text, counting from 0. `count` is how often
    the passage occurs in the corpus. `file` and `line` give one occurrence, or are None if the
    index does not record them.
    """

    start: int
    length: int
    text: str
    count: int
    file: str | None
    line: int | None


class OverlapMatches(NamedTuple):
    """The overlap of some sentences with the corpus. Each sentence ends with a boundary."""

    symbols: Symbols
    lengths: NDArray[np.uint32]  # the length of the longest match that ends at each symbol
    # A row for each passage: its start, length and count, and a position in the corpus.
    passages: NDArray[np.int64]

    @property
    def sentence_ends(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.symbols == BOUNDARY)

    @property
    def covered(self) -> int:
        """The number of tokens that lie in at least one passage."""
        starts, lengths = self.passages[:, 0], self.passages[:, 1]
        stops = starts + lengths
        # Passages may overlap, but starts and stops both rise, so each adds only its new tail.
        return int((stops - np.maximum(starts, np.append(0, stops[:-1]))).sum())


class OverlapFinder:
    """Finds passages of at least `min_length` tokens. Threads may share it.

    The scorer must be of infinite order.
    """

    def __init__(self, index_scorer: IndexScorer, min_length: int | None = None) -> None:
        self.store, self.index_scorer = index_scorer.store, index_scorer
        self.min_length = min_length or (
            _DEFAULT_MIN_CHARACTERS if index_scorer.text.by_character else _DEFAULT_MIN_WORDS
        )

    @cached_property
    def _lister(self) -> SymbolLister:
        return SymbolLister(self.store.fm.bwt)

    def _locate(self, rows: NDArray[np.int64]) -> WordArray:
        """Return each row's text position. A few rows do not repay building the lister."""
        if len(rows) * _SYMBOLS_PER_LOCATE < len(self.store.words):
            return np.array([*map(self.store.fm.locate, rows.tolist())], np.uint64)
        return locate_rows(self.store.fm, self._lister, rows)

    def matches(self, symbols: Symbols) -> OverlapMatches:
        """Match symbols that start with <s>. No match includes a marker or an unknown word."""
        symbols, words = symbols[1:], self.store.words
        is_gap = (symbols == BOUNDARY) | (symbols == words.unknown)
        # A gap is replaced by a symbol that is not in the corpus, so that it ends any match.
        lengths, passages = self.index_scorer.passages(
            np.where(is_gap, np.uint32(len(words)), symbols), self.min_length
        )
        # The last column holds a suffix array row. Replace it by that row's text position.
        rows, row_numbers = np.unique(passages[:, 3], return_inverse=True)
        passages[:, 3] = self._locate(rows)[row_numbers]
        return OverlapMatches(symbols, lengths, passages)

    def passage_fields(
        self, matches: OverlapMatches
    ) -> Iterator[tuple[int, int, str, int, str | None, int | None]]:
        """Return the fields of each Passage, as plain tuples."""
        store = self.store
        separator = b"" if store.settings.text.by_character else b" "
        starts, lengths, counts, positions = matches.passages.T
        texts = store.words.texts(matches.symbols, starts, lengths, separator)
        if tokenizer := store.settings.text.tokenizer:
            texts = [tokenizer.joined(text.split(" ")).strip(" ") for text in texts]
        unknown = [None] * len(starts)
        places = (
            store.origins.places(store.sentences_at(positions))
            if store.origins
            else (unknown, unknown)
        )
        return zip(starts.tolist(), lengths.tolist(), texts, counts.tolist(), *places, strict=True)


@dataclass
class OverlapTotals:
    """Running totals of a text's overlap with the corpus."""

    min_length: int  # the minimum length of a passage
    tokens: int = 0
    covered: int = 0  # the tokens that lie in a passage
    passages: int = 0

    _ngrams: NDArray[np.int64] = field(init=False)  # for each n, the text's number of n-grams
    _matched: NDArray[np.int64] = field(init=False)  # a histogram of the matched lengths, capped

    def __post_init__(self) -> None:
        longest = min(max(self.min_length, _MIN_NOVEL_ORDERS), _MAX_NOVEL_ORDERS)
        self._ngrams, self._matched = np.zeros((2, longest + 1), np.int64)

    def add(self, matches: OverlapMatches) -> None:
        sentence_lengths = np.diff(matches.sentence_ends, prepend=-1) - 1
        longest = len(self._matched) - 1
        self.tokens += int(sentence_lengths.sum())
        self.covered += matches.covered
        self.passages += len(matches.passages)
        self._matched += np.bincount(np.minimum(matches.lengths, longest), minlength=longest + 1)
        self._ngrams[1:] += [np.maximum(sentence_lengths - n, 0).sum() for n in range(longest)]

    @property
    def covered_share(self) -> float:
        return self.covered / self.tokens if self.tokens else 0.0

    @property
    def novel_ngram_shares(self) -> dict[int, float]:
        """The fraction of the text's n-grams that do not occur in the corpus, for each n."""
        # An n-gram occurs in the corpus if the match that ends with it has length n or more.
        known = np.cumsum(self._matched[::-1])[::-1].tolist()
        ngrams = enumerate(self._ngrams.tolist())
        return {n: 1 - known[n] / count for n, count in ngrams if count}

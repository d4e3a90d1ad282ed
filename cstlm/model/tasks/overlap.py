"""The passages of a text that stand in the corpus, word for word."""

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

_LEAST_WORDS, _LEAST_CHARACTERS, _LEAST_LENGTHS_TOLD = 8, 40, 10
_SYMBOLS_A_LOCATE = 2000


@dataclass(frozen=True)
class Passage:
    """It cannot be extended at either end. `file` and `line` are one place in the corpus."""

    start: int  # in tokens, from 0
    length: int
    text: str
    count: int
    file: str | None
    line: int | None


class Matches(NamedTuple):
    """Of some sentences, each of which ends with a boundary."""

    symbols: Symbols
    lengths: NDArray[np.uint32]  # of the longest match that ends at each symbol
    # A row for each passage: its start, length and count, and a position in the corpus.
    passages: NDArray[np.int64]

    @property
    def sentence_ends(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.symbols == BOUNDARY)

    @property
    def covered(self) -> int:
        """Tokens. Passages may overlap, and both of their ends rise."""
        starts, lengths = self.passages[:, 0], self.passages[:, 1]
        stops = starts + lengths
        return int((stops - np.maximum(starts, np.append(0, stops[:-1]))).sum())


class Matcher:
    """Its engine is of infinite order. Threads may share it."""

    def __init__(self, index_scorer: IndexScorer, least: int | None = None) -> None:
        self.store, self.index_scorer = index_scorer.store, index_scorer
        self.least = least or (
            _LEAST_CHARACTERS if index_scorer.text.by_character else _LEAST_WORDS
        )

    @cached_property
    def _lister(self) -> SymbolLister:
        return SymbolLister(self.store.fm.bwt)

    def _located(self, rows: NDArray[np.int64]) -> WordArray:
        if len(rows) * _SYMBOLS_A_LOCATE < len(self.store.words):  # too few to pay for its table
            return np.array([*map(self.store.fm.locate, rows.tolist())], np.uint64)
        return locate_rows(self.store.fm, self._lister, rows)

    def matches(self, symbols: Symbols) -> Matches:
        """The symbols start with <s>. Neither a marker nor an unknown word is part of a match."""
        symbols, words = symbols[1:], self.store.words
        is_gap = (symbols == BOUNDARY) | (symbols == words.unknown)
        lengths, found = self.index_scorer.passages(
            np.where(is_gap, np.uint32(len(words)), symbols), self.least
        )
        rows, places = np.unique(found[:, 3], return_inverse=True)
        found[:, 3] = self._located(rows)[places]
        return Matches(symbols, lengths, found)

    def fields(
        self, matches: Matches
    ) -> Iterator[tuple[int, int, str, int, str | None, int | None]]:
        """Those of each Passage."""
        store, gap = self.store, b"" if self.store.settings.text.by_character else b" "
        starts, lengths, counts, positions = matches.passages.T
        texts = store.words.texts(matches.symbols, starts, lengths, gap)
        if tokenizer := store.settings.text.tokenizer:
            texts = [tokenizer.joined(each.split(" ")).strip(" ") for each in texts]
        unknown = [None] * len(starts)
        places = (
            store.origins.places(store.sentences_at(positions))
            if store.origins
            else (unknown, unknown)
        )
        return zip(starts.tolist(), lengths.tolist(), texts, counts.tolist(), *places, strict=True)


@dataclass
class OverlapTotals:
    least: int
    tokens: int = 0
    covered: int = 0
    passages: int = 0

    _ngrams: NDArray[np.int64] = field(init=False)
    _matched: NDArray[np.int64] = field(init=False)

    def __post_init__(self) -> None:
        longest = min(max(self.least, _LEAST_LENGTHS_TOLD), _LEAST_CHARACTERS)
        self._ngrams, self._matched = np.zeros((2, longest + 1), np.int64)

    def add(self, matches: Matches) -> None:
        sizes, longest = np.diff(matches.sentence_ends, prepend=-1) - 1, len(self._matched) - 1
        self.tokens += int(sizes.sum())
        self.covered += matches.covered
        self.passages += len(matches.passages)
        self._matched += np.bincount(np.minimum(matches.lengths, longest), minlength=longest + 1)
        self._ngrams[1:] += [np.maximum(sizes - n, 0).sum() for n in range(longest)]

    @property
    def covered_share(self) -> float:
        return self.covered / self.tokens if self.tokens else 0.0

    @property
    def novel(self) -> dict[int, float]:
        """By length: the share of the text's n-grams that the corpus lacks."""
        known = np.cumsum(self._matched[::-1])[::-1].tolist()
        ngrams = enumerate(self._ngrams.tolist())
        return {n: 1 - known[n] / count for n, count in ngrams if count}

"""Finds the passages of a whole text that appear in the corpus, and keeps them for browsing.

`cstlm.model.tasks.overlap` does the matching, one block of sentences at a time. This module keeps
the results for every block, so that the explorer can jump to any passage and show the text near it.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.tasks.overlap import OverlapFinder
from cstlm.model.tasks.overlap_totals import OverlapTotals
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import split_sentences

_SPAN_MARGIN = 400  # A span has this many tokens before a passage, and twice as many from it on.


class OverlapPassage(NamedTuple):
    """A passage of the text that also appears in the corpus."""

    block: int  # the number of the block of sentences that holds it
    start: int  # an index into the block's symbols
    length: int  # in symbols, including any boundaries between its sentences
    times: int  # its frequency in the corpus
    position: int  # the text position of one occurrence in the corpus


class TextSpan(NamedTuple):
    """A run of the text's tokens, in which an empty token ends each sentence."""

    first: int  # an index into the block's symbols
    tokens: list[str]
    lengths: list[int]  # for each token, the length of the longest match that includes it


class TextOverlap:
    """The overlap of a text with the corpus, as a sequence of passages in the order of the text."""

    def __init__(
        self, store: Store, blocks: Sequence[SentenceBlock], progress: Callable[[float], None]
    ) -> None:
        finder = OverlapFinder(IndexScorer(store))
        self.store = store
        self.totals = OverlapTotals(finder.min_length)
        self._blocks = [block for block in blocks if block.text]
        self._matches = []
        tables = [np.empty((0, len(OverlapPassage._fields)), np.int64)]
        for number, block in enumerate(self._blocks):
            progress(number / len(self._blocks))
            matches = finder.matches(block)
            self._matches.append(matches)
            self.totals.add(matches)
            tables.append(np.insert(matches.passages, 0, number, axis=1))
        # Each row holds the fields of one `OverlapPassage`.
        self._passages = np.concatenate(tables)
        self._tokens = lru_cache(2)(self._read_tokens)

    def __len__(self) -> int:
        return len(self._passages)

    def __getitem__(self, number: int) -> OverlapPassage:
        return OverlapPassage(*self._passages[number].tolist())

    @property
    def longest(self) -> int:
        """The number of the longest passage, or 0 if there are no passages."""
        lengths = self._passages[:, OverlapPassage._fields.index("length")]
        return int(lengths.argmax()) if len(self) else 0

    def _read_tokens(self, block: int) -> list[str]:
        mode = self.store.settings.text.scanner_mode
        sentences = split_sentences(self._blocks[block].text, mode, True)
        return [token for _, tokens in sentences for token in (*tokens, "")]

    def line_of(self, passage: OverlapPassage) -> int:
        """Return the line of the text on which the passage's first sentence starts."""
        matches = self._matches[passage.block]
        return int(matches.lines[np.searchsorted(matches.sentence_ends, passage.start)])

    def tokens_in(self, passage: OverlapPassage) -> int:
        """Return the number of a passage's tokens, not counting the boundaries inside it."""
        return sum(map(bool, self._tokens(passage.block)[passage.start :][: passage.length]))

    def span_around(self, passage: OverlapPassage | None) -> TextSpan:
        """Return the tokens around a passage, or the start of the text if there is no passage."""
        if not self._blocks:
            return TextSpan(0, [], [])
        block, start = (passage.block, passage.start) if passage else (0, 0)
        matches = self._matches[block]
        lengths = matches.lengths.astype(np.int64)
        first = max(start - _SPAN_MARGIN, 0)
        stop = min(start + 2 * _SPAN_MARGIN, len(lengths))
        # lengths[i] describes the match that ends at token i. A later match never starts earlier,
        # so the matches that include a token are consecutive, and binary search finds their limit.
        before_starts = np.arange(len(lengths)) - lengths
        limits = np.searchsorted(before_starts, np.arange(first, stop))
        tokens = matches.count_tokens(before_starts + 1, np.arange(len(lengths)) + 1)
        longest = [int(tokens[i:limit].max(initial=0)) for i, limit in enumerate(limits, first)]
        return TextSpan(first, self._tokens(block)[first:stop], longest)

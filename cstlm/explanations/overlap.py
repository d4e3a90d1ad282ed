"""A whole text beside the corpus, kept so that its passages can be gone through."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.tasks.overlap import Matcher, OverlapTotals
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import sentence_spans, split_sentences

_REACH = 400  # tokens on either side of a passage that can be shown


class Copy(NamedTuple):
    block: int
    start: int  # among the block's symbols
    length: int
    times: int
    position: int  # in the corpus


class TextSpan(NamedTuple):
    """Of the text. A sentence ends with an empty token."""

    first: int  # among the block's symbols
    tokens: list[str]
    lengths: list[int]  # of the longest match that each token is part of


class Copying:
    def __init__(
        self, store: Store, blocks: Sequence[SentenceBlock], progress: Callable[[float], None]
    ) -> None:
        matcher = Matcher(IndexScorer(store))
        self.store, self.totals = store, OverlapTotals(matcher.least)
        self._blocks, self._matches = [each for each in blocks if each.text], []
        found = [np.empty((0, 5), np.int64)]
        for number, block in enumerate(self._blocks):
            progress(number / len(self._blocks))
            self._matches.append(matcher.matches(matcher.index_scorer.encode_lines(block.text)[0]))
            self.totals.add(self._matches[-1])
            found.append(np.insert(self._matches[-1].passages, 0, number, axis=1))
        self._copies = np.concatenate(found)
        self._tokens = lru_cache(2)(self._read_tokens)

    def __len__(self) -> int:
        return len(self._copies)

    def __getitem__(self, number: int) -> Copy:
        return Copy(*self._copies[number].tolist())

    @property
    def longest(self) -> int:
        return int(self._copies[:, 2].argmax()) if len(self) else 0

    def _read_tokens(self, block: int) -> list[str]:
        mode = self.store.settings.text.scanner_mode
        sentences = split_sentences(self._blocks[block].text, mode, True)
        return [token for _, tokens in sentences for token in (*tokens, "")]

    def line_of(self, copy: Copy) -> int:
        block, ends = self._blocks[copy.block], self._matches[copy.block].sentence_ends
        spans = sentence_spans(block.text, self.store.settings.text.scanner_mode)
        return int(block.lines_at(spans[np.searchsorted(ends, [copy.start]), 0])[0])

    def stretch(self, copy: Copy | None) -> TextSpan:
        """Round a passage, or else the text's start."""
        if not self._blocks:
            return TextSpan(0, [], [])
        block, start = (copy.block, copy.start) if copy else (0, 0)
        lengths = self._matches[block].lengths.astype(np.int64)
        first, stop = max(start - _REACH, 0), min(start + 2 * _REACH, len(lengths))
        # Neither end of a match ever falls, so those that hold a token are a range.
        lasts = np.searchsorted(np.arange(len(lengths)) - lengths, np.arange(first, stop))
        longest = [int(lengths[at:last].max(initial=0)) for at, last in enumerate(lasts, first)]
        return TextSpan(first, self._tokens(block)[first:stop], longest)

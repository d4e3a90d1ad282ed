"""Sums up the matches that `overlap.py` finds: for a whole text, and for each record or file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cstlm.model.tasks.overlap import Integers, OverlapMatches
from cstlm.text.formats.line_map import TextRecord
from cstlm.text.sentence_blocks import SentenceBlock

# Novel n-grams are counted for n up to a passage's minimum length, but clamped to this range.
_MIN_NOVEL_ORDERS, _MAX_NOVEL_ORDERS = 10, 40


def _newly_covered(matches: OverlapMatches) -> Integers:
    """Return the number of each passage's tokens that no earlier passage contains."""
    starts = matches.passages[:, 0]
    stops = starts + matches.passages[:, 1]
    # Passages may overlap, but starts and stops both rise, so each adds only its new tail.
    return matches.count_tokens(np.maximum(starts, np.append(0, stops[:-1])), stops)


def _sentence_lengths(matches: OverlapMatches) -> Integers:
    return np.diff(matches.sentence_ends, prepend=-1) - 1


@dataclass
class OverlapTotals:
    """Running totals of a text's overlap with the corpus."""

    min_length: int  # the minimum length of a passage
    tokens: int = 0
    covered: int = 0  # the tokens that lie in a passage
    passages: int = 0

    _ngrams: Integers = field(init=False)  # for each n, the text's number of n-grams
    _matched: Integers = field(init=False)  # a histogram of the matched lengths, capped

    def __post_init__(self) -> None:
        longest = min(max(self.min_length, _MIN_NOVEL_ORDERS), _MAX_NOVEL_ORDERS)
        self._ngrams, self._matched = np.zeros((2, longest + 1), np.int64)

    def add(self, matches: OverlapMatches) -> None:
        sentence_lengths = _sentence_lengths(matches)
        self.tokens += int(sentence_lengths.sum())
        self.covered += int(_newly_covered(matches).sum())
        self.passages += len(matches.passages)

        # Unlike a passage, an n-gram never reaches back into an earlier sentence.
        ends = matches.sentence_ends
        sentence_starts = np.repeat(ends - sentence_lengths, sentence_lengths + 1)
        matched = np.minimum(matches.lengths, np.arange(len(sentence_starts)) + 1 - sentence_starts)
        matched[ends] = 0
        longest = len(self._matched) - 1
        self._matched += np.bincount(np.minimum(matched, longest), minlength=longest + 1)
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


class DocumentOverlap(NamedTuple):
    """The overlap of one record, or of one whole file, with the corpus."""

    file: str | None
    entry: TextRecord | None  # None for a whole file
    tokens: int
    covered: int  # the tokens that lie in a passage
    longest: int  # the tokens in the longest match, even if that is too short to be a passage

    @property
    def covered_share(self) -> float:
        return self.covered / self.tokens if self.tokens else 0.0


def _pool_sentences(matches: OverlapMatches, owners: Integers, documents: int) -> Integers:
    """Return a row for each document: its tokens, its covered tokens and its longest match.

    `owners` has the number of the document that each sentence belongs to.
    """
    sentence_lengths = _sentence_lengths(matches)
    symbol_owners = np.repeat(owners, sentence_lengths + 1)
    stops = np.arange(len(matches.symbols)) + 1
    pooled = np.zeros((3, documents), np.int64)
    tokens, covered, longest = pooled
    np.add.at(tokens, owners, sentence_lengths)
    np.add.at(covered, symbol_owners[matches.passages[:, 0]], _newly_covered(matches))
    np.maximum.at(longest, symbol_owners, matches.count_tokens(stops - matches.lengths, stops))
    return pooled.T


def overlap_by_record(
    matched: Iterable[tuple[SentenceBlock, OverlapMatches]],
) -> Iterator[DocumentOverlap]:
    """Yield the overlap of each record of the matched blocks."""
    for block, matches in matched:
        pooled = _pool_sentences(matches, block.record_numbers(matches.lines), len(block.records))
        for entry, figures in zip(block.records, pooled.tolist(), strict=True):
            yield DocumentOverlap(block.file, entry, *figures)


def overlap_by_file(
    matched: Iterable[tuple[SentenceBlock, OverlapMatches]],
) -> Iterator[DocumentOverlap]:
    """Yield the overlap of each file, which may span several of the matched blocks."""
    tokens = covered = longest = 0
    for block, matches in matched:
        (pooled,) = _pool_sentences(matches, np.zeros_like(matches.lines), documents=1).tolist()
        tokens += pooled[0]
        covered += pooled[1]
        longest = max(longest, pooled[2])
        if block.ends_file:
            yield DocumentOverlap(block.file, None, tokens, covered, longest)
            tokens = covered = longest = 0

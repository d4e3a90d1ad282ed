"""Finds the passages of a text that also occur in the corpus, token for token.

Within a record or a paragraph of prose, a passage continues from one sentence to the next, and
`index/_longest_matches.pyx` finds it. Where each sentence is on its own, the faster search that
scoring uses gives the same result: a token's matched length at infinite order is the length of the
longest match that ends there. `overlap_totals.py` sums up the matches.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cstlm.index._locating import locate_rows
from cstlm.index._longest_matches import longest_matches
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.scorer import Symbols
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import sentence_spans, split_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.settings import TextSettings

_DEFAULT_MIN_WORDS = 8
_DEFAULT_MIN_CHARACTERS = 40

Integers: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True)
class Passage:
    """A run of tokens that occurs in the corpus, and would not if extended at either end.

    `start` and `length` select the passage from `Index.tokenize(text)`, which has </s> between
    sentences. `count` is how often the passage occurs in the corpus. `file` and `line` give one
    occurrence, or are None if the index does not record them.
    """

    start: int
    length: int
    text: str
    count: int
    file: str | None
    line: int | None


class OverlapMatches(NamedTuple):
    """The overlap of some sentences with the corpus. Each sentence ends with a boundary.

    Starts and lengths are measured in symbols, so they include any boundaries inside a match.
    """

    symbols: Symbols
    lengths: NDArray[np.uint32]  # the length of the longest match that ends at each symbol
    # A row for each passage: its start, length and count, and a position in the corpus.
    passages: Integers
    lines: Integers  # the line of the file on which each sentence starts

    @property
    def sentence_ends(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.symbols == BOUNDARY)

    def count_tokens(self, starts: Integers, stops: Integers) -> Integers:
        """Return the number of tokens in each range of symbols, not counting boundaries."""
        return _count_tokens(self.symbols, starts, stops)


def _count_tokens(symbols: Symbols, starts: Integers, stops: Integers) -> Integers:
    tokens_before = np.append(0, np.cumsum(symbols != BOUNDARY))
    counts: Integers = tokens_before[stops] - tokens_before[starts]
    return counts


def typed_text_block(text: str | bytes, settings: TextSettings) -> SentenceBlock:
    """Return a text that is in memory as a block. If it is prose, it counts as one paragraph."""
    prepared = settings.prepare_for_scanner(text).replace(b"\n", b" ")
    if not settings.prose:
        return SentenceBlock(prepared + b"\n", 1, 0)
    if settings.by_character:  # Only a corpus or a file would otherwise be split into sentences.
        line = (text if isinstance(text, str) else text.decode()).replace("\n", " ")
        prepared = settings.normalize_text(settings.splitter.split_line(line))
    continues = np.ones(prepared.count(b"\n") + 1, np.bool_)
    return SentenceBlock(prepared + b"\n", 1, 0, continues_paragraph=continues)


def _character_offsets(whole: str, block: SentenceBlock, mode: int) -> Integers:
    """Return the offset in `whole` of each symbol of a block that holds its sentences.

    They differ from the symbols' positions if no space separates two sentences, as in Chinese.
    """
    offsets = [np.zeros(0, np.int64)]
    stop = 0
    for _, characters in split_sentences(block.text, mode, has_lines=True):
        start = max(whole.find("".join(characters), stop), stop)
        stop = start + len(characters)
        offsets.append(np.arange(start, stop + 1))
    return np.concatenate(offsets)


class OverlapFinder:
    """Finds passages of at least `min_length` tokens. Threads may share it.

    The scorer must be of infinite order.
    """

    def __init__(self, index_scorer: IndexScorer, min_length: int | None = None) -> None:
        self.store, self.index_scorer = index_scorer.store, index_scorer
        self.min_length = min_length or (
            _DEFAULT_MIN_CHARACTERS if index_scorer.text.by_character else _DEFAULT_MIN_WORDS
        )

    def _search_across_sentences(self, symbols: Symbols) -> tuple[NDArray[np.uint32], Integers]:
        """Return what `IndexScorer.passages` does, but let matches contain boundaries."""
        lengths, counts, rows = longest_matches(self.store.tree, symbols)
        starts = np.flatnonzero((lengths > 0) & (symbols != BOUNDARY))
        # A match that stops where the previous one does is only a suffix of that one.
        starts = starts[np.diff(starts + lengths[starts], prepend=0) > 0]
        stops = starts + lengths[starts]

        # The longest match that ends at a symbol is part of the first one that stops after it.
        positions = np.arange(len(symbols))
        first_starts = np.append(starts, len(symbols))[np.searchsorted(stops, positions, "right")]
        lengths_by_end = np.maximum(positions + 1 - first_starts, 0).astype(np.uint32)

        starts = starts[_count_tokens(symbols, starts, stops) >= self.min_length]
        passages = np.column_stack([starts, lengths[starts], counts[starts], rows[starts]])
        return lengths_by_end, passages

    def matches(self, block: SentenceBlock) -> OverlapMatches:
        """Match a block's sentences. No match includes an unknown word."""
        scorer, words = self.index_scorer, self.store.words
        symbols = scorer.encode_lines(block.text)[0][1:]  # This drops the opening <s>.
        text_lines = sentence_spans(block.text, scorer.text.scanner_mode)[:, 0]
        is_continued = block.continues_previous(text_lines)[1:]

        is_gap = (symbols == BOUNDARY) | (symbols == words.unknown)
        if is_continued.any():
            is_gap[np.flatnonzero(symbols == BOUNDARY)[:-1][is_continued]] = False
        # A gap is replaced by a symbol that is not in the corpus, so that it ends any match.
        searched = np.where(is_gap, np.uint32(len(words)), symbols)
        if is_continued.any():
            lengths, passages = self._search_across_sentences(searched)
        else:
            lengths, passages = scorer.passages(searched, self.min_length)
        # The last column holds a suffix array row. Replace it by that row's text position.
        rows, row_numbers = np.unique(passages[:, 3], return_inverse=True)
        passages[:, 3] = locate_rows(self.store.fm, rows)[row_numbers]
        return OverlapMatches(symbols, lengths, passages, block.lines_at(text_lines))

    def _texts(self, matches: OverlapMatches) -> list[str]:
        """Return the text of each passage, with a space between its sentences."""
        if not len(matches.passages):
            return []
        starts = matches.passages[:, 0]
        stops = starts + matches.passages[:, 1]
        ends = matches.sentence_ends
        first_sentences, last_sentences = np.searchsorted(ends, [starts, stops])

        # Cut each passage into parts, one for each of its sentences.
        sizes = last_sentences - first_sentences + 1
        owners = np.repeat(np.arange(len(starts)), sizes)
        first_parts = np.cumsum(sizes) - sizes
        sentences = (first_sentences - first_parts)[owners] + np.arange(len(owners))
        part_starts = np.maximum(starts[owners], np.append(0, ends + 1)[sentences])
        part_stops = np.minimum(stops[owners], ends[sentences])

        settings = self.store.settings.text
        gap = b"" if settings.by_character else b" "
        parts = self.store.words.texts(matches.symbols, part_starts, part_stops - part_starts, gap)
        if tokenizer := settings.tokenizer:
            parts = [tokenizer.joined(part.split(" ")).strip(" ") for part in parts]
        if len(parts) == len(starts):
            return parts
        groups = zip(first_parts.tolist(), sizes.tolist(), strict=True)
        return [" ".join(parts[first : first + size]) for first, size in groups]

    def descriptions(
        self, matches: OverlapMatches
    ) -> Iterator[tuple[str, int, str | None, int | None]]:
        """Return the `text`, `count`, `file` and `line` of each Passage, as plain tuples."""
        store = self.store
        _, _, counts, positions = matches.passages.T
        unknown = [None] * len(counts)
        places = (
            store.origins.places(store.sentences_at(positions))
            if store.origins
            else (unknown, unknown)
        )
        return zip(self._texts(matches), counts.tolist(), *places, strict=True)

    def passages_in(self, text: str | bytes) -> list[Passage]:
        """Return the passages of a text that is in memory."""
        settings = self.store.settings.text
        block = typed_text_block(text, settings)
        matches = self.matches(block)
        starts = matches.passages[:, 0]
        lasts = starts + matches.passages[:, 1] - 1
        if settings.prose and settings.by_character:
            whole = " ".join(settings.prepare_for_scanner(text).decode().split())
            offsets = _character_offsets(whole, block, settings.scanner_mode)
            starts, lasts = offsets[starts], offsets[lasts]
        lengths = lasts + 1 - starts
        fields = zip(starts.tolist(), lengths.tolist(), self.descriptions(matches), strict=True)
        return [Passage(start, length, *description) for start, length, description in fields]

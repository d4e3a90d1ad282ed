"""A whole corpus as the text that is indexed: `# sentence # sentence # … # $`."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import FileError
from cstlm.succinct._wavelet_levels import translate
from cstlm.succinct.scratch import Scratch, ScratchArray
from cstlm.succinct.storage import Parts, WordArray
from cstlm.text.formats.line_map import LineNumbers
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._corpus_encoder import CorpusEncoder, count_repeats
from cstlm.text.tokens._vocabulary import BOUNDARY, END, FIRST_WORD, UNKNOWN_WORD, index_spellings
from cstlm.text.tokens.settings import TextSettings


class Extent(NamedTuple):
    """Of a corpus, or of as much of it as has been read."""

    source_bytes: float
    tokens: float  # with the sentinels
    types: float
    spelled_bytes: float  # of the types


class EncodedCorpus(NamedTuple):
    text: Iterator[NDArray[np.uint32]]  # in pieces
    frequencies: WordArray  # by symbol
    vocabulary: Parts
    raw_bytes: int
    repeats: int  # sentences that equal an earlier one


def _renumbered(text: ScratchArray, numbers: NDArray[np.uint32]) -> Iterator[NDArray[np.uint32]]:
    for piece in text.pieces():
        translate(piece, numbers, piece)
        yield piece


def encode_corpus(
    name: str,
    blocks: Iterable[SentenceBlock],
    settings: TextSettings,
    scratch: Scratch,
    on_read: Callable[[Extent, bool], None],
    on_sentences: Callable[[SentenceBlock, LineNumbers], None],
) -> EncodedCorpus:
    """`on_read` is told how much has been read, and whether that is all.

    `on_sentences` is told the lines of those that start in each block.
    """
    encoder = CorpusEncoder(settings.scanner_mode)
    text = scratch.column_of(np.array([BOUNDARY], np.uint32))
    read = raw_bytes = 0
    for block in blocks:
        encoded, lines = encoder.encode(block.text)
        text.append(encoded)
        on_sentences(block, block.lines_at(lines))
        read += block.raw_bytes
        raw_bytes += len(block.written if settings.tokenizer else block.text) * (
            block.text != b"\n"
        )
        on_read(Extent(read, len(text), encoder.symbols, encoder.spelled_bytes), False)
    text.append(np.append(encoder.encode(b"\n")[0], END))
    if encoder.symbols == FIRST_WORD:
        raise FileError(f"{name} holds no words; a corpus needs text, with one sentence a line")
    on_read(Extent(read, len(text), encoder.symbols, encoder.spelled_bytes), True)

    unknown = encoder.add_word(UNKNOWN_WORD.encode())
    frequencies = encoder.frequencies()
    frequencies[[END, BOUNDARY]] += np.uint64(1)
    is_rare = frequencies < settings.min_count
    is_rare[[END, BOUNDARY, unknown]] = False
    frequencies[unknown] += frequencies[is_rare].sum()
    frequencies[is_rare] = 0

    kept = np.flatnonzero(frequencies)[FIRST_WORD:].astype(np.uint32)
    words, spellings, starts = encoder.sort_words(kept)
    del encoder
    order = np.concatenate([np.arange(FIRST_WORD, dtype=np.uint32), words])
    renumbered = np.zeros(len(frequencies), np.uint32)
    renumbered[order] = np.arange(len(order), dtype=np.uint32)
    renumbered[is_rare] = renumbered[unknown]
    frequencies = frequencies[order]
    vocabulary = scratch.keep(index_spellings(spellings, starts))
    del spellings, starts
    repeats = count_repeats(text.pieces(), int(frequencies[BOUNDARY]) - 1)
    return EncodedCorpus(_renumbered(text, renumbered), frequencies, vocabulary, raw_bytes, repeats)

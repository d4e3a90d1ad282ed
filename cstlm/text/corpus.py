"""Encodes a whole corpus as the sequence of symbols that is indexed.

The sequence is `# sentence # sentence # … # $`, where the sentinel # separates sentences and the
sentinel $ ends the text. The input is the blocks of `sentence_blocks.py`, and the result goes to
`index/build/`.
"""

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
from cstlm.text.tokens._vocabulary import BOUNDARY, END, FIRST_WORD, UNKNOWN_WORD, build_table_parts
from cstlm.text.tokens.settings import TextSettings


class CorpusSize(NamedTuple):
    """The size of a corpus, or of the part read so far. Estimates may be fractional."""

    source_bytes: float  # bytes read from the files, before decompression
    tokens: float  # the length of the text in symbols, including the sentinels
    types: float  # the number of distinct symbols
    spelling_bytes: float  # the total length of the distinct words


class EncodedCorpus(NamedTuple):
    """A corpus as symbols, with its vocabulary."""

    text: Iterator[NDArray[np.uint32]]  # the symbols, in consecutive pieces
    frequencies: WordArray  # the count of each symbol
    vocabulary: Parts  # the arrays of a SymbolTable
    raw_bytes: int  # the size of the corpus as plain text
    repeats: int  # the number of sentences that equal an earlier one


def _renumber(
    text: ScratchArray, final_symbols: NDArray[np.uint32]
) -> Iterator[NDArray[np.uint32]]:
    """Yield the text in pieces, with each provisional symbol replaced by its final one."""
    for piece in text.pieces():
        translate(piece, final_symbols, piece)
        yield piece


def encode_corpus(
    name: str,
    blocks: Iterable[SentenceBlock],
    settings: TextSettings,
    scratch: Scratch,
    on_read: Callable[[CorpusSize, bool], None],
    on_sentences: Callable[[SentenceBlock, LineNumbers], None],
) -> EncodedCorpus:
    """Read all the blocks of the corpus `name`, and return its symbols and vocabulary.

    `on_read` receives the size so far, and whether the corpus is complete. `on_sentences` receives
    each block, and the line in the file of each sentence that starts in the block.
    """
    # Encode the text with provisional symbols, numbered in order of first appearance.
    encoder = CorpusEncoder(settings.scanner_mode)
    text = scratch.copy_array(np.array([BOUNDARY], np.uint32))
    source_bytes = raw_bytes = 0
    for block in blocks:
        encoded, lines = encoder.encode(block.text)
        text.append(encoded)
        on_sentences(block, block.lines_at(lines))
        source_bytes += block.raw_bytes
        if block.text != b"\n":  # The line break that is added after each file does not count.
            raw_bytes += len(block.original_text if settings.tokenizer else block.text)
        on_read(CorpusSize(source_bytes, len(text), encoder.symbols, encoder.spelling_bytes), False)
    text.append(np.append(encoder.encode(b"\n")[0], END))
    if encoder.symbols == FIRST_WORD:
        raise FileError(
            f"{name} contains no text; a corpus needs at least one line that is not blank"
        )
    on_read(CorpusSize(source_bytes, len(text), encoder.symbols, encoder.spelling_bytes), True)

    # Give the counts of rare words to <unk>.
    unknown = encoder.add_word(UNKNOWN_WORD.encode())
    frequencies = encoder.frequencies()
    frequencies[[END, BOUNDARY]] += np.uint64(1)  # The encoder never saw the first # or the $.
    is_rare = frequencies < settings.min_count
    is_rare[[END, BOUNDARY, unknown]] = False
    frequencies[unknown] += frequencies[is_rare].sum()
    frequencies[is_rare] = 0

    # Number the remaining words in code point order. `del` keeps the peak memory down.
    kept = np.flatnonzero(frequencies)[FIRST_WORD:].astype(np.uint32)
    words, spellings, starts = encoder.sort_words(kept)
    del encoder
    order = np.concatenate([np.arange(FIRST_WORD, dtype=np.uint32), words])
    final_symbols = np.zeros(len(frequencies), np.uint32)
    final_symbols[order] = np.arange(len(order), dtype=np.uint32)
    final_symbols[is_rare] = final_symbols[unknown]
    frequencies = frequencies[order]
    vocabulary = scratch.offload(build_table_parts(spellings, starts))
    del spellings, starts
    repeats = count_repeats(text.pieces(), int(frequencies[BOUNDARY]) - 1)
    return EncodedCorpus(
        _renumber(text, final_symbols), frequencies, vocabulary, raw_bytes, repeats
    )

"""A whole corpus as the text that is indexed: `# sentence # sentence # … # $`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import FileError
from cstlm.succinct._wavelet_levels import translate
from cstlm.succinct.storage import Parts, WordArray
from cstlm.text._corpus_encoder import CorpusEncoder, count_repeats
from cstlm.text._vocabulary import BOUNDARY, END, FIRST_WORD, UNKNOWN_WORD, index_spellings
from cstlm.text.places import LineNumbers
from cstlm.text.reader import Block
from cstlm.text.settings import TextSettings


@dataclass
class EncodedCorpus:
    text: NDArray[np.uint32]
    frequencies: WordArray  # by symbol
    vocabulary: Parts
    raw_bytes: int
    repeats: int  # sentences that equal an earlier one


def _as_bytes(symbol: int) -> bytes:
    return np.uint32(symbol).tobytes()


def encode_corpus(
    name: str,
    blocks: Iterable[Block],
    settings: TextSettings,
    on_read: Callable[[int, int], None],
    on_sentences: Callable[[Block, LineNumbers], None],
) -> EncodedCorpus:
    """`on_read` is told how many of the source's bytes have been read, and how many tokens.

    `on_sentences` is told the lines of those that start in each block.
    """
    encoder = CorpusEncoder(settings.scanner_mode)
    # A bytearray grows in place, where a list of arrays would need a second copy to join them.
    symbols = bytearray(_as_bytes(BOUNDARY))
    read = raw_bytes = 0
    for block in blocks:
        encoded, lines = encoder.encode(block.text)
        symbols += encoded.data
        on_sentences(block, block.lines_at(lines))
        read, raw_bytes = (
            read + block.raw_bytes,
            raw_bytes + len(block.text) * (block.text != b"\n"),
        )
        on_read(read, len(symbols) // 4)
    symbols += encoder.encode(b"\n")[0].data
    symbols += _as_bytes(END)
    if encoder.symbols == FIRST_WORD:
        raise FileError(f"{name} holds no words; a corpus needs text, with one sentence a line")

    unknown = encoder.add_word(UNKNOWN_WORD.encode())
    frequencies = encoder.frequencies()
    frequencies[[END, BOUNDARY]] += np.uint64(1)
    is_rare = frequencies < settings.min_count
    is_rare[[END, BOUNDARY, unknown]] = False
    frequencies[unknown] += frequencies[is_rare].sum()
    frequencies[is_rare] = 0

    kept = np.flatnonzero(frequencies)[FIRST_WORD:].astype(np.uint32)
    words, spellings, starts = encoder.sort_words(kept)
    order = np.concatenate([np.arange(FIRST_WORD, dtype=np.uint32), words])
    renumbered = np.zeros(len(frequencies), np.uint32)
    renumbered[order] = np.arange(len(order), dtype=np.uint32)
    renumbered[is_rare] = renumbered[unknown]
    text = np.frombuffer(symbols, np.uint32)
    repeats = count_repeats(text, int(frequencies[BOUNDARY]) - 1)
    translate(text, renumbered, text)
    vocabulary = index_spellings(spellings, starts)
    return EncodedCorpus(text, frequencies[order], vocabulary, raw_bytes, repeats)

"""The stored vocabulary, which maps symbols to spellings and back.

A `SymbolTable` uses the arrays of an index file as they are mapped, so opening one builds nothing.
`_vocabulary.pxd` describes the arrays and has the lookups. This module builds the hash table, wraps
the lookups for Python, and relates the tables of different models to each other.
"""

from libc.string cimport memcpy

import numpy as np

from cstlm.succinct._packed import pack
from cstlm.succinct.storage import words_for_bits

from cstlm.succinct._packed cimport open_packed
from cstlm.succinct._words cimport borrow, check_position, i64, require
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL, END_SYMBOL, FIRST_WORD_SYMBOL, token_hash

# These repeat the scanner's constants for Python code.
END = END_SYMBOL
BOUNDARY = BOUNDARY_SYMBOL
FIRST_WORD = FIRST_WORD_SYMBOL
UNKNOWN_WORD = "<unk>"


def build_table_parts(spellings, starts):
    """Build the hash table for sorted spellings, and return the arrays of a `SymbolTable`."""
    parts = {"spellings": spellings, "starts": pack(starts)}
    cdef VocabularyArrays vocabulary
    vocabulary.spellings = borrow(spellings, 1)
    vocabulary.starts = open_packed(parts["starts"], 0)
    cdef u64 symbols = len(starts) - 1, symbol, digest, slot
    cdef u64 size = symbols * 3 // 2  # The table is about two thirds full.
    table = np.zeros(size, np.uint64)
    cdef u64[::1] slots = table
    cdef Token token
    with nogil:
        for symbol in range(FIRST_WORD_SYMBOL, symbols):
            token = spelling_of(&vocabulary, symbol)
            digest = token_hash(&token)
            slot = first_slot(digest, size)
            while slots[slot]:
                slot = slot + 1 if slot + 1 < size else 0
            slots[slot] = symbol << FINGERPRINT_BITS | digest & low_mask(FINGERPRINT_BITS)
    return parts | {"slots": pack(table)}


cdef class SymbolTable:
    """A two-way mapping between words and symbols. Words are numbered in code point order."""

    def __cinit__(self, parts):
        self.vocabulary.spellings = borrow(parts["spellings"], 1)
        self.vocabulary.starts = open_packed(parts["starts"], FIRST_WORD_SYMBOL + 2)
        self.vocabulary.slots = open_packed(parts["slots"], 1)
        require(self.vocabulary.slots.length < 2**32, "the vocabulary is impossibly large")
        require(
            self.vocabulary.starts.length <= self.vocabulary.slots.length,
            "the vocabulary's table is too small",
        )
        self.vocabulary.symbols = self.vocabulary.starts.length - 1
        # The lookup of <unk> falls back on `unknown` itself, so that needs a value first.
        self.vocabulary.unknown = self.vocabulary.symbols
        self.vocabulary.unknown = self.symbol(UNKNOWN_WORD)
        self.parts = parts
        self.cache = np.zeros(2 << CACHE_BITS, np.uint64)
        self.vocabulary.cache = &self.cache[0]

    def __len__(self):
        """Return the number of symbols, including the two sentinels."""
        return self.vocabulary.symbols

    @property
    def unknown(self):
        """The symbol of unknown words: that of <unk>, or len(self) if the corpus has no <unk>."""
        return self.vocabulary.unknown

    def symbol(self, str word):
        """Return a word's symbol, or `unknown` if the word is not in the table."""
        cdef bytes encoded = word.encode(errors="surrogatepass")
        cdef const u8* start = encoded
        cdef Token token = token_at(start, len(encoded), start + len(encoded))
        return find_symbol(&self.vocabulary, &token, token_hash(&token))

    def word(self, u64 symbol):
        """Return a symbol's spelling, which is empty for a sentinel."""
        check_position(symbol, self.vocabulary.symbols)
        cdef Token token = spelling_of(&self.vocabulary, symbol)
        return (<const char*>token.start)[: token.length].decode("utf-8", "replace")

    def texts(
        self, const u32[::1] symbols, const i64[:] starts, const i64[:] lengths, bytes gap not None
    ):
        """Return the text of each given span of `symbols`, with `gap` between its words."""
        cdef bytearray buffer = bytearray(256)
        cdef u64 span, position, size, gap_length = len(gap)
        cdef Token token
        cdef list texts = []
        check_position(starts.shape[0], lengths.shape[0] + 1)
        for span in range(<u64>starts.shape[0]):
            check_position(starts[span], symbols.shape[0])
            check_position(lengths[span] - 1, symbols.shape[0] - starts[span])
            size = 0
            for position in range(starts[span], starts[span] + lengths[span]):
                check_position(symbols[position], self.vocabulary.symbols)
                token = spelling_of(&self.vocabulary, symbols[position])
                if size + token.length + gap_length > <u64>len(buffer):
                    buffer.extend(bytes(size + token.length + gap_length))
                memcpy(<char*>buffer + size, token.start, token.length)
                memcpy(<char*>buffer + size + token.length, <const char*>gap, gap_length)
                size += token.length + gap_length
            texts.append((<char*>buffer)[: size - gap_length].decode("utf-8", "replace"))
        return texts


cdef inline int compare_tokens(const Token* one, const Token* other) noexcept nogil:
    """Compare two tokens in byte order, and return a negative, zero or positive number."""
    cdef int order = memcmp(one.start, other.start, min(one.length, other.length))
    return order if order else (one.length > other.length) - (one.length < other.length)


def merge_tables(SymbolTable one not None, SymbolTable other not None):
    """Return a table of the words that are in either table, by merging the two sorted lists."""
    cdef const VocabularyArrays* left = &one.vocabulary
    cdef const VocabularyArrays* right = &other.vocabulary
    spellings = words_for_bits(64 * (left.spellings.count + right.spellings.count))
    starts = np.zeros(left.symbols + right.symbols, np.uint64)
    cdef u8[::1] text = spellings.view(np.uint8)
    cdef u64[::1] start_of = starts
    cdef u64 next_left = FIRST_WORD_SYMBOL, next_right = FIRST_WORD_SYMBOL, size = text.shape[0]
    cdef u64 symbol = FIRST_WORD_SYMBOL, length
    cdef Token left_word, right_word, word
    cdef int order
    with nogil:
        while next_left < left.symbols or next_right < right.symbols:
            left_word = spelling_of(left, min(next_left, left.symbols - 1))
            right_word = spelling_of(right, min(next_right, right.symbols - 1))
            if next_left == left.symbols:
                order = 1
            elif next_right == right.symbols:
                order = -1
            else:
                order = compare_tokens(&left_word, &right_word)
            word = right_word if order > 0 else left_word
            if order <= 0:
                next_left += 1
            if order >= 0:
                next_right += 1
            length = min(word.length, size - start_of[symbol])  # Only a damaged table is cut.
            memcpy(&text[0] + start_of[symbol], word.start, length)
            start_of[symbol + 1] = start_of[symbol] + length
            symbol += 1
    used = spellings[: start_of[symbol] // 8 + 2]  # The padding is that of `words_for_bits`.
    return SymbolTable(build_table_parts(used, starts[: symbol + 1]))


def map_symbols(SymbolTable source not None, SymbolTable target not None):
    """Return an array that maps each symbol of `source` to the same word's symbol in `target`.

    The array has one extra entry at the end, for an unknown word.
    """
    results = np.full(source.vocabulary.symbols + 1, target.vocabulary.unknown, np.uint32)
    cdef u32[::1] mapping = results
    cdef Token word
    cdef u64 symbol
    with nogil:
        mapping[END_SYMBOL], mapping[BOUNDARY_SYMBOL] = END_SYMBOL, BOUNDARY_SYMBOL
        for symbol in range(FIRST_WORD_SYMBOL, source.vocabulary.symbols):
            word = spelling_of(&source.vocabulary, symbol)
            mapping[symbol] = find_symbol(&target.vocabulary, &word, token_hash(&word))
    return results

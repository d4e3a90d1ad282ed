"""Turns a corpus into symbols, and collects its vocabulary in the same pass.

The symbols are provisional: words are numbered in order of first appearance. Once all the text is
read, `text/corpus.py` sorts the words and renumbers them. `_query_encoder.pyx` is the counterpart
for text that is scored against a finished vocabulary.
"""

cimport cython
from libc.stdlib cimport qsort
from libc.string cimport memcmp, memcpy

import numpy as np

from cstlm.succinct.storage import words_for_bits

from cstlm.succinct._words cimport check_position, prefetch, u32, u64, u8
from cstlm.text.tokens._scanner cimport (
    BOUNDARY_SYMBOL, END_OF_TEXT, FIRST_WORD_SYMBOL, LINE_BREAK, TOKEN, Scanner, Token, TokenKind,
    mix_bits, next_token, scanner_over, token_at, token_hash
)

cdef enum:
    LOOK_AHEAD = 64  # tokens whose slots are prefetched together
    LARGE_TABLE_SLOTS = 1 << 20  # A larger table may be three quarters full, and a smaller half.


cdef struct Slot:  # an entry of the hash table
    u64 head    # the word's first 8 bytes, as in Token
    u32 length  # the low 32 bits of the word's length
    u32 symbol  # 0 while the slot is free


cdef struct SortEntry:
    u64 key  # the word's first 8 bytes, first byte highest, so that keys compare like words
    const u8* start
    u32 length
    u32 symbol


cdef int compare_spellings(const void* left, const void* right) noexcept nogil:
    """Compare two SortEntry values for qsort. In UTF-8, byte order is code point order."""
    cdef const SortEntry* one = <const SortEntry*>left
    cdef const SortEntry* other = <const SortEntry*>right
    if one.key != other.key:
        return -1 if one.key < other.key else 1
    cdef int order = memcmp(one.start, other.start, min(one.length, other.length))
    return order if order else (one.length > other.length) - (one.length < other.length)


cdef grow(array, u64 needed):
    """Return the array with room for `needed` items. No view of the array may be in use.

    It is resized in place, so that a large array is never in memory twice.
    """
    if len(array) < needed:
        array.resize(needed + needed // 8, refcheck=False)
    return array


def count_repeats(pieces, u64 sentences):
    """Return how many sentences equal an earlier one, judging by a 64-bit hash of each.

    `pieces` are consecutive arrays of the text's symbols.
    """
    digests = np.zeros(sentences + 2, np.uint64)
    cdef u64[::1] digest_of = digests
    cdef const u32[::1] text
    cdef u64 position, count = 0, digest = 0, repeats = 0
    for text in pieces:
        with nogil:
            for position in range(<u64>text.shape[0]):
                digest = mix_bits(digest + text[position])
                digest_of[min(count, sentences + 1)] = digest
                if text[position] == BOUNDARY_SYMBOL:
                    count += 1
                    digest = 0
    digests[1 : sentences + 1].sort()  # The first digest belongs to the opening # alone.
    for position in range(1, sentences):
        repeats += digest_of[position] == digest_of[position + 1]
    return repeats


@cython.final
cdef class CorpusEncoder:
    """An encoder that gives each new word the next free symbol, and counts each symbol.

    Words are found in a hash table with linear probing, which doubles when it gets crowded.
    """

    cdef Scanner scanner       # It is kept between blocks, since a line may span several.
    cdef bint at_boundary      # No token has been read since the last sentence boundary.
    cdef u64[::1] slot_words   # the hash table, with two 64-bit words for each Slot
    cdef u64 slot_mask         # the number of slots minus 1
    cdef u8[::1] spellings     # all words, concatenated in symbol order
    cdef u64[::1] starts       # each symbol's offset in `spellings`, then the end
    cdef u64[::1] counts       # each symbol's frequency
    cdef readonly u64 symbols  # the number of symbols so far, including the sentinels
    cdef tuple arrays          # the NumPy arrays behind `spellings`, `starts` and `counts`
    cdef u32[::1] sentence_lines  # the line of each sentence that starts in the current block
    cdef u64 sentences, lines     # sentences started and line breaks read in the current block

    def __cinit__(self, int mode):
        self.scanner = scanner_over(NULL, 0, mode, has_lines=True)
        self.at_boundary = True
        self.arrays = np.zeros(1, np.uint8), np.zeros(8, np.uint64), np.zeros(8, np.uint64)
        self.spellings, self.starts, self.counts = self.arrays
        self.symbols = FIRST_WORD_SYMBOL
        self.make_room(0)

    cdef inline Slot* slot_at(self, u64 digest) noexcept nogil:
        return <Slot*>&self.slot_words[2 * (digest & self.slot_mask)]

    cdef inline Token spelling(self, u64 symbol) noexcept nogil:
        cdef const u8* start = &self.spellings[0] + self.starts[symbol]
        cdef u64 length = self.starts[symbol + 1] - self.starts[symbol]
        return token_at(start, length, start + length)

    cdef inline bint is_full(self) noexcept nogil:
        """Return whether LOOK_AHEAD more words would need a call of `make_room` first."""
        return self.symbols + LOOK_AHEAD >= <u64>self.counts.shape[0] or self.is_crowded()

    cdef inline bint is_crowded(self) noexcept nogil:
        """Return whether LOOK_AHEAD more words would fill the hash table beyond its limit."""
        cdef u64 max_quarters = 3 if self.slot_mask > LARGE_TABLE_SLOTS else 2
        return 4 * (self.symbols + LOOK_AHEAD) > max_quarters * self.slot_mask

    cdef make_room(self, u64 text_bytes):
        """Make room for LOOK_AHEAD more words and `text_bytes` more bytes of spellings."""
        self.spellings = grow(self.arrays[0], self.starts[self.symbols] + text_bytes)
        self.starts = grow(self.arrays[1], self.symbols + LOOK_AHEAD + 1)
        self.counts = grow(self.arrays[2], self.symbols + LOOK_AHEAD + 1)
        if not self.is_crowded():
            return
        if self.symbols >> 31:
            raise OverflowError("too many different words")
        while self.is_crowded():
            self.slot_mask = max(2 * self.slot_mask + 1, 1023)
        self.slot_words = np.zeros(2 * (self.slot_mask + 1), np.uint64)
        cdef u64 symbol
        cdef Token token
        with nogil:
            for symbol in range(FIRST_WORD_SYMBOL, self.symbols):
                token = self.spelling(symbol)
                self.find(&token, token_hash(&token))[0] = Slot(token.head, token.length, symbol)

    cdef inline Slot* find(self, const Token* token, u64 digest) noexcept nogil:
        """Return the token's slot, or the free slot where it belongs."""
        cdef Slot* slot
        cdef Token known
        while True:
            slot = self.slot_at(digest)
            if slot.head == token.head and slot.length == <u32>token.length:
                if token.length <= 8:
                    return slot
                known = self.spelling(slot.symbol)
                if known.length == token.length and not memcmp(
                    known.start, token.start, token.length
                ):
                    return slot
            elif not slot.symbol:
                return slot
            digest += 1

    cdef inline u32 intern(self, const Token* token, u64 digest) noexcept nogil:
        """Return the token's symbol, adding the token to the vocabulary if it is new."""
        cdef Slot* slot = self.find(token, digest)
        if not slot.symbol:
            slot[0] = Slot(token.head, token.length, self.symbols)
            memcpy(&self.spellings[self.starts[self.symbols]], token.start, token.length)
            self.starts[self.symbols + 1] = self.starts[self.symbols] + token.length
            self.symbols += 1
        return slot.symbol

    cdef u64 encode_until_full(self, u32[::1] text, u64 length) noexcept nogil:
        """Append symbols to `text[:length]` until the block ends or the encoder is full.

        Return the new length. Tokens are scanned a batch ahead, to prefetch their slots.
        """
        cdef Token tokens[LOOK_AHEAD]
        cdef TokenKind kinds[LOOK_AHEAD]
        cdef u64 digests[LOOK_AHEAD]
        cdef u64 count = LOOK_AHEAD, index, first = length
        cdef Scanner scanner = self.scanner
        while count == LOOK_AHEAD and not self.is_full():
            count = 0
            while count < LOOK_AHEAD:
                kinds[count] = next_token(&scanner, &tokens[count])
                if kinds[count] == END_OF_TEXT:
                    break
                if kinds[count] == TOKEN:
                    digests[count] = token_hash(&tokens[count])
                    prefetch(self.slot_at(digests[count]))
                count += 1
            for index in range(count):
                self.lines += kinds[index] == LINE_BREAK
                if kinds[index] == TOKEN:
                    # To avoid a branch, every token writes its line. Only a sentence's first token
                    # moves on to the next entry, which makes the write last.
                    self.sentence_lines[self.sentences] = self.lines
                    self.sentences += self.at_boundary
                    text[length] = self.intern(&tokens[index], digests[index])
                    length += 1
                elif not self.at_boundary:
                    text[length] = BOUNDARY_SYMBOL
                    length += 1
                self.at_boundary = kinds[index] != TOKEN
        self.scanner = scanner
        for index in range(first, length):
            self.counts[text[index]] += 1
        return length

    def encode(self, bytes block not None):
        """Return the next block's symbols, and the line of each sentence that starts in the block.

        Lines count from 0 within the block. When scanning by word, a block must not end inside a
        token.
        """
        self.sentence_lines = lines = np.empty(len(block) // 2 + 2, np.uint32)
        self.sentences = self.lines = 0
        symbols = np.empty(len(block) + 1, np.uint32)
        cdef u32[::1] text = symbols
        cdef u64 length = 0
        self.scanner.next = block
        self.scanner.end = self.scanner.next + len(block)
        while self.scanner.next < self.scanner.end:
            self.make_room(len(block) + 1)
            with nogil:
                length = self.encode_until_full(text, length)
        return symbols[:length], lines[: self.sentences]

    def add_word(self, bytes word not None):
        """Return a word's symbol, adding the word if it is new. Its count does not change."""
        self.make_room(len(word))
        cdef const u8* start = word
        cdef Token token = token_at(start, len(word), start + len(word))
        return self.intern(&token, token_hash(&token))

    def add_words(self, bytes spellings not None, const u32[::1] lengths):
        """Return the symbols of concatenated words of the given lengths, adding the new ones."""
        symbols = np.empty(lengths.shape[0], np.uint32)
        cdef u32[::1] symbol_of = symbols
        cdef const u8* text = spellings
        cdef u64 index, start = 0, size = len(spellings)
        cdef Token token
        self.make_room(size + 1)
        for index in range(<u64>lengths.shape[0]):
            if self.is_full():
                self.make_room(0)
            check_position(start + lengths[index], size + 1)
            token = token_at(text + start, lengths[index], text + size)
            symbol_of[index] = self.intern(&token, token_hash(&token))
            start += lengths[index]
        return symbols

    @property
    def spelling_bytes(self):
        """The total length of the distinct words, in bytes."""
        return self.starts[self.symbols]

    def frequencies(self):
        """Return each symbol's count, and free the hash table.

        Call this at the end of the text, since adding another word would rebuild the table.
        """
        self.slot_words, self.slot_mask = np.zeros(2, np.uint64), 0
        return np.array(self.counts[: self.symbols])

    def sort_words(self, const u32[::1] kept):
        """Sort the symbols in `kept` into the code point order of their words.

        Return the sorted symbols, their concatenated spellings, and the offset of each spelling.
        The offsets begin with the two empty sentinels, as a `SymbolTable` expects.
        """
        cdef u64 count = kept.shape[0], index, byte
        entry_words = np.empty((count, sizeof(SortEntry) // 8), np.uint64)
        cdef u64[:, ::1] entry_view = entry_words
        cdef SortEntry* entries = <SortEntry*>&entry_view[0, 0]
        cdef Token token
        with nogil:
            for index in range(count):
                token = self.spelling(kept[index])
                entries[index] = SortEntry(0, token.start, token.length, kept[index])
                for byte in range(8):
                    entries[index].key = entries[index].key << 8 | token.head >> 8 * byte & 0xFF
            qsort(entries, count, sizeof(SortEntry), compare_spellings)

        starts = np.zeros(FIRST_WORD_SYMBOL + count + 1, np.uint64)
        lengths, symbols = entry_words.view(np.uint32)[:, 4:].T  # a SortEntry's last two fields
        np.cumsum(lengths, dtype=np.uint64, out=starts[FIRST_WORD_SYMBOL + 1 :])
        spellings = words_for_bits(8 * int(starts[len(starts) - 1]))
        cdef u8[::1] text = spellings.view(np.uint8)
        cdef u64 written = 0
        with nogil:
            for index in range(count):
                memcpy(&text[written], entries[index].start, entries[index].length)
                written += entries[index].length
        return symbols.copy(), spellings, starts

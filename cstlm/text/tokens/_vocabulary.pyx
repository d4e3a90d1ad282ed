"""The stored vocabulary: symbol to spelling, and back. It is used as mapped, with no set-up."""

from libc.string cimport memcpy

import numpy as np

from cstlm.succinct._packed import pack
from cstlm.succinct.storage import words_for_bits

from cstlm.succinct._packed cimport open_packed
from cstlm.succinct._words cimport borrow, check_position, i64, require
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL, END_SYMBOL, FIRST_WORD_SYMBOL, token_hash

END = END_SYMBOL
BOUNDARY = BOUNDARY_SYMBOL
FIRST_WORD = FIRST_WORD_SYMBOL
UNKNOWN_WORD = "<unk>"


def index_spellings(spellings, starts):
    """The parts of a SymbolTable over sorted spellings."""
    parts = {"spellings": spellings, "starts": pack(starts)}
    cdef VocabularyArrays vocabulary
    vocabulary.spellings = borrow(spellings, 1)
    vocabulary.starts = open_packed(parts["starts"], 0)
    cdef u64 symbols = len(starts) - 1, size = symbols * 3 // 2, symbol, digest, slot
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
        self.vocabulary.unknown = self.vocabulary.symbols
        self.vocabulary.unknown = self.symbol(UNKNOWN_WORD)
        self.parts, self.recent = parts, np.zeros(2 << RECENT_BITS, np.uint64)
        self.vocabulary.recent = &self.recent[0]

    def __len__(self):
        """The number of symbols, the two sentinels included."""
        return self.vocabulary.symbols

    @property
    def unknown(self):
        """The symbol that unknown words get. It is len(self) where the corpus has no <unk>."""
        return self.vocabulary.unknown

    def symbol(self, str word):
        cdef bytes spelled = word.encode(errors="surrogatepass")
        cdef const u8* start = spelled
        cdef Token token = token_at(start, len(spelled), start + len(spelled))
        return find_symbol(&self.vocabulary, &token, token_hash(&token))

    def word(self, u64 symbol):
        """A symbol's spelling. The sentinels have the empty one."""
        check_position(symbol, self.vocabulary.symbols)
        cdef Token token = spelling_of(&self.vocabulary, symbol)
        return (<const char*>token.start)[: token.length].decode("utf-8", "replace")

    def texts(
        self, const u32[::1] symbols, const i64[:] starts, const i64[:] lengths, bytes gap not None
    ):
        """Some stretches of the symbols, spelled out with `gap` between them."""
        cdef bytearray room = bytearray(256)
        cdef u64 number, each, size, between = len(gap)
        cdef Token token
        cdef list found = []
        check_position(starts.shape[0], lengths.shape[0] + 1)
        for number in range(<u64>starts.shape[0]):
            check_position(starts[number], symbols.shape[0])
            check_position(lengths[number] - 1, symbols.shape[0] - starts[number])
            size = 0
            for each in range(starts[number], starts[number] + lengths[number]):
                check_position(symbols[each], self.vocabulary.symbols)
                token = spelling_of(&self.vocabulary, symbols[each])
                if size + token.length + between > <u64>len(room):
                    room.extend(bytes(size + token.length + between))
                memcpy(<char*>room + size, token.start, token.length)
                memcpy(<char*>room + size + token.length, <const char*>gap, between)
                size += token.length + between
            found.append((<char*>room)[: size - between].decode("utf-8", "replace"))
        return found


cdef inline int compare_tokens(const Token* one, const Token* other) noexcept nogil:
    cdef int order = memcmp(one.start, other.start, min(one.length, other.length))
    return order if order else (one.length > other.length) - (one.length < other.length)


def merged(SymbolTable one not None, SymbolTable other not None):
    """The words of both tables."""
    cdef const VocabularyArrays* left = &one.vocabulary
    cdef const VocabularyArrays* right = &other.vocabulary
    spellings = words_for_bits(64 * (left.spellings.count + right.spellings.count))
    starts = np.zeros(left.symbols + right.symbols, np.uint64)
    cdef u8[::1] text = spellings.view(np.uint8)
    cdef u64[::1] start_of = starts
    cdef u64 next_left = FIRST_WORD_SYMBOL, next_right = FIRST_WORD_SYMBOL, size = text.shape[0]
    cdef u64 symbol = FIRST_WORD_SYMBOL, length
    cdef Token word, rival
    cdef int order
    with nogil:
        while next_left < left.symbols or next_right < right.symbols:
            order = (next_left == left.symbols) - (next_right == right.symbols)
            word = spelling_of(left, min(next_left, left.symbols - 1))
            rival = spelling_of(right, min(next_right, right.symbols - 1))
            order = order or compare_tokens(&word, &rival)
            word = rival if order > 0 else word
            next_left += order <= 0
            next_right += order >= 0
            length = min(word.length, size - start_of[symbol])  # all, if the tables are sound
            memcpy(&text[0] + start_of[symbol], word.start, length)
            start_of[symbol + 1] = start_of[symbol] + length
            symbol += 1
    return SymbolTable(index_spellings(spellings, starts[: symbol + 1]))


def translation(SymbolTable source not None, SymbolTable target not None):
    """By symbol of `source`, and last for an unknown word: the symbol in `target`."""
    results = np.full(source.vocabulary.symbols + 1, target.vocabulary.unknown, np.uint32)
    cdef u32[::1] found = results
    cdef Token word
    cdef u64 symbol
    with nogil:
        found[END_SYMBOL], found[BOUNDARY_SYMBOL] = END_SYMBOL, BOUNDARY_SYMBOL
        for symbol in range(FIRST_WORD_SYMBOL, source.vocabulary.symbols):
            word = spelling_of(&source.vocabulary, symbol)
            found[symbol] = find_symbol(&target.vocabulary, &word, token_hash(&word))
    return results

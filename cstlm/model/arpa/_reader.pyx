"""Reads the lines of an ARPA file's sections: a log10 probability, k words, perhaps a back-off."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport INFINITY, NAN, fabs, pow
from libc.stdlib cimport free
from libc.string cimport memcpy

import numpy as np

from cstlm.model.arpa._backoff cimport Ngrams, ProbingTable, entry_of, insert, key_with, send_for
from cstlm.succinct._buffer cimport Buffer, reserve
from cstlm.succinct._words cimport check_position, i64, low_mask, u32, u64, u8
from cstlm.text.tokens._scanner cimport Token, end_of_word, token_at
from cstlm.text.tokens._vocabulary cimport SymbolTable, find_symbols, same_spelling

cpdef enum Fault:
    NONE
    PROBABILITY
    TOO_FEW_WORDS
    BACKOFF
    TOO_MANY_FIELDS
    STRANGE_WORD
    NO_CONTEXT
    REPEATED
    NO_MEMORY

cdef enum:
    BATCH = 32  # lines whose entries are sent for together
    INF_HEAD = 0x666E69
    LOWER_CASE = 0x202020
    MOST_ALIASES = 8

cdef double POWERS_OF_TEN[23]  # the powers of ten that a double holds exactly
POWERS_OF_TEN[:] = [10.0**power for power in range(23)]


cdef struct Line:
    u64 number
    float log10
    float backoff
    u64 key
    u64 suffix_key   # without its first word
    u64 context_key  # without its last
    u64* words


cdef struct Unigram:
    float log10
    float backoff
    u32 length  # of its word
    u32 number  # of its line


cdef inline bint is_gap(u8 byte) noexcept nogil:
    return byte == ord(" ") or byte == ord("\t") or byte == ord("\r")


cdef inline bint is_digit(u8 byte) noexcept nogil:
    return ord("0") <= byte <= ord("9")


cdef bint read_number(Token token, float* value) noexcept nogil:
    """The C library would take most of the time, and would heed the locale. White space follows."""
    cdef const u8* at = token.start + (token.start[0] == ord("-") or token.start[0] == ord("+"))
    cdef double sign = -1 if token.start[0] == ord("-") else 1
    cdef u64 digits = 0, seen = 0
    cdef i64 power = 0, written = 0
    cdef bint after_point = False, is_negative
    if sign < 0 and token.head >> 8 & low_mask(24) | LOWER_CASE == INF_HEAD:
        value[0] = -INFINITY
        return token.length in (4, 9)  # -inf or -infinity
    while is_digit(at[0]) or at[0] == ord(".") and not after_point:
        if at[0] == ord("."):
            after_point = True
        elif digits < <u64>1e17:
            digits, power, seen = 10 * digits + at[0] - ord("0"), power - after_point, 1
        else:
            power += not after_point
        at += 1
    if seen and at[0] | 0x20 == ord("e"):
        is_negative = at[1] == ord("-")
        at += 1 + (is_negative or at[1] == ord("+"))
        seen = is_digit(at[0])
        while is_digit(at[0]):
            written = min(10 * written + at[0] - ord("0"), 10**6)
            at += 1
        power += -written if is_negative else written
    if -23 < power <= 0 or not digits:
        value[0] = sign * digits / POWERS_OF_TEN[-power if digits else 0]
    else:
        value[0] = sign * digits * pow(10, power)
    return seen and at == token.start + token.length


@cython.final
cdef class ArpaLines:
    """It is given whole lines, and stops at one that starts with a backslash, or at a fault."""

    cdef public u64 line     # the number of the one that is next, or that has the fault
    cdef public u64 count    # of the n-grams that it has read
    cdef readonly u64 positives  # log probabilities that were above 0, and are taken as 0
    cdef readonly Fault fault
    cdef Token culprit
    cdef const u8* at
    cdef const u8* end
    cdef Buffer unigrams, spellings
    cdef u64 spelled
    cdef u64[::1] batch_tokens, batch_symbols
    cdef Ngrams ngrams
    cdef SymbolTable words
    cdef list alias_spellings
    cdef Token aliases[MOST_ALIASES]
    cdef u32 alias_symbols[MOST_ALIASES]
    cdef u64 alias_count

    def __cinit__(self):
        self.line = 1

    def __dealloc__(self):
        free(self.unigrams.data)
        free(self.spellings.data)

    cdef inline bint next_field(self, Token* token) noexcept nogil:
        """False at the line's end."""
        cdef const u8* start = self.at
        while is_gap(start[0]):
            start += 1
        cdef const u8* stop = start
        while not (stop[0] == ord("\n") or is_gap(stop[0])):
            stop = end_of_word(stop + 1, self.end, True)
        token[0], self.at = token_at(start, stop - start, self.end), stop
        return stop > start

    cdef inline bint fail(self, Fault fault, Token culprit) noexcept nogil:
        self.fault, self.culprit = fault, culprit
        return False

    cdef inline bint start_line(self, float* log10) noexcept nogil:
        """Pass over blank lines, and read a probability. False if no n-gram comes."""
        cdef Token token
        while self.at < self.end and not self.next_field(&token):
            self.at += 1
            self.line += 1
        if self.at == self.end:
            return False
        if token.start[0] == ord("\\"):
            self.at = token.start
            return False
        if not read_number(token, log10):
            return self.fail(PROBABILITY, token)
        self.positives += log10[0] > 0
        log10[0] = min(log10[0], 0)
        return True

    cdef inline bint end_line(self, float* backoff, bint is_top) noexcept nogil:
        cdef Token token
        backoff[0] = 0
        if self.next_field(&token):
            if not (read_number(token, backoff) and fabs(backoff[0]) < INFINITY):
                return self.fail(TOO_MANY_FIELDS if is_top else BACKOFF, token)
            if is_top and backoff[0] or self.next_field(&token):
                return self.fail(TOO_MANY_FIELDS, token)
        self.at += 1
        self.line += 1
        return True

    cdef bint read_unigram(self) noexcept nogil:
        cdef Unigram unigram
        cdef Token word
        if not self.start_line(&unigram.log10):
            return False
        if not self.next_field(&word):
            return self.fail(TOO_FEW_WORDS, word)
        unigram.length, unigram.number = word.length, self.line
        if not self.end_line(&unigram.backoff, False):
            return False
        if not (
            reserve(&self.unigrams, (self.count + 1) * sizeof(Unigram))
            and reserve(&self.spellings, self.spelled + word.length)
        ):
            return self.fail(NO_MEMORY, word)
        (<Unigram*>self.unigrams.data)[self.count] = unigram
        memcpy(<u8*>self.spellings.data + self.spelled, word.start, word.length)
        self.count += 1
        self.spelled += word.length
        return True

    cdef bint read_ngram(self, u64 k, Line* line, Token* words) noexcept nogil:
        cdef u64 each
        if not self.start_line(&line.log10):
            return False
        line.number = self.line
        for each in range(k):
            if not self.next_field(words + each):
                return self.fail(TOO_FEW_WORDS, words[each])
        return self.end_line(&line.backoff, k == self.ngrams.order)

    cdef void find_words(self, u64 k, Token* words, u64 count, u64* symbols) noexcept nogil:
        """In a sorted file most words are those of the line before. Both arrays have spare room."""
        cdef u64 each, new = 0
        for each in range(count):
            words[count + new], symbols[each] = words[each], new
            if each >= k and same_spelling(words + each, words + each - k):
                symbols[each] = symbols[each - k]
            else:
                new += 1
        find_symbols(&self.words.vocabulary, words + count, new, symbols + count)
        for each in range(count):
            symbols[each] = symbols[count + symbols[each]]

    cdef inline bint settle_symbol(self, const Token* word, u64* symbol) noexcept nogil:
        """Of a word that the table lacks: it may be an alias."""
        cdef u64 each
        for each in range(self.alias_count):
            if same_spelling(word, &self.aliases[each]):
                symbol[0] = self.alias_symbols[each]
                return True
        return self.fail(STRANGE_WORD, word[0])

    cdef bint find_keys(self, u64 k, Line* line, const Token* words) noexcept nogil:
        cdef u64 each
        for each in range(k):
            if line.words[each] == self.words.vocabulary.unknown:
                if not self.settle_symbol(words + each, line.words + each):
                    self.line = line.number
                    return False
        line.suffix_key = line.context_key = 0
        for each in reversed(range(1, k)):
            line.suffix_key = key_with(line.suffix_key, line.words[each])
            line.context_key = key_with(line.context_key, line.words[each - 1])
        line.key = key_with(line.suffix_key, line.words[0])
        send_for(&self.ngrams.tables[k], line.key)
        if k > 2:
            send_for(&self.ngrams.tables[k - 1], line.suffix_key)
            send_for(&self.ngrams.tables[k - 1], line.context_key)
        return True

    cdef int add_placeholders(self, u64 k, const Line* line) except -1:
        """Pruning may take an n-gram's ends, and a look-up reaches it only by way of them."""
        cdef u64 length, key = key_with(0, line.words[k - 1])
        for length in range(2, k):
            key = key_with(key, line.words[k - length])
            self.ngrams.make_room(length, 1)
            insert(&self.ngrams.tables[length], key, NAN, 0)
        return 0

    cdef int read_ngrams(self, u64 k) except -1:
        cdef Line lines[BATCH]
        cdef const ProbingTable* below = &self.ngrams.tables[k - 1]
        cdef Token* words = <Token*>&self.batch_tokens[0]
        cdef u64* symbols = &self.batch_symbols[0]
        cdef u64 size = BATCH, each
        cdef Fault fault = NONE
        while size == BATCH:
            size = 0
            while size < BATCH and self.read_ngram(k, &lines[size], words + size * k):
                lines[size].words = symbols + size * k
                size += 1
            self.find_words(k, words, size * k, symbols)
            self.ngrams.make_room(k, size)
            for each in range(size):
                if not self.find_keys(k, &lines[each], words + each * k):
                    return 0
            for each in range(size):
                if k > 2 and entry_of(below, lines[each].context_key) == NULL:
                    fault = NO_CONTEXT
                elif not insert(
                    &self.ngrams.tables[k], lines[each].key, lines[each].log10, lines[each].backoff
                ):
                    fault = REPEATED
                elif k > 2 and entry_of(below, lines[each].suffix_key) == NULL:
                    self.add_placeholders(k, &lines[each])
                if fault != NONE:
                    self.line = lines[each].number
                    return self.fail(fault, Token(self.at, 0, 0))
            self.count += size
        return 0

    def read(self, u64 k, bytes text not None, u64 start):
        """The k-grams from `start` on. Returns where it stopped, and the field at fault."""
        check_position(start, len(text))
        check_position(k - 1, self.ngrams.order if self.ngrams is not None else 1)
        check_position(not text.endswith(b"\n"), 1)
        cdef const u8* first = text
        self.at, self.end, self.culprit = first + start, first + len(text), Token(first, 0, 0)
        if k > 1:
            self.read_ngrams(k)
        while k == 1 and self.read_unigram():
            pass
        if self.fault == NO_MEMORY:
            raise MemoryError
        return self.at - first, (<const char*>self.culprit.start)[: self.culprit.length]

    def take_unigrams(self):
        """Their words in a row; and for each, its two numbers, its word's length and its line."""
        rows = PyBytes_FromStringAndSize(<char*>self.unigrams.data, self.count * sizeof(Unigram))
        found = np.frombuffer(rows, np.uint32).reshape(self.count, 4)
        spellings = PyBytes_FromStringAndSize(<char*>self.spellings.data, self.spelled)
        return spellings, found[:, :2].view(np.float32), found[:, 2].copy(), found[:, 3]

    def use(self, Ngrams ngrams not None, SymbolTable words not None, dict aliases not None):
        """For the higher orders. `aliases` has the spellings that are not among the `words`."""
        check_position(len(aliases), MOST_ALIASES)
        self.ngrams, self.words, self.alias_spellings = ngrams, words, list(aliases)
        self.batch_tokens = np.empty(2 * BATCH * ngrams.order * sizeof(Token) // 8, np.uint64)
        self.batch_symbols = np.empty(2 * BATCH * ngrams.order, np.uint64)
        cdef const u8* start
        for spelling in self.alias_spellings:
            start = spelling
            self.aliases[self.alias_count] = token_at(start, len(spelling), start + len(spelling))
            self.alias_symbols[self.alias_count] = aliases[spelling]
            self.alias_count += 1

    def expect(self, u64 k, u64 count):
        check_position(k - 2, self.ngrams.order - 1 if self.ngrams is not None else 0)
        self.ngrams.make_room(k, count)

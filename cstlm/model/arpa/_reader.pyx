"""Parses the n-gram lines of an ARPA file. `reader.py` handles the rest of the file.

A line holds a log10 probability, k words, and an optional log10 back-off weight. Unigrams are
collected first, since they define the vocabulary. Longer n-grams go straight into the hash tables
of `_backoff.pxd`, in batches, so that their cache misses overlap.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport INFINITY, NAN, fabs, pow
from libc.stdlib cimport free
from libc.string cimport memcpy

import numpy as np

from cstlm.model.arpa._backoff cimport (
    ArpaTables, ProbingTable, extend_key, find_entry, insert, prefetch_entry
)
from cstlm.succinct._buffer cimport Buffer, reserve
from cstlm.succinct._words cimport check_position, i64, low_mask, u32, u64, u8
from cstlm.text.tokens._scanner cimport Token, end_of_word, token_at
from cstlm.text.tokens._vocabulary cimport SymbolTable, find_symbols, same_spelling

cpdef enum LineFault:  # What is wrong with a line. `reader.py` has the messages.
    NONE
    BAD_PROBABILITY
    TOO_FEW_WORDS
    BAD_BACKOFF
    TOO_MANY_FIELDS
    UNLISTED_WORD
    NO_CONTEXT
    NO_MEMORY

cdef enum:
    BATCH = 32             # lines whose hash entries are prefetched together
    INF_HEAD = 0x666E69    # "inf", as little-endian bytes
    LOWER_CASE = 0x202020  # the bits that make three ASCII letters lower case
    MAX_ALIASES = 8
    # A k-gram whose context is missing may need k²/2 placeholders, so a longer one is a fault.
    MAX_ORDER_WITHOUT_CONTEXT = 20

cdef double POWERS_OF_TEN[23]  # the powers of ten that a double holds exactly
POWERS_OF_TEN[:] = [10.0**power for power in range(23)]


cdef struct NgramLine:
    u64 number       # the line number
    float log10
    float backoff
    u64 key
    u64 suffix_key   # the key of the n-gram without its first word
    u64 context_key  # the key of the n-gram without its last word
    u64* words       # its k symbols


cdef struct UnigramLine:
    float log10
    float backoff
    u32 length  # the word's length in bytes
    u32 number  # the line number


cdef inline bint is_separator(u8 byte) noexcept nogil:
    return byte == ord(" ") or byte == ord("\t") or byte == ord("\r")


cdef inline bint is_white_space(u8 byte) noexcept nogil:
    return byte == ord(" ") or ord("\t") <= byte <= ord("\r")


cdef inline bint is_digit(u8 byte) noexcept nogil:
    return ord("0") <= byte <= ord("9")


cdef bint read_number(Token token, float* value) noexcept nogil:
    """Parse a decimal number or -inf into `value`, and return whether the whole token is valid.

    The token must be followed by white space. The C library's parser is not used because it would
    take most of the loading time, and depends on the locale.
    """
    cdef const u8* at = token.start + (token.start[0] == ord("-") or token.start[0] == ord("+"))
    cdef double sign = -1 if token.start[0] == ord("-") else 1
    cdef u64 digits = 0, has_digits = 0
    cdef i64 power = 0, exponent = 0
    cdef bint after_point = False, is_negative
    if sign < 0 and token.head >> 8 & low_mask(24) | LOWER_CASE == INF_HEAD:
        value[0] = -INFINITY
        return token.length in (4, 9)  # -inf or -infinity
    # The value is digits × 10^power. Digits beyond a double's precision are dropped.
    while is_digit(at[0]) or at[0] == ord(".") and not after_point:
        if at[0] == ord("."):
            after_point = True
        elif digits < <u64>1e17:
            digits = 10 * digits + at[0] - ord("0")
            power -= after_point
            has_digits = 1
        else:
            power += not after_point
        at += 1
    if has_digits and at[0] | 0x20 == ord("e"):
        is_negative = at[1] == ord("-")
        at += 1 + (is_negative or at[1] == ord("+"))
        has_digits = is_digit(at[0])
        while is_digit(at[0]):
            exponent = min(10 * exponent + at[0] - ord("0"), 10**6)
            at += 1
        power += -exponent if is_negative else exponent
    if -23 < power <= 0 or not digits:
        value[0] = sign * digits / POWERS_OF_TEN[-power if digits else 0]
    else:
        value[0] = sign * digits * pow(10, power)
    return has_digits and at == token.start + token.length


@cython.final
cdef class LineTally:
    """Counts the lines that have one kind of harmless irregularity, for a note to the user."""

    cdef readonly u64 count, first_line

    cdef inline void add(self, u64 line) noexcept nogil:
        if not self.count:
            self.first_line = line
        self.count += 1


@cython.final
cdef class ArpaLineParser:
    """A parser that is fed chunks of whole lines.

    It stops at the first faulty line, or at a line that starts with a backslash, which ends a
    section.
    """

    cdef public u64 line   # the number of the next line, or of the faulty one
    cdef public u64 count  # the n-grams read so far in this section
    cdef readonly LineTally positives         # log probabilities above 0, which are read as 0
    cdef readonly LineTally repeats           # n-grams above order 1 that were listed earlier
    cdef readonly LineTally missing_contexts  # n-grams whose context had to be added
    cdef readonly LineFault fault
    cdef Token faulty_field
    cdef const u8* at      # the next byte of the current chunk
    cdef const u8* end
    cdef Buffer unigrams, spellings  # the UnigramLines, and their words concatenated
    cdef u64 spelling_bytes
    cdef u64[::1] batch_tokens, batch_symbols
    cdef ArpaTables ngrams
    cdef SymbolTable words
    cdef list alias_spellings  # Keeps alive the bytes that `aliases` points into.
    cdef Token aliases[MAX_ALIASES]
    cdef u32 alias_symbols[MAX_ALIASES]
    cdef u64 alias_count

    def __cinit__(self):
        self.line = 1
        self.positives, self.repeats, self.missing_contexts = LineTally(), LineTally(), LineTally()

    def __dealloc__(self):
        free(self.unigrams.data)
        free(self.spellings.data)

    cdef inline bint next_field(self, Token* token) noexcept nogil:
        """Read the line's next field into `token`. Return False at the end of the line."""
        cdef const u8* start = self.at
        while is_separator(start[0]):
            start += 1
        cdef const u8* stop = start
        while not (stop[0] == ord("\n") or is_separator(stop[0])):
            stop = end_of_word(stop + 1, self.end, True)
        token[0], self.at = token_at(start, stop - start, self.end), stop
        return stop > start

    cdef inline bint fail(self, LineFault fault, Token faulty_field) noexcept nogil:
        """Record a fault, and return False for the caller to pass on."""
        self.fault, self.faulty_field = fault, faulty_field
        return False

    cdef inline bint start_line(self, float* log10) noexcept nogil:
        """Skip blank lines and read a probability. Return False if no valid n-gram follows."""
        cdef Token token
        while self.at < self.end and is_white_space(self.at[0]):
            self.line += self.at[0] == ord("\n")
            self.at += 1
        if self.at == self.end or self.at[0] == ord("\\"):
            return False
        self.next_field(&token)
        if not read_number(token, log10):
            return self.fail(BAD_PROBABILITY, token)
        if log10[0] > 0:
            self.positives.add(self.line)
            log10[0] = 0
        return True

    cdef inline bint end_line(self, float* backoff, bint is_top) noexcept nogil:
        """Read the optional back-off weight and the line break. The top order allows only 0."""
        cdef Token token
        backoff[0] = 0
        if self.next_field(&token):
            if not (read_number(token, backoff) and fabs(backoff[0]) < INFINITY):
                return self.fail(TOO_MANY_FIELDS if is_top else BAD_BACKOFF, token)
            if is_top and backoff[0] or self.next_field(&token):
                return self.fail(TOO_MANY_FIELDS, token)
        self.at += 1
        self.line += 1
        return True

    cdef bint read_unigram(self) noexcept nogil:
        """Read and store one unigram. Return False if no valid one follows."""
        cdef UnigramLine unigram
        cdef Token word
        if not self.start_line(&unigram.log10):
            return False
        if not self.next_field(&word):
            return self.fail(TOO_FEW_WORDS, word)
        unigram.length, unigram.number = word.length, self.line
        if not self.end_line(&unigram.backoff, False):
            return False
        if not (
            reserve(&self.unigrams, (self.count + 1) * sizeof(UnigramLine))
            and reserve(&self.spellings, self.spelling_bytes + word.length)
        ):
            return self.fail(NO_MEMORY, word)
        (<UnigramLine*>self.unigrams.data)[self.count] = unigram
        memcpy(<u8*>self.spellings.data + self.spelling_bytes, word.start, word.length)
        self.count += 1
        self.spelling_bytes += word.length
        return True

    cdef bint read_ngram(self, u64 k, NgramLine* line, Token* words) noexcept nogil:
        """Parse one k-gram into `line` and `words`. Return False if no valid one follows."""
        cdef u64 i
        if not self.start_line(&line.log10):
            return False
        line.number = self.line
        for i in range(k):
            if not self.next_field(words + i):
                return self.fail(TOO_FEW_WORDS, words[i])
        return self.end_line(&line.backoff, k == self.ngrams.order)

    cdef void find_words(self, u64 k, Token* words, u64 count, u64* symbols) noexcept nogil:
        """Look up the symbols of a batch's `count` words, which come k to a line.

        In a sorted file most words repeat the word above them, so only the others are looked up.
        The second half of each array is scratch space for those words and their symbols.
        """
        cdef u64 i, lookup_count = 0
        for i in range(count):
            words[count + lookup_count], symbols[i] = words[i], lookup_count
            if i >= k and same_spelling(words + i, words + i - k):
                symbols[i] = symbols[i - k]
            else:
                lookup_count += 1
        find_symbols(&self.words.vocabulary, words + count, lookup_count, symbols + count)
        for i in range(count):
            symbols[i] = symbols[count + symbols[i]]

    cdef inline bint resolve_alias(self, const Token* word, u64* symbol) noexcept nogil:
        """Set the symbol of a word that the vocabulary lacks. It is a fault if no alias matches."""
        cdef u64 i
        for i in range(self.alias_count):
            if same_spelling(word, &self.aliases[i]):
                symbol[0] = self.alias_symbols[i]
                return True
        return self.fail(UNLISTED_WORD, word[0])

    cdef bint find_keys(self, u64 k, NgramLine* line, const Token* words) noexcept nogil:
        """Compute a line's three keys and prefetch their entries. Return False at a fault."""
        cdef u64 i
        for i in range(k):
            if line.words[i] == self.words.vocabulary.unknown:
                if not self.resolve_alias(words + i, line.words + i):
                    self.line = line.number
                    return False
        line.suffix_key = line.context_key = 0
        for i in reversed(range(1, k)):
            line.suffix_key = extend_key(line.suffix_key, line.words[i])
            line.context_key = extend_key(line.context_key, line.words[i - 1])
        line.key = extend_key(line.suffix_key, line.words[0])
        prefetch_entry(&self.ngrams.tables[k], line.key)
        if k > 2:
            prefetch_entry(&self.ngrams.tables[k - 1], line.suffix_key)
            prefetch_entry(&self.ngrams.tables[k - 1], line.context_key)
        return True

    cdef int add_suffixes(self, const u64* words, u64 count) except -1:
        """Add a placeholder for each suffix of `count` words that is not in the tables.

        A lookup extends an n-gram leftwards one word at a time, so it must find every suffix.
        """
        cdef u64 length, key = extend_key(0, words[count - 1])
        for length in range(2, count + 1):
            key = extend_key(key, words[count - length])
            self.ngrams.make_room(length, 1)
            insert(&self.ngrams.tables[length], key, NAN, 0)
        return 0

    cdef int add_context(self, u64 k, const NgramLine* line) except -1:
        """Add placeholders for a k-gram's context, which the file does not list.

        Scoring lengthens its context one word at a time, so it must also find every prefix.
        """
        cdef u64 length
        if k > MAX_ORDER_WITHOUT_CONTEXT:
            self.line = line.number
            return self.fail(NO_CONTEXT, Token(self.at, 0, 0))
        for length in range(2, k):
            self.add_suffixes(line.words, length)
        self.missing_contexts.add(line.number)
        return True

    cdef inline int store_ngram(self, u64 k, const NgramLine* line) except -1:
        """Insert a k-gram and any placeholders that it needs. Return False at a fault."""
        cdef const ProbingTable* shorter = &self.ngrams.tables[k - 1]
        if not insert(&self.ngrams.tables[k], line.key, line.log10, line.backoff):
            self.repeats.add(line.number)  # As in KenLM, the first entry is the one that is used.
        if k > 2 and find_entry(shorter, line.suffix_key) == NULL:
            self.add_suffixes(line.words + 1, k - 1)
        if k > 2 and find_entry(shorter, line.context_key) == NULL:
            return self.add_context(k, line)
        return True

    cdef int read_ngrams(self, u64 k) except -1:
        """Insert k-grams into their table until the chunk or section ends, or there is a fault."""
        cdef NgramLine lines[BATCH]
        cdef Token* words = <Token*>&self.batch_tokens[0]
        cdef u64* symbols = &self.batch_symbols[0]
        cdef u64 size = BATCH, i
        while size == BATCH:
            size = 0
            while size < BATCH and self.read_ngram(k, &lines[size], words + size * k):
                lines[size].words = symbols + size * k
                size += 1
            self.find_words(k, words, size * k, symbols)
            self.ngrams.make_room(k, size)
            for i in range(size):
                if not self.find_keys(k, &lines[i], words + i * k):
                    return 0
            for i in range(size):
                if not self.store_ngram(k, &lines[i]):
                    return 0
            self.count += size
        return 0

    def read(self, u64 k, bytes text not None, u64 start):
        """Read k-grams from `text[start:]`. Return the offset reached, and any faulty field."""
        check_position(start, len(text))
        check_position(k - 1, self.ngrams.order if self.ngrams is not None else 1)
        check_position(not text.endswith(b"\n"), 1)
        cdef const u8* first = text
        self.at, self.end = first + start, first + len(text)
        self.faulty_field = Token(first, 0, 0)
        if k > 1:
            self.read_ngrams(k)
        else:
            while self.read_unigram():
                pass
        if self.fault == NO_MEMORY:
            raise MemoryError
        return self.at - first, (<const char*>self.faulty_field.start)[: self.faulty_field.length]

    def take_unigrams(self):
        """Return the unigrams' words, concatenated, and three arrays with a row per unigram.

        The arrays hold (log10 probability, back-off weight), the word's length, and the line
        number.
        """
        data = PyBytes_FromStringAndSize(
            <char*>self.unigrams.data, self.count * sizeof(UnigramLine)
        )
        rows = np.frombuffer(data, np.uint32).reshape(self.count, 4)
        spellings = PyBytes_FromStringAndSize(<char*>self.spellings.data, self.spelling_bytes)
        return spellings, rows[:, :2].view(np.float32), rows[:, 2].copy(), rows[:, 3]

    def start_higher_orders(
        self, ArpaTables ngrams not None, SymbolTable words not None, dict aliases not None
    ):
        """Set the tables to fill and the vocabulary, once the unigrams have been read.

        `aliases` gives the symbols of the spellings that `words` lacks, such as <s>.
        """
        check_position(len(aliases), MAX_ALIASES)
        self.ngrams, self.words, self.alias_spellings = ngrams, words, list(aliases)
        self.batch_tokens = np.empty(2 * BATCH * ngrams.order * sizeof(Token) // 8, np.uint64)
        self.batch_symbols = np.empty(2 * BATCH * ngrams.order, np.uint64)
        cdef const u8* start
        for spelling in self.alias_spellings:
            start = spelling
            self.aliases[self.alias_count] = token_at(start, len(spelling), start + len(spelling))
            self.alias_symbols[self.alias_count] = aliases[spelling]
            self.alias_count += 1

    def reserve_ngrams(self, u64 k, u64 count):
        """Make room for `count` k-grams, so that their table need not grow."""
        check_position(k - 2, self.ngrams.order - 1 if self.ngrams is not None else 0)
        self.ngrams.make_room(k, count)

"""Scores words with the back-off rule of ARPA files, using the tables of `_backoff.pxd`.

A word's log10 probability is that of the longest listed n-gram that ends with it, plus the log10
back-off weight of each listed context that is longer than that n-gram's context.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport exp, isnan, log
from libc.string cimport memmove

import numpy as np

from cstlm.succinct._words cimport bounded, check_position, require
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

MAX_ARPA_ORDER = MAX_ORDER

cdef enum:
    PREFETCH_DISTANCE = 8  # Entries are prefetched this many words before they are needed.
    MAX_PREFETCH_ORDER = 4


cdef struct ArpaContext:  # the longest suffix of the text so far that is in the tables
    u64 length
    u32 words[MAX_ORDER]       # in reverse: the last word comes first
    float backoffs[MAX_ORDER]  # the weights of its suffixes of length 1, 2, and so on


cdef struct BackoffScore:
    double log10
    u64 listed   # the order of the n-gram whose probability was used
    u64 matched  # the matched length, which counts placeholders as KenLM's does


cdef class ArpaTables:
    """The n-grams of every order. Threads may share the tables once they are filled."""

    def __cinit__(self, const float[:, ::1] unigrams not None, u64 order):
        require(1 <= order <= MAX_ORDER and unigrams.shape[0] > 1, "there are no such tables")
        require(unigrams.shape[1] == 2, "a unigram has two numbers")
        self.unigrams, self.order, self.arrays = unigrams, order, {}
        for k in range(2, order + 1):
            self.make_room(k, 1)

    cdef int make_room(self, u64 k, u64 entries) except -1:
        """Make room for `entries` more k-grams. On reaching 92% full, rebuild at 85% or less."""
        cdef ProbingTable old = self.tables[k]
        cdef u64 needed = old.used + entries, slot, key
        if 100 * needed < 92 * old.slots:
            return 0
        cdef u64 slots = max(needed * 100 // 85 + 2, old.slots * 5 // 4)
        cdef u64 stride = BACKOFF + 1 if k < self.order else BACKOFF
        if slots >> 32:  # `home_slot` can only address 2³² slots.
            raise MemoryError
        array = np.zeros(slots * stride, np.float32)
        cdef float[::1] storage = array
        cdef const float* entry
        self.tables[k] = ProbingTable(&storage[0], slots, stride, 0)
        for slot in range(old.slots):
            entry = old.entries + slot * stride
            key = load_unaligned(entry)
            if key:
                insert(&self.tables[k], key, entry[PROBABILITY], entry[stride - 1])
        self.arrays[k] = array
        return 0

    @property
    def size(self):
        """The memory that the tables take, in bytes."""
        return sum(array.nbytes for array in self.arrays.values()) + self.unigrams.nbytes


cdef inline BackoffScore look_up(
    ArpaTables ngrams, const ArpaContext* context, u32 word, float* backoffs
) noexcept nogil:
    """Score a word. `backoffs` receives the weights of the n-grams that end with the word."""
    cdef u64 symbol = bounded(word, ngrams.unigrams.shape[0]), key = extend_key(0, word), k
    cdef BackoffScore result = BackoffScore(ngrams.unigrams[symbol, 0], 1, 1)
    cdef const float* entry
    backoffs[0] = ngrams.unigrams[symbol, 1]
    for k in range(2, context.length + 2):
        key = extend_key(key, context.words[k - 2])
        entry = find_entry(&ngrams.tables[k], key)
        if entry == NULL:
            break
        result.matched, backoffs[k - 1] = k, entry[BACKOFF] if k < ngrams.order else 0
        if not isnan(entry[PROBABILITY]):
            result.log10, result.listed = entry[PROBABILITY], k
    for k in range(result.listed - 1, context.length):
        result.log10 += context.backoffs[k]
    return result


cdef inline BackoffScore advance(
    ArpaTables ngrams, u64 order, ArpaContext* context, u32 word
) noexcept nogil:
    """Score a word, and append it to the context."""
    cdef float backoffs[MAX_ORDER]
    cdef BackoffScore result = look_up(ngrams, context, word, backoffs)
    context.length = min(result.matched, order - 1)
    if context.length:
        memmove(&context.words[1], context.words, (context.length - 1) * sizeof(u32))
        memcpy(context.backoffs, backoffs, context.length * sizeof(float))
        context.words[0] = word
    return result


cdef inline void open_sentence(ArpaTables ngrams, u64 order, ArpaContext* context) noexcept nogil:
    context.length = 0
    advance(ngrams, order, context, OPEN_SYMBOL)


cdef void read_context(
    ArpaTables ngrams, u64 order, const u32[::1] symbols, ArpaContext* context
) noexcept nogil:
    """Set `context` to the context after a text. A boundary in the text is read as <s>."""
    cdef u64 position, length = symbols.shape[0]
    context.length = 0
    for position in range(length - min(length, order - 1), length):
        if symbols[position] == BOUNDARY_SYMBOL:
            open_sentence(ngrams, order, context)
        else:
            advance(ngrams, order, context, symbols[position])


cdef inline void prefetch_ngrams(ArpaTables ngrams, u64 order, const u32* word) noexcept nogil:
    """Prefetch the entries of the short n-grams that end at `word`, a pointer into a text."""
    cdef u64 key = extend_key(0, word[0]), k
    cdef u32 before
    for k in range(2, min(order, <u64>MAX_PREFETCH_ORDER) + 1):
        before = (word - k + 1)[0]
        key = extend_key(key, OPEN_SYMBOL if before == BOUNDARY_SYMBOL else before)
        prefetch_entry(&ngrams.tables[k], key)


@cython.final
cdef class BackoffModel:
    """A model made of the tables' n-grams up to `order`. Threads may share it."""

    cdef ArpaTables ngrams
    cdef u64 order

    def __cinit__(self, ArpaTables ngrams not None, u64 order):
        check_position(order - 1, ngrams.order)
        self.ngrams, self.order = ngrams, order

    def score(self, const u32[::1] symbols, bint has_bos):
        """Return each symbol's log10 probability and matched length, skipping a leading <s>."""
        cdef u64 position, length = symbols.shape[0], count = max(symbols.shape[0] - has_bos, 0)
        results = np.empty(count), np.empty(count, np.uint32)
        cdef double[::1] scores = results[0]
        cdef u32[::1] matched = results[1]
        cdef ArpaContext context
        cdef BackoffScore result
        with nogil:
            context.length = 0
            for position in range(length):
                if position + PREFETCH_DISTANCE < length:
                    prefetch_ngrams(self.ngrams, self.order, &symbols[position + PREFETCH_DISTANCE])
                if position >= <u64>has_bos:
                    result = advance(self.ngrams, self.order, &context, symbols[position])
                    scores[position - has_bos] = result.log10
                    matched[position - has_bos] = result.matched
                if symbols[position] == BOUNDARY_SYMBOL:
                    open_sentence(self.ngrams, self.order, &context)
        return results

    def step(self, bytes words not None, bytes backoffs not None, u32 word):
        """Score a word after a saved context, given as the bytes of an ArpaContext's two arrays.

        Return the log10 probability, the matched length, and the new context's two arrays. To pass
        <s> as the word, use the symbol of $.
        """
        cdef ArpaContext context
        context.length = min(len(words), len(backoffs)) // sizeof(u32)
        check_position(context.length, self.order)
        memcpy(context.words, <const char*>words, context.length * sizeof(u32))
        memcpy(context.backoffs, <const char*>backoffs, context.length * sizeof(float))
        cdef BackoffScore result = advance(self.ngrams, self.order, &context, word)
        return (
            result.log10, result.matched,
            PyBytes_FromStringAndSize(<char*>context.words, context.length * sizeof(u32)),
            PyBytes_FromStringAndSize(<char*>context.backoffs, context.length * sizeof(float)),
        )

    def probabilities(self, const u32[::1] symbols):
        """Return the probability of every symbol after a text. The entry for <s> is 0."""
        results = np.zeros(self.ngrams.unigrams.shape[0])
        cdef double[::1] values = results
        cdef float backoffs[MAX_ORDER]
        cdef ArpaContext context
        cdef u64 word
        with nogil:
            read_context(self.ngrams, self.order, symbols, &context)
            for word in range(BOUNDARY_SYMBOL, <u64>values.shape[0]):
                if context.length:
                    prefetch_entry(
                        &self.ngrams.tables[2],
                        extend_key(extend_key(0, word + 2 * PREFETCH_DISTANCE), context.words[0]),
                    )
                values[word] = exp(log(10) * look_up(self.ngrams, &context, word, backoffs).log10)
        return results

    def path(self, const u32[::1] symbols, u32 word):
        """Return the steps by which a word backs off, as (k, log10 term, running total).

        k falls from the order that the longest listed context allows to the order of the n-gram
        that is used. Each term is a context's back-off weight, except the last, which is that
        n-gram's probability.
        """
        cdef float backoffs[MAX_ORDER]
        cdef ArpaContext context
        read_context(self.ngrams, self.order, symbols, &context)
        cdef BackoffScore result = look_up(self.ngrams, &context, word, backoffs)
        cdef double total = 0
        cdef u64 k
        steps = []
        for k in range(context.length + 1, result.listed, -1):
            total += context.backoffs[k - 2]
            steps.append((k, context.backoffs[k - 2], total))
        context.length = result.listed - 1
        ngram_log10 = look_up(self.ngrams, &context, word, backoffs).log10
        return [*steps, (result.listed, ngram_log10, result.log10)]

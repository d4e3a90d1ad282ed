"""Scores words by backing off: the longest n-gram that is listed, times the weights above it."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport exp, isnan, log
from libc.string cimport memmove

import numpy as np

from cstlm.succinct._words cimport bounded, check_position, require
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

HIGHEST_ORDER = MOST_ORDERS

cdef enum:
    LOOK_AHEAD = 8  # words whose entries are sent for before their turn
    ORDERS_AHEAD = 4


cdef struct ArpaContext:  # the longest end of a text that is listed, from its last word back
    u64 length
    u32 words[MOST_ORDERS]
    float backoffs[MOST_ORDERS]  # of its last word, of its last two, and so on


cdef struct Found:
    double log10
    u64 listed   # the order of the n-gram whose probability was used
    u64 matched  # as KenLM has it: placeholders count


cdef class Ngrams:
    """Once it is filled, threads may share it."""

    def __cinit__(self, const float[:, ::1] unigrams not None, u64 order):
        require(1 <= order <= MOST_ORDERS and unigrams.shape[0] > 1, "there are no such tables")
        require(unigrams.shape[1] == 2, "a unigram has two numbers")
        self.unigrams, self.order, self.arrays = unigrams, order, {}
        for k in range(2, order + 1):
            self.make_room(k, 1)

    cdef int make_room(self, u64 k, u64 entries) except -1:
        """For that many more. Past 92% full, a table is made anew at 85%."""
        cdef ProbingTable old = self.tables[k]
        cdef u64 needed = old.used + entries, slot, key
        if 100 * needed < 92 * old.slots:
            return 0
        cdef u64 slots = max(needed * 100 // 85 + 2, old.slots * 5 // 4)
        cdef u64 stride = BACKOFF + (k < self.order)
        if slots >> 32:
            raise MemoryError
        array = np.zeros(slots * stride, np.float32)
        cdef float[::1] room = array
        cdef const float* entry
        self.tables[k] = ProbingTable(&room[0], slots, stride, 0)
        for slot in range(old.slots):
            entry = old.entries + slot * stride
            key = load_unaligned(entry)
            if key:
                insert(&self.tables[k], key, entry[PROBABILITY], entry[stride - 1])
        self.arrays[k] = array
        return 0

    @property
    def size(self):
        """In bytes."""
        return sum(array.nbytes for array in self.arrays.values()) + self.unigrams.nbytes


cdef inline Found look_up(
    Ngrams ngrams, const ArpaContext* context, u32 word, float* backoffs
) noexcept nogil:
    """`backoffs` is given those of the n-grams that end with the word."""
    cdef u64 symbol = bounded(word, ngrams.unigrams.shape[0]), key = key_with(0, word), k
    cdef Found found = Found(ngrams.unigrams[symbol, 0], 1, 1)
    cdef const float* entry
    backoffs[0] = ngrams.unigrams[symbol, 1]
    for k in range(2, context.length + 2):
        key = key_with(key, context.words[k - 2])
        entry = entry_of(&ngrams.tables[k], key)
        if entry == NULL:
            break
        found.matched, backoffs[k - 1] = k, entry[BACKOFF] if k < ngrams.order else 0
        if not isnan(entry[PROBABILITY]):
            found.log10, found.listed = entry[PROBABILITY], k
    for k in range(found.listed - 1, context.length):
        found.log10 += context.backoffs[k]
    return found


cdef inline Found move_on(Ngrams ngrams, u64 order, ArpaContext* context, u32 word) noexcept nogil:
    """Score a word, and make it the end of the context."""
    cdef float backoffs[MOST_ORDERS]
    cdef Found found = look_up(ngrams, context, word, backoffs)
    context.length = min(found.matched, order - 1)
    if context.length:
        memmove(&context.words[1], context.words, (context.length - 1) * sizeof(u32))
        memcpy(context.backoffs, backoffs, context.length * sizeof(float))
        context.words[0] = word
    return found


cdef inline void open_sentence(Ngrams ngrams, u64 order, ArpaContext* context) noexcept nogil:
    context.length = 0
    move_on(ngrams, order, context, OPEN_SYMBOL)


cdef void read_context(
    Ngrams ngrams, u64 order, const u32[::1] symbols, ArpaContext* context
) noexcept nogil:
    """Of the word after a text, in which a boundary is <s>."""
    cdef u64 position, length = symbols.shape[0]
    context.length = 0
    for position in range(length - min(length, order - 1), length):
        if symbols[position] == BOUNDARY_SYMBOL:
            open_sentence(ngrams, order, context)
        else:
            move_on(ngrams, order, context, symbols[position])


cdef inline void send_for_word(Ngrams ngrams, u64 order, const u32* word) noexcept nogil:
    cdef u64 key = key_with(0, word[0]), k
    cdef u32 before
    for k in range(2, min(order, <u64>ORDERS_AHEAD) + 1):
        before = (word - k + 1)[0]
        key = key_with(key, OPEN_SYMBOL if before == BOUNDARY_SYMBOL else before)
        send_for(&ngrams.tables[k], key)


@cython.final
cdef class Backoff:
    """The n-grams up to an order. Threads may share it."""

    cdef Ngrams ngrams
    cdef u64 order

    def __cinit__(self, Ngrams ngrams not None, u64 order):
        check_position(order - 1, ngrams.order)
        self.ngrams, self.order = ngrams, order

    def score(self, const u32[::1] symbols, bint opened):
        """The log10 probability and the matched length of each symbol but an opening <s>."""
        cdef u64 position, length = symbols.shape[0], count = max(symbols.shape[0] - opened, 0)
        results = np.empty(count), np.empty(count, np.uint32)
        cdef double[::1] scores = results[0]
        cdef u32[::1] matched = results[1]
        cdef ArpaContext context
        cdef Found found
        with nogil:
            context.length = 0
            for position in range(length):
                if position + LOOK_AHEAD < length:
                    send_for_word(self.ngrams, self.order, &symbols[position + LOOK_AHEAD])
                if position >= <u64>opened:
                    found = move_on(self.ngrams, self.order, &context, symbols[position])
                    scores[position - opened] = found.log10
                    matched[position - opened] = found.matched
                if symbols[position] == BOUNDARY_SYMBOL:
                    open_sentence(self.ngrams, self.order, &context)
        return results

    def step(self, bytes words not None, bytes backoffs not None, u32 word):
        """After a saved context: log10 p, the matched length, and the context that is left.

        The symbol of $ stands for <s>.
        """
        cdef ArpaContext context
        context.length = min(len(words), len(backoffs)) // sizeof(u32)
        check_position(context.length, self.order)
        memcpy(context.words, <const char*>words, context.length * sizeof(u32))
        memcpy(context.backoffs, <const char*>backoffs, context.length * sizeof(float))
        cdef Found found = move_on(self.ngrams, self.order, &context, word)
        return (
            found.log10, found.matched,
            PyBytes_FromStringAndSize(<char*>context.words, context.length * sizeof(u32)),
            PyBytes_FromStringAndSize(<char*>context.backoffs, context.length * sizeof(float)),
        )

    def probabilities(self, const u32[::1] symbols):
        """Of each symbol after a text. That of <s> is 0."""
        results = np.zeros(self.ngrams.unigrams.shape[0])
        cdef double[::1] found = results
        cdef float backoffs[MOST_ORDERS]
        cdef ArpaContext context
        cdef u64 word
        with nogil:
            read_context(self.ngrams, self.order, symbols, &context)
            for word in range(BOUNDARY_SYMBOL, <u64>found.shape[0]):
                if context.length:
                    send_for(
                        &self.ngrams.tables[2],
                        key_with(key_with(0, word + 2 * LOOK_AHEAD), context.words[0]),
                    )
                found[word] = exp(log(10) * look_up(self.ngrams, &context, word, backoffs).log10)
        return results

    def path(self, const u32[::1] symbols, u32 word):
        """For each k from the longest listed context down to the n-gram that is used.

        Gives (k, the back-off of its context or else its log10 p, the sum so far).
        """
        cdef float backoffs[MOST_ORDERS]
        cdef ArpaContext context
        read_context(self.ngrams, self.order, symbols, &context)
        cdef Found found = look_up(self.ngrams, &context, word, backoffs)
        cdef double total = 0
        cdef u64 k
        steps = []
        for k in range(context.length + 1, found.listed, -1):
            total += context.backoffs[k - 2]
            steps.append((k, context.backoffs[k - 2], total))
        context.length = found.listed - 1
        own = look_up(self.ngrams, &context, word, backoffs).log10
        return [*steps, (found.listed, own, found.log10)]

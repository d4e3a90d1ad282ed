"""Computes and formats the n-gram lines of an ARPA file. `writer.py` assembles them into a file.

One walk visits every n-gram, by extending n-grams to the left with backward steps. An n-gram's
parent is therefore the n-gram without its first word, whose probability is exactly the one that it
interpolates with. The walk is depth first, so it needs little memory, but it takes a batch of
n-grams at each depth, so that their cache misses overlap.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport log10
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from itertools import accumulate

from cstlm.succinct._packed import pack
from cstlm.succinct.storage import zeroed_words

from cstlm.index._counts cimport Followers, lone_follower, without_end_mark, without_last_boundary
from cstlm.index._fm_index cimport Fm, Rows, Work, rows_of_symbol
from cstlm.model.fast._batch_lookup cimport (
    BY_CONTINUATION, BY_FREQUENCY, CountRequest, MemoTable, PatternGroup, PendingStep, StepMemo,
    extend_groups, find_counts, memo_for, remember_step
)
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoother, Smoothing, acts_as_top_level, backoff_weight, context_followers,
    interpolate, uses_frequency
)
from cstlm.succinct._buffer cimport Buffer, reserve
from cstlm.succinct._packed cimport PackedArray, packed_at, packed_count_up_to
from cstlm.succinct._wavelet_batch cimport RangePart, SymbolLister
from cstlm.succinct._words cimport NOWHERE, check_position, u32, u64, u8
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL, END_SYMBOL, Token
from cstlm.text.tokens._vocabulary cimport SymbolTable, spelling_of

cdef enum:
    DECIMALS = 7
    MAX_NUMBER_BYTES = 16
    BYTES_PER_CALL = 1 << 22
    BATCH = 256            # n-grams per batch
    MAX_BATCH_ROWS = 4096  # A batch ends early here, since each row may yield a longer n-gram.
    MEMO_BITS = 16


cdef struct PendingNgram:
    Rows full     # the n-gram's rows
    # The rows of the n-gram without its last word. Until `find_contexts` runs, these are the
    # parent's context rows, or empty if the parent's last word always follows that context.
    Rows context
    Token word    # the spelling of the first word
    u64 spelled   # the bytes that all the words take, each with a separator
    double p
    u64 parent    # an index into the queue of the next lower order
    u32 symbol    # the first word
    bint ends_sentence


cdef struct OrderQueue:  # the walk's state at one order
    Buffer grams  # PendingNgrams
    u64 count     # n-grams in `grams`
    u64 taken     # n-grams already processed
    Buffer text   # formatted lines that the caller has yet to collect
    u64 used      # bytes in `text`
    u64 lines     # lines in `text`


cdef struct WalkBatch:  # scratch space, in the form that `fast/_batch_lookup.pyx` takes
    PatternGroup contexts[BATCH]
    PatternGroup fulls[BATCH]
    PatternGroup* queue[BATCH]
    PendingStep steps[BATCH]
    CountRequest lookups[2 * BATCH]
    u64 continuations[BATCH]  # each n-gram's continuation count


cdef inline u8* write_log10(u8* at, double probability) noexcept nogil:
    """Write log10(probability) to DECIMALS places, and return the position after it.

    The C library's formatting is not used because it would take most of the time.
    """
    cdef u64 digits = <u64>(min(max(-log10(probability), 0), 999) * 10.0**DECIMALS + 0.5), place
    cdef u64 length = DECIMALS + 2 + (digits >= 10**(DECIMALS + 1)) + (digits >= 10**(DECIMALS + 2))
    at[0] = ord("-")
    for place in range(length):
        if place == DECIMALS:
            at[length - place] = ord(".")
        else:
            at[length - place] = ord("0") + digits % 10
            digits //= 10
    return at + length + 1


cdef inline u64 size_of(Rows rows) noexcept nogil:
    return rows.stop - rows.start


cdef inline Token token_of(const char* text, u64 length) noexcept nogil:
    return Token(<const u8*>text, length, 0)


def symbols_containing(SymbolTable words not None, bytes wanted not None):
    """Return the symbols whose spelling contains any of the `wanted` bytes."""
    cdef bint is_wanted[256]
    cdef u64 symbol, place
    cdef Token word
    for place in range(256):
        is_wanted[place] = place in wanted
    symbols = []
    for symbol in range(words.vocabulary.symbols):
        word = spelling_of(&words.vocabulary, symbol)
        for place in range(word.length):
            if is_wanted[word.start[place]]:
                symbols.append(symbol)
                break
    return symbols


@cython.final
cdef class ArpaSpellings:
    """The spelling of each symbol in the file: the vocabulary's, unless `stand_ins` has another."""

    cdef SymbolTable words
    cdef PackedArray replaced  # the symbols that have a stand-in, in order
    cdef PackedArray starts    # the offset of each stand-in in `text`, then the length of `text`
    cdef bytes text            # the stand-ins, concatenated
    cdef const char* text_start

    def __cinit__(self, SymbolTable words not None, dict stand_ins not None):
        symbols = sorted(stand_ins)
        spelled = [stand_ins[symbol].encode() for symbol in symbols]
        self.words, self.replaced = words, PackedArray(pack(symbols))
        self.starts = PackedArray(pack(list(accumulate(map(len, spelled), initial=0))))
        self.text = b"".join(spelled)
        self.text_start = self.text

    cdef inline Token spell(self, u32 symbol, u64 k) noexcept nogil:
        """Return a symbol's spelling as the first word of a k-gram."""
        if symbol == BOUNDARY_SYMBOL:
            return token_of("</s>", 4) if k == 1 else token_of("<s>", 3)
        cdef u64 count = packed_count_up_to(&self.replaced.packed, symbol)
        if not count or packed_at(&self.replaced.packed, count - 1) != symbol:
            return spelling_of(&self.words.vocabulary, symbol)
        cdef u64 start = packed_at(&self.starts.packed, count - 1)
        return token_of(self.text_start + start, packed_at(&self.starts.packed, count) - start)


cdef bint write_line(
    OrderQueue* orders, u64 k, const PendingNgram* gram, double backoff
) noexcept nogil:
    """Append a k-gram's line. Its words are the first words of itself and its ancestors."""
    cdef OrderQueue* order = orders + k - 1
    if not reserve(&order.text, order.used + gram.spelled + 2 * MAX_NUMBER_BYTES):
        return False
    cdef u8* at = write_log10(<u8*>order.text.data + order.used, gram.p)
    cdef u8 separator = ord("\t")
    while k:
        at[0], separator = separator, ord(" ")
        memcpy(at + 1, gram.word.start, gram.word.length)
        at += 1 + gram.word.length
        k -= 1
        if k:
            gram = <PendingNgram*>orders[k - 1].grams.data + gram.parent
    if backoff:
        at[0] = ord("\t")
        at = write_log10(at + 1, backoff)
    at[0] = ord("\n")
    order.used = at + 1 - <u8*>order.text.data
    order.lines += 1
    return True


cdef inline void request_followers(
    const Smoothing* model, CountRequest* lookup, PatternGroup* group, u64 length, bint at_boundary
) noexcept nogil:
    """Fill in a request for the follower counts of a context of `length` symbols."""
    lookup.wants_continuation = not uses_frequency(model, length + 1, at_boundary)
    group.need = BY_CONTINUATION if lookup.wants_continuation else BY_FREQUENCY
    lookup.group, lookup.length, lookup.is_branching = group, length, False


@cython.final
cdef class ArpaWalk:
    """One thread's walk. The methods that return a `bint` return False if memory ran out."""

    cdef Smoother smoother
    cdef SymbolLister lister
    cdef ArpaSpellings spellings
    cdef const Smoothing* model
    cdef const Fm* fm
    cdef u64[::1] memo_words
    cdef MemoTable memos
    cdef WalkBatch batch
    cdef Buffer orders                  # an OrderQueue for each order reached so far
    cdef Buffer parts, scratch, leaves  # the input, scratch space and output of `lister`
    cdef u64 order_count
    cdef u64 k  # the order of the next batch, or 0 when the walk is finished

    def __cinit__(
        self, Smoother smoother not None, SymbolLister lister not None,
        ArpaSpellings spellings not None,
    ):
        self.smoother, self.lister, self.spellings = smoother, lister, spellings
        self.model, self.fm = &smoother.model, smoother.model.cst.fm
        self.memo_words = zeroed_words(sizeof(StepMemo) // 8 << MEMO_BITS)
        self.memos = MemoTable(<StepMemo*>&self.memo_words[0], 64 - MEMO_BITS)

    def __dealloc__(self):
        cdef u64 order
        for order in range(self.order_count):
            free((<OrderQueue*>self.orders.data)[order].grams.data)
            free((<OrderQueue*>self.orders.data)[order].text.data)
        free(self.orders.data)
        free(self.parts.data)
        free(self.scratch.data)
        free(self.leaves.data)

    cdef OrderQueue* reset_queue(self, u64 k, u64 capacity) noexcept nogil:
        """Return order k's queue, emptied and with this capacity, or NULL if memory ran out."""
        if k > self.order_count:
            if not reserve(&self.orders, k * sizeof(OrderQueue)):
                return NULL
            memset(<OrderQueue*>self.orders.data + k - 1, 0, sizeof(OrderQueue))
            self.order_count = k
        cdef OrderQueue* order = <OrderQueue*>self.orders.data + k - 1
        order.count = order.taken = 0
        return order if reserve(&order.grams, capacity * sizeof(PendingNgram)) else NULL

    cdef void find_contexts(self, PendingNgram* grams, u64 count) noexcept nogil:
        """Find each n-gram's context rows, by one backward step from its parent's context."""
        cdef WalkBatch* batch = &self.batch
        cdef u64 i, queued = 0
        cdef PatternGroup* group
        for i in range(count):
            group = &batch.contexts[i]
            group.rows, group.symbol = grams[i].context, grams[i].symbol
            if self.k == 2:
                group.rows, group.extended = Rows(0, 0), rows_of_symbol(self.fm, group.symbol)
            elif not size_of(group.rows):  # The context is always followed by the last word.
                group.extended, group.extended_memo = grams[i].full, self.memos.table
                continue
            group.extended_memo = memo_for(&self.memos, group.rows, group.symbol)
            if self.k == 2:
                remember_step(group.extended_memo, group.rows, group.symbol, group.extended)
            else:
                batch.queue[queued] = group
                queued += 1
        extend_groups(self.model.cst, batch.queue, queued, batch.steps)
        for i in range(count):
            group = &batch.contexts[i]
            grams[i].context = group.rows = group.extended
            group.memo, group.continuations = group.extended_memo, 0

    cdef bint find_longer(self, PendingNgram* grams, u64 first, u64 count) noexcept nogil:
        """Queue the n-grams' left extensions, which also gives their continuation counts."""
        cdef u64 i, growing = 0, found, start
        cdef const RangePart* leaf
        cdef PendingNgram* gram
        cdef PendingNgram* longer
        if not reserve(&self.parts, count * sizeof(RangePart)):
            return False
        for i in range(count):
            gram, self.batch.continuations[i] = grams + i, 0
            if not acts_as_top_level(self.model, self.k, gram.symbol == BOUNDARY_SYMBOL):
                (<RangePart*>self.parts.data)[growing] = RangePart(
                    gram.full.start, gram.full.stop, 0, i
                )
                growing += 1
        found = self.lister.list_symbols(&self.parts, growing, &self.scratch, &self.leaves)
        cdef OrderQueue* order = self.reset_queue(self.k + 1, found) if found != NOWHERE else NULL
        if order == NULL:
            return False
        for i in range(found):
            leaf = <RangePart*>self.leaves.data + i
            gram, longer = grams + leaf.range_id, <PendingNgram*>order.grams.data + order.count
            self.batch.continuations[leaf.range_id] += 1
            order.count += leaf.path != END_SYMBOL  # An extension by $ gets overwritten.
            start = packed_at(&self.fm.first_rows, leaf.path)
            longer.full, longer.symbol = Rows(start + leaf.start, start + leaf.stop), leaf.path
            longer.word = self.spellings.spell(leaf.path, self.k + 1)
            longer.spelled = gram.spelled + longer.word.length + 1
            longer.parent, longer.ends_sentence = first + leaf.range_id, gram.ends_sentence
            longer.context = gram.context
            if size_of(gram.context) == size_of(gram.full):
                longer.context = Rows(0, 0)
        return True

    cdef void find_followers(self, const PendingNgram* grams, u64 count) noexcept nogil:
        """Count the followers of each n-gram's context, and of the n-gram itself.

        The first counts give the n-gram's probability, and the second its back-off weight.
        """
        cdef WalkBatch* batch = &self.batch
        cdef u64 i, queued = 0
        cdef bint at_boundary
        cdef PatternGroup* full
        for i in range(count):
            at_boundary, full = grams[i].symbol == BOUNDARY_SYMBOL, &batch.fulls[i]
            if self.k > 1 and size_of(grams[i].context) > size_of(grams[i].full):
                request_followers(
                    self.model, batch.lookups + queued, &batch.contexts[i], self.k - 1,
                    at_boundary,
                )
                queued += 1
            full.rows, full.continuations = grams[i].full, batch.continuations[i]
            full.memo = self.memos.table
            full.followers = lone_follower(1, 1)
            if self.k < self.model.order and size_of(full.rows) > 1:
                request_followers(self.model, batch.lookups + queued, full, self.k, at_boundary)
                queued += not grams[i].ends_sentence
        find_counts(self.model.cst, batch.lookups, queued)

    cdef bint write_lines(self, PendingNgram* grams, u64 count) noexcept nogil:
        """Compute each n-gram's probability and back-off weight, and append its line."""
        cdef OrderQueue* orders = <OrderQueue*>self.orders.data
        cdef u64 i, k = self.k, ngram_count
        cdef Followers followers
        cdef Probability p
        cdef double backoff
        cdef PendingNgram* gram
        for i in range(count):
            gram = grams + i
            ngram_count = self.batch.continuations[i]
            if uses_frequency(self.model, k, gram.symbol == BOUNDARY_SYMBOL):
                ngram_count = size_of(gram.full)
            p, followers = Probability(self.model.uniform, 0), self.model.unigrams
            if k == 1 and gram.ends_sentence:
                ngram_count = without_end_mark(ngram_count)
            if k > 1:
                p.value = (<PendingNgram*>orders[k - 2].grams.data)[gram.parent].p
                followers = lone_follower(ngram_count, size_of(gram.full))
                if size_of(gram.context) > size_of(gram.full):
                    followers = self.batch.contexts[i].followers
                if k == 2 and gram.symbol == BOUNDARY_SYMBOL:
                    followers = without_last_boundary(followers)
            interpolate(self.model, &p, k, ngram_count, &followers)
            gram.p, backoff = p.value, 0
            if k < self.model.order and not gram.ends_sentence:
                backoff = backoff_weight(self.model, k + 1, 0, &self.batch.fulls[i].followers)
            if not write_line(orders, k, gram, backoff):
                return False
        return True

    cdef bint advance(self) noexcept nogil:
        """Process batches until about BYTES_PER_CALL of text is ready, or the walk is finished."""
        cdef u64 written = 0, first, count, rows
        cdef OrderQueue* order
        cdef PendingNgram* grams
        while self.k and written < BYTES_PER_CALL:
            order = <OrderQueue*>self.orders.data + self.k - 1
            first, count, rows = order.taken, 0, 0
            grams = <PendingNgram*>order.grams.data + first
            while first + count < order.count and count < BATCH and rows < MAX_BATCH_ROWS:
                rows += size_of(grams[count].full)
                written += grams[count].spelled + MAX_NUMBER_BYTES
                count += 1
            if not count:
                self.k -= 1
                continue
            order.taken += count
            if self.k > 1:
                self.find_contexts(grams, count)
            if not self.find_longer(grams, first, count):
                return False
            self.find_followers(grams, count)
            if not self.write_lines(grams, count):
                return False
            self.k += 1
        return True

    def start(self, u64 first, u64 stop):
        """Start a walk over the n-grams whose last symbol is in the range [first, stop)."""
        check_position(stop, self.fm.symbols + 1)
        check_position(first, stop)
        cdef OrderQueue* order = self.reset_queue(1, stop - first)
        cdef Token word
        cdef u64 symbol
        if order == NULL:
            raise MemoryError
        for symbol in range(max(first, <u64>BOUNDARY_SYMBOL), stop):
            word = self.spellings.spell(symbol, 1)
            (<PendingNgram*>order.grams.data)[order.count] = PendingNgram(
                rows_of_symbol(self.fm, symbol), Rows(0, self.fm.length), word, word.length + 1,
                0, 0, symbol, symbol == BOUNDARY_SYMBOL,
            )
            order.count += 1
        self.k = 1

    def next_lines(self):
        """Return the next few megabytes as (order, line count, text) tuples, or [] when done."""
        with nogil:
            if not self.advance():
                raise MemoryError
        cdef OrderQueue* order
        cdef u64 k
        chunks = []
        for k in range(1, self.order_count + 1):
            order = <OrderQueue*>self.orders.data + k - 1
            if order.lines:
                text = PyBytes_FromStringAndSize(<char*>order.text.data, order.used)
                chunks.append((k, order.lines, text))
                order.used = order.lines = 0
        return chunks

    def sentence_start_backoff(self):
        """Return the back-off weight of <s>, which is never predicted and so is not on the walk."""
        cdef Rows rows = rows_of_symbol(self.fm, BOUNDARY_SYMBOL)
        cdef Work work = Work(0, 0, 0, 0)
        cdef Followers followers
        context_followers(self.model, rows, 2, True, True, &followers, &work)
        return backoff_weight(self.model, 2, 0, &followers)

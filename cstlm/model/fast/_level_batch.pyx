"""Algorithm 3 with its two loops exchanged: one level at a time, for a thousand words at once.

The text is cut into chunks, and round k applies level k to all the words of a chunk. A k-gram can
occur only if both of its (k − 1)-grams do, so a round's candidates come from adjacent survivors of
the round before. Most are found in the n-gram table. The rest take their backward steps and count
lookups together, so that their cache misses overlap.

It stops at MAX_TABLE_LENGTH, and leaves longer matches to `_long_match_batch.pyx`. Its scores must
equal those of `smoothing/_algorithm3.pyx`; `test_batches_and_states_agree_with_algorithm_3` checks.

Whether an n-gram occurs is unpredictable, so these loops avoid branches. They combine conditions
with & and |, and they filter a list by writing every item and adding 0 or 1 to the length.
"""

cimport cython
from libc.stdlib cimport free, malloc

from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Fm, rows_of_symbol
from cstlm.model.fast._batch_lookup cimport (
    CountRequest, PatternGroup, PendingStep, find_counts, take_steps
)
from cstlm.model.fast._dispatch cimport MAX_TABLE_LENGTH
from cstlm.model.fast._ngram_counts cimport (
    extend_along_edge, never_branches, prepare_lookup, store_counts
)
from cstlm.model.fast._ngram_table cimport (
    Ngram, bucket_at, followers_after, key_of, recall, remember, rows_of
)
from cstlm.model.smoothing._smoother cimport Probability, interpolate, log10_of
from cstlm.succinct._bitvector cimport bits_prefetch
from cstlm.succinct._packed cimport packed_at, packed_prefetch
from cstlm.succinct._words cimport prefetch
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

cdef enum:
    CHUNK_WORDS = 1024  # A chunk's working memory then fits in a second-level cache.
    CAPACITY = CHUNK_WORDS + MAX_TABLE_LENGTH + 1  # a chunk, its context and an end marker
    MAX_PENDING = 384       # backward steps or count lookups in progress at once
    PREFETCH_DISTANCE = 32  # how many probes ahead the table's buckets are prefetched


cdef struct ActiveWord:  # a word that is still being scored, with its k-gram of this round
    Ngram gram
    u32 position  # in the chunk
    u32 on_edge   # whether the k-gram has its context's rows, and so lies on the same edge


cdef struct TableProbe:  # a k-gram to look for in the n-gram table
    u64 key
    u64* bucket
    u64 item  # its index in the round's `items`


cdef struct ChunkMemory:
    ActiveWord items[2][CAPACITY]  # those of even rounds, and those of odd rounds
    TableProbe probes[CAPACITY]
    TableProbe missed[CAPACITY]    # the probes that the table could not answer
    Probability p[CAPACITY]        # by position
    u32 matched[CAPACITY]          # by position
    PendingStep steps[MAX_PENDING]
    Rows step_results[MAX_PENDING]
    PatternGroup groups[MAX_PENDING]  # where `lookups` leave their results
    CountRequest lookups[MAX_PENDING]
    ActiveWord* lookup_items[MAX_PENDING]  # the item that each of `lookups` is for


cdef struct LevelRound:  # level k of one chunk
    const Smoothing* model
    const NgramSlots* table
    ChunkMemory* memory
    const u32* symbols  # of the chunk
    u64 k
    # The survivors of the previous round. items[i] is contexts[i] followed by the next word, and
    # its last k − 1 symbols, if they occur, are contexts[i + 1].
    ActiveWord* contexts
    ActiveWord* items
    bint wants_scores  # False if the job wants only matches, which need no counts


cdef inline u32 first_symbol(const LevelRound* this, const ActiveWord* item) noexcept nogil:
    return this.symbols[item.position + 1 - this.k]


cdef inline u64 find_rows(
    const LevelRound* this, const TableProbe* probes, u64 count
) noexcept nogil:
    """Fill in the rows of the probes' items (line 8). Return the number of backward steps."""
    cdef const Fm* fm = this.model.cst.fm
    cdef ChunkMemory* memory = this.memory
    cdef u64 index, steps = 0, offset
    cdef ActiveWord* item
    cdef const ActiveWord* suffix
    cdef const ActiveWord* context
    cdef Rows rows
    cdef u32 symbol
    if this.k == 1:
        for index in range(count):
            item = this.items + probes[index].item
            rows = rows_of_symbol(fm, this.symbols[item.position])
            item.gram.start, item.gram.size = rows.start, rows.stop - rows.start
        return 0
    for index in range(count):
        packed_prefetch(&fm.bwt.codes, first_symbol(this, this.items + probes[index].item))
    for index in range(count):
        item = this.items + probes[index].item
        suffix = this.contexts + probes[index].item + 1
        rows, symbol = rows_of(&suffix.gram), first_symbol(this, item)
        memory.steps[steps] = PendingStep(
            rows.start, rows.stop, packed_at(&fm.bwt.codes, symbol), &memory.step_results[index]
        )
        bits_prefetch(&fm.bwt.bits, rows.start)
        bits_prefetch(&fm.bwt.bits, rows.stop)
        packed_prefetch(&fm.first_rows, symbol)
        packed_prefetch(&fm.bwt.leaf_places, symbol)
        # If the suffix lies on its context's edge, so does the k-gram, and no step is needed.
        steps += not suffix.on_edge
    take_steps(fm, memory.steps, steps)
    for index in range(count):
        item = this.items + probes[index].item
        context = this.contexts + probes[index].item
        suffix = context + 1
        symbol, rows = first_symbol(this, item), memory.step_results[index]
        offset = packed_at(&fm.first_rows, symbol) - packed_at(&fm.bwt.leaf_places, symbol)
        item.gram.size = context.gram.size if suffix.on_edge else rows.stop - rows.start
        item.gram.start = context.gram.start if suffix.on_edge else rows.start + offset
    return steps


cdef inline void count_items(
    const LevelRound* this, const TableProbe* probes, u64 count
) noexcept nogil:
    """Fill in the counts of the probes' items, whose rows are known (lines 10 to 17)."""
    cdef ChunkMemory* memory = this.memory
    cdef u64 index, lookups = 0
    cdef ActiveWord* item
    for index in range(count):
        item = this.items + probes[index].item
        memory.lookups[lookups].group = memory.groups + lookups
        memory.lookup_items[lookups] = item
        lookups += prepare_lookup(
            this.model, &item.gram, this.k, first_symbol(this, item) == BOUNDARY_SYMBOL,
            this.symbols[item.position] == BOUNDARY_SYMBOL, memory.lookups + lookups,
        )
    if not this.wants_scores:
        return
    find_counts(this.model.cst, memory.lookups, lookups)
    for index in range(lookups):
        item = memory.lookup_items[index]
        store_counts(
            this.model, &item.gram, this.k, first_symbol(this, item) == BOUNDARY_SYMBOL,
            memory.groups + index,
        )


cdef u64 answer_probes(const LevelRound* this, u64 count) noexcept nogil:
    """Fill in the items that have probes, from the table or else from the index.

    Return the number of backward steps.
    """
    cdef TableProbe* probes = this.memory.probes
    cdef TableProbe* missed = this.memory.missed
    cdef NgramSlots table = this.table[0]
    cdef ActiveWord* items = this.items
    cdef u64 index, size, misses = 0, steps = 0
    for index in range(count):
        probes[index].bucket = bucket_at(&table, probes[index].key)
    for index in range(min(count, <u64>PREFETCH_DISTANCE)):
        prefetch(probes[index].bucket)
    for index in range(count):
        prefetch(probes[min(index + PREFETCH_DISTANCE, count - 1)].bucket)
        missed[misses] = probes[index]
        misses += not recall(
            probes[index].bucket, probes[index].key, &items[probes[index].item].gram
        )
    while misses:
        size = min(misses, <u64>MAX_PENDING)
        steps += find_rows(this, missed, size)
        count_items(this, missed, size)
        for index in range(size):  # By now, the buckets may have left the processor's cache.
            prefetch(missed[index].bucket)
        for index in range(size):
            remember(missed[index].bucket, missed[index].key, &items[missed[index].item].gram)
        missed += size
        misses -= size
    return steps


cdef inline bint is_context(const LevelRound* this, const ActiveWord* item) noexcept nogil:
    """Return whether a word may follow an item of the previous round.

    No word follows </s>, but a # on its own is also <s>.
    """
    return (this.k == 2) | (this.symbols[item.position] != BOUNDARY_SYMBOL)


cdef inline u64 list_words(const LevelRound* this, u64 length) noexcept nogil:
    """Make an item of each word, and a probe for each known one. Return the number of probes."""
    cdef u64 position, probes = 0
    for position in range(length):
        this.items[position] = ActiveWord(Ngram(0, 0, 0, 0, 0, 0, 0), position, False)
        this.memory.probes[probes].key = key_of(0, 1, this.symbols[position])
        this.memory.probes[probes].item = position
        probes += this.symbols[position] < this.model.cst.fm.symbols
    return probes


cdef inline u64 list_extensions(const LevelRound* this, u64 contexts) noexcept nogil:
    """Make an item of each context and its next word. Return the number of probes.

    An item gets no probe if it cannot occur, or if its context implies its rows and counts.
    """
    cdef Smoothing model = this.model[0]
    cdef const ActiveWord* context
    cdef const ActiveWord* suffix
    cdef ActiveWord* item
    cdef u64 index, probes = 0
    cdef u32 may_occur, is_implied
    for index in range(contexts):
        context, item = this.contexts + index, this.items + index
        suffix = context + 1
        may_occur = (suffix.position == context.position + 1) & is_context(this, context)
        is_implied = may_occur & suffix.on_edge & (
            (context.gram.size == 1) | never_branches(&suffix.gram) | (not this.wants_scores)
        )
        item.position = context.position + 1
        item.gram = extend_along_edge(
            &model, &context.gram, this.k, first_symbol(this, item) == BOUNDARY_SYMBOL
        )
        # Any other item is marked as not occurring. Multiplying avoids a branch.
        item.gram.size *= is_implied
        item.gram.count *= is_implied
        this.memory.probes[probes].key = key_of(
            context.gram.start, this.k, this.symbols[item.position]
        )
        this.memory.probes[probes].item = index
        probes += may_occur & ~is_implied
    return probes


cdef inline void apply_level(const LevelRound* this, u64 count) noexcept nogil:
    """Apply level k to the probability of each item's word (line 23)."""
    cdef Smoothing model = this.model[0]
    cdef Probability* p = this.memory.p
    cdef Followers followers = model.unigrams
    cdef const ActiveWord* context
    cdef const ActiveWord* item
    cdef u64 index, k = this.k
    if k == 1:
        for index in range(count):
            interpolate(&model, p + index, 1, this.items[index].gram.count, &followers)
        return
    for index in range(count):
        context, item = this.contexts + index, this.items + index
        followers = followers_after(&context.gram)
        if this.symbols[context.position] == BOUNDARY_SYMBOL:
            if k > 2:
                continue  # No word follows </s>.
            followers.occurrences -= 1  # The context is <s>. The corpus's last # opens no sentence.
        interpolate(&model, p + item.position, k, item.gram.count, &followers)


cdef inline u64 keep_matches(const LevelRound* this, u64 count) noexcept nogil:
    """Move the items that occur to the front, note their matched length, and return how many."""
    cdef u64 index, kept = 0
    cdef ActiveWord item
    cdef u32* matched = this.memory.matched
    for index in range(count):
        item = this.items[index]
        item.on_edge = this.k > 1 and item.gram.size == this.contexts[index].gram.size
        matched[item.position] = this.k if item.gram.size else matched[item.position]
        this.items[kept] = item
        kept += item.gram.size > 0
    # The next round reads one item past the last, so put one there that is nobody's neighbour.
    this.items[kept].position, this.items[kept].on_edge = 0, False
    return kept


cdef inline u64 context_start(const TextJob* job, u64 first, u64 max_level) noexcept nogil:
    """Return where the longest context that the word at `first` can use starts."""
    cdef u64 start = first
    while start and first - start + 1 < max_level and (
        start == first or job.symbols[start] != BOUNDARY_SYMBOL
    ):
        start -= 1
    return start


@cython.final
cdef class LevelBatch:
    """The level batch, with the working memory for one thread."""

    def __cinit__(self):
        self.memory = malloc(sizeof(ChunkMemory))
        if self.memory == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.memory)

    cdef void run(self, const TextJob* job, const NgramSlots* table) noexcept nogil:
        """Fill in a job's results, using no n-gram longer than MAX_TABLE_LENGTH."""
        cdef ChunkMemory* memory = <ChunkMemory*>self.memory
        cdef LevelRound this = LevelRound(
            job.model, table, memory, NULL, 0, NULL, NULL, job.log10 != NULL
        )
        cdef u64 max_level = min(job.model.order, <u64>MAX_TABLE_LENGTH), first = job.first
        cdef u64 start, length, position, active, probes, index
        while first < job.length:
            # The chunk scores the words from `first` on, and begins with their context.
            start = context_start(job, first, max_level)
            active = length = min(first + CHUNK_WORDS, job.length) - start
            this.symbols = job.symbols + start
            for position in range(length):
                memory.p[position] = Probability(job.model.uniform, 0)
                memory.matched[position] = 1

            this.k = 0
            while active and this.k < max_level:
                this.contexts = memory.items[this.k & 1]
                this.k += 1
                this.items = memory.items[this.k & 1]
                if this.k == 1:
                    probes = list_words(&this, length)
                else:
                    probes = list_extensions(&this, active)
                self.steps_taken += answer_probes(&this, probes)
                if this.wants_scores:
                    apply_level(&this, active)
                active = keep_matches(&this, active)
                if not this.wants_scores:
                    for index in range(active):
                        position = start + this.items[index].position
                        if position >= first:
                            job.match_rows[position] = rows_of(&this.items[index].gram)
                if active and this.items[active - 1].position + 1 == length:
                    active -= 1  # The chunk's last word is the context of no other.

            for position in range(first - start, length):
                job.matched[start + position] = memory.matched[position]
                if this.wants_scores:
                    job.log10[start + position] = log10_of(memory.p[position])
            first = start + length

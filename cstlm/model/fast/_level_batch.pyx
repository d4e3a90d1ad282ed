"""Algorithm 3 with its loops exchanged: a round takes one level, for a thousand words at once.

`_algorithm3.pyx` is the one to read first. A k-gram can occur only if both of its (k − 1)-grams do,
so a round's candidates are the neighbours among the last round's. Most are in the table. The rest
take their backward steps and look-ups together, so that their cache misses overlap.

It stops at LONGEST_GRAM, and leaves longer matches to `_long_match_batch.pyx`.
"""

cimport cython
from libc.stdlib cimport free, malloc

from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Fm, rows_of_symbol
from cstlm.model.fast._batch_lookup cimport (
    CountRequest, Group, PendingStep, find_counts, take_steps
)
from cstlm.model.fast._ngram_counts cimport along_edge, ask_counts, never_branches, take_counts
from cstlm.model.fast._ngram_table cimport (
    LONGEST_GRAM, Ngram, bucket_at, followers_after, key_of, recall, remember, rows_of
)
from cstlm.model.smoothing._smoother cimport Probability, interpolate, log10_of
from cstlm.succinct._bitvector cimport bits_prefetch
from cstlm.succinct._packed cimport packed_at, packed_prefetch
from cstlm.succinct._words cimport prefetch
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

cdef enum:
    STRETCH = 1024  # words at once; all that is kept of them fits a second-level cache
    ROOM = STRETCH + LONGEST_GRAM + 1
    AT_ONCE = 384   # steps or look-ups under way
    AHEAD = 16      # probes whose cache lines are on their way


cdef struct ActiveWord:
    Ngram gram
    u32 place    # of its last word, in the stretch
    u32 on_edge  # it occurs wherever its context does, so they have the same rows


cdef struct Probe:
    u64 key
    u64 item


cdef struct Memory:
    ActiveWord items[2][ROOM]  # of the last round and of this one; item i of this extends item i of that
    Probe probes[ROOM]
    Probe missed[ROOM]
    Probability p[ROOM]
    u32 matched[ROOM]
    PendingStep steps[AT_ONCE]
    Rows found[AT_ONCE]
    Group groups[AT_ONCE]
    CountRequest lookups[AT_ONCE]
    Ngram* asking[AT_ONCE]


cdef struct Round:
    const Smoothing* model
    const NgramSlots* table
    Memory* memory
    const u32* symbols  # of the stretch
    u64 k
    ActiveWord* contexts
    ActiveWord* items
    bint counts  # are wanted


cdef inline u32 first_symbol(const Round* this, const ActiveWord* item) noexcept nogil:
    return this.symbols[item.place + 1 - this.k]


cdef inline u64 search(const Round* this, const Probe* probes, u64 count) noexcept nogil:
    """Find the rows of some items. Returns the backward steps that it took."""
    cdef const Fm* fm = this.model.cst.fm
    cdef Memory* memory = this.memory
    cdef u64 each, taken = 0, offset
    cdef ActiveWord* item
    cdef const ActiveWord* suffix
    cdef Rows rows
    cdef u32 symbol
    if this.k == 1:
        for each in range(count):
            item = this.items + probes[each].item
            rows = rows_of_symbol(fm, this.symbols[item.place])
            item.gram.start, item.gram.size = rows.start, rows.stop - rows.start
        return 0
    for each in range(count):
        packed_prefetch(&fm.bwt.codes, first_symbol(this, this.items + probes[each].item))
    for each in range(count):
        item, suffix = this.items + probes[each].item, this.contexts + probes[each].item + 1
        rows, symbol = rows_of(&suffix.gram), first_symbol(this, item)
        memory.steps[taken] = PendingStep(
            rows.start, rows.stop, packed_at(&fm.bwt.codes, symbol), &memory.found[each]
        )
        bits_prefetch(&fm.bwt.bits, rows.start)
        bits_prefetch(&fm.bwt.bits, rows.stop)
        packed_prefetch(&fm.first_rows, symbol)
        packed_prefetch(&fm.bwt.leaf_places, symbol)
        taken += not suffix.on_edge
    take_steps(fm, memory.steps, taken)
    for each in range(count):
        item, suffix = this.items + probes[each].item, this.contexts + probes[each].item + 1
        symbol, rows = first_symbol(this, item), memory.found[each]
        offset = packed_at(&fm.first_rows, symbol) - packed_at(&fm.bwt.leaf_places, symbol)
        item.gram.size = (suffix - 1).gram.size if suffix.on_edge else rows.stop - rows.start
        item.gram.start = (suffix - 1).gram.start if suffix.on_edge else rows.start + offset
    return taken


cdef inline void count_all(const Round* this, const Probe* probes, u64 count) noexcept nogil:
    cdef Memory* memory = this.memory
    cdef u64 each, asked = 0
    cdef ActiveWord* item
    for each in range(count):
        item = this.items + probes[each].item
        memory.lookups[asked].group, memory.asking[asked] = memory.groups + asked, &item.gram
        asked += ask_counts(
            this.model, &item.gram, this.k, first_symbol(this, item) == BOUNDARY_SYMBOL,
            this.symbols[item.place] == BOUNDARY_SYMBOL, memory.lookups + asked,
        )
    if not this.counts:
        return
    find_counts(this.model.cst, memory.lookups, asked)
    for each in range(asked):
        item = <ActiveWord*>memory.asking[each]
        take_counts(
            this.model, &item.gram, this.k, first_symbol(this, item) == BOUNDARY_SYMBOL,
            memory.groups + each,
        )


cdef u64 find_items(const Round* this, u64 count) noexcept nogil:
    """Fill in the items that have probes. Returns the backward steps that it took."""
    cdef const Probe* probes = this.memory.probes
    cdef Probe* missed = this.memory.missed
    cdef NgramSlots table = this.table[0]
    cdef ActiveWord* items = this.items
    cdef u64 each, first, size, misses = 0, steps = 0
    for each in range(min(count, <u64>AHEAD)):
        prefetch(bucket_at(&table, probes[each].key))
    for each in range(count):
        prefetch(bucket_at(&table, probes[min(each + AHEAD, count - 1)].key))
        missed[misses].key, missed[misses].item = probes[each].key, probes[each].item
        misses += not recall(
            bucket_at(&table, probes[each].key), probes[each].key, &items[probes[each].item].gram
        )
    first = 0
    while first < misses:
        size = min(misses - first, <u64>AT_ONCE)
        steps += search(this, missed + first, size)
        count_all(this, missed + first, size)
        first += size
    for each in range(misses):
        remember(
            bucket_at(&table, missed[each].key), missed[each].key, &items[missed[each].item].gram
        )
    return steps


cdef inline bint is_context(const Round* this, const ActiveWord* item) noexcept nogil:
    """Of an item of the last round. No word follows </s>, but the lone # is <s> too."""
    return (this.k == 2) | (this.symbols[item.place] != BOUNDARY_SYMBOL)


cdef inline u64 list_words(const Round* this, u64 length) noexcept nogil:
    """The first round's items, and probes for the words that the corpus has."""
    cdef u64 place, count = 0
    for place in range(length):
        this.items[place] = ActiveWord(Ngram(0, 0, 0, 0, 0, 0, 0), place, False)
        this.memory.probes[count] = Probe(key_of(0, 1, this.symbols[place]), place)
        count += this.symbols[place] < this.model.cst.fm.symbols
    return count


cdef inline u64 list_extensions(const Round* this, u64 contexts) noexcept nogil:
    """An item for each context with the next word, and probes for those that are not plain."""
    cdef Smoothing model = this.model[0]
    cdef const ActiveWord* context
    cdef ActiveWord* item
    cdef u64 each, count = 0
    cdef u32 may_occur, is_plain
    for each in range(contexts):
        context, item = this.contexts + each, this.items + each
        may_occur = ((context + 1).place == context.place + 1) & is_context(this, context)
        is_plain = may_occur & (context + 1).on_edge & (
            (context.gram.size == 1) | never_branches(&(context + 1).gram) | (not this.counts)
        )
        item.place = context.place + 1
        item.gram = along_edge(
            &model, &context.gram, this.k, first_symbol(this, item) == BOUNDARY_SYMBOL
        )
        item.gram.size, item.gram.count = item.gram.size * is_plain, item.gram.count * is_plain
        this.memory.probes[count].key = key_of(context.gram.start, this.k, this.symbols[item.place])
        this.memory.probes[count].item = each
        count += may_occur & ~is_plain
    return count


cdef inline void apply_level(const Round* this, u64 count) noexcept nogil:
    """Line 23 of Algorithm 3, for the word of each item."""
    cdef Smoothing model = this.model[0]
    cdef Probability* p = this.memory.p
    cdef Followers followers = model.unigrams
    cdef const ActiveWord* item
    cdef u64 each, k = this.k
    for each in range(count):
        if k > 1:
            followers = followers_after(&this.contexts[each].gram)
            # The text's last # opens no sentence.
            followers.occurrences -= (k == 2) & (
                this.symbols[this.contexts[each].place] == BOUNDARY_SYMBOL
            )
        if k == 1 or is_context(this, this.contexts + each):
            item = this.items + each
            interpolate(&model, p + item.place, k, item.gram.count, &followers)


cdef inline u64 keep_matches(const Round* this, u64 count, u64 length, u64* ending) noexcept nogil:
    """Move the items that occur to the front. The last is `ending` if no word follows it."""
    cdef u64 each, kept = 0
    cdef ActiveWord item
    cdef u32* matched = this.memory.matched
    for each in range(count):
        item = this.items[each]
        item.on_edge = this.k > 1 and item.gram.size == this.contexts[each].gram.size
        matched[item.place] = this.k if item.gram.size else matched[item.place]
        this.items[kept] = item
        kept += item.gram.size > 0
    this.items[kept].place, this.items[kept].on_edge = 0, False
    ending[0] = kept and this.items[kept - 1].place + 1 == length
    return kept


@cython.final
cdef class Rounds:
    """The memory for one thread."""

    def __cinit__(self):
        self.memory = malloc(sizeof(Memory))
        if self.memory == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.memory)

    cdef void run(self, const Job* job, const NgramSlots* table) noexcept nogil:
        cdef Memory* memory = <Memory*>self.memory
        cdef Round this = Round(job.model, table, memory, NULL, 0, NULL, NULL, job.log10 != NULL)
        cdef u64 depth = min(job.model.order, <u64>LONGEST_GRAM), first = job.first
        cdef u64 start, length, place, count, probes, ending, each
        while first < job.length:
            start = first  # the stretch begins with as much context as its first word can use
            while start and first - start + 1 < depth and (
                start == first or job.symbols[start] != BOUNDARY_SYMBOL
            ):
                start -= 1
            count = length = min(first + STRETCH, job.length) - start
            this.symbols = job.symbols + start
            for place in range(length):
                memory.p[place], memory.matched[place] = Probability(job.model.uniform, 0), 1
            this.k = 0
            while count and this.k < depth:
                this.k += 1
                this.contexts, this.items = memory.items[~this.k & 1], memory.items[this.k & 1]
                probes = list_words(&this, length) if this.k == 1 else list_extensions(&this, count)
                self.steps_taken += find_items(&this, probes)
                if this.counts:
                    apply_level(&this, count)
                count = keep_matches(&this, count, length, &ending)
                for each in range(0 if this.counts else count):
                    if start + this.items[each].place >= first:
                        job.ends[start + this.items[each].place] = rows_of(&this.items[each].gram)
                count -= ending
            for place in range(first - start, length):
                job.matched[start + place] = memory.matched[place]
                if this.counts:
                    job.log10[start + place] = log10_of(memory.p[place])
            first = start + length

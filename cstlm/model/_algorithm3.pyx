"""Algorithm 3 as the paper writes it: one word at a time, one level at a time.

It can note what it did at each level, which is all that the explorer shows of a probability.
`_batch.pyx` gives the same numbers faster.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

import numpy as np

from cstlm.index._counts cimport Followers, Source
from cstlm.index._fm_index cimport Rows, Work, backward_step, rows_of_symbol
from cstlm.model._smoothing cimport (
    Probability, Smoother, Smoothing, adjusted_count, context_followers, counts_frequency,
    discount_of, discounts_at, freed_mass, interpolate, log10_of
)
from cstlm.succinct._words cimport check_position, u32, u64
from cstlm.text._scanner cimport BOUNDARY_SYMBOL


cdef struct Level:  # what one round of the loop found
    Rows context    # v(k−1)
    Rows full       # v(k, full); empty if the k-gram does not occur
    bint by_frequency
    u64 count       # c
    Source count_source
    Followers followers
    Source followers_source
    double discount
    double gamma
    double log10    # of p after this level
    Work after_search  # running totals
    Work after_counts


cdef struct Walk:
    const Smoothing* model
    const u32* symbols
    bint reuse
    bint use_cache
    Rows* previous  # [k]: the rows of the k symbols that end just before this word
    u64 known       # how many of those are filled in, the root's included
    Rows* current   # the same for the k symbols that end with this word
    Work work


cdef inline bint is_empty(Rows rows) noexcept nogil:
    return rows.start >= rows.stop


cdef inline bint context_rows(Walk* walk, u64 position, u64 length, Rows* rows) noexcept nogil:
    """Lines 6 and 7: grow `rows` to a context of `length` symbols. False if there is none."""
    if length > position or length > 1 and walk.symbols[position - length + 1] == BOUNDARY_SYMBOL:
        return False
    if not walk.reuse:
        rows[0] = backward_step(
            walk.model.cst.fm, rows[0], walk.symbols[position - length], &walk.work
        )
    elif length < walk.known:
        rows[0] = walk.previous[length]
    else:
        return False
    return not is_empty(rows[0])


cdef inline void find_counts(Walk* walk, u64 position, u64 k, Level* level) noexcept nogil:
    """Lines 10 to 17: the count of the k-gram, and those of its context's followers."""
    cdef const Smoothing* model = walk.model
    cdef bint at_boundary = walk.symbols[position - k + 1] == BOUNDARY_SYMBOL
    level.by_frequency = counts_frequency(model, k, at_boundary)
    level.count_source = adjusted_count(
        model, level.full, k, at_boundary, walk.use_cache, &level.count, &walk.work
    )
    level.followers_source = context_followers(
        model, level.context, k, at_boundary, walk.use_cache, &level.followers, &walk.work
    )


cdef u64 probability_of_word(
    Walk* walk, u64 position, Probability* p, u32* matched, Level* notes
) noexcept nogil:
    """The paper's PROBMKN. Returns the levels that it used, and notes them if asked to."""
    cdef const Smoothing* model = walk.model
    cdef const double* discounts
    cdef Level level
    cdef u64 k = 0
    level.context = level.full = walk.current[0]
    p[0] = Probability(model.uniform, 0)
    matched[0] = 1
    while k < model.order and (k == 0 or context_rows(walk, position, k, &level.context)):
        k += 1
        if not is_empty(level.full):
            level.full = backward_step(
                model.cst.fm, level.full, walk.symbols[position - k + 1], &walk.work
            )
        walk.current[k] = level.full
        level.after_search = walk.work
        find_counts(walk, position, k, &level)
        discounts = discounts_at(model, k)
        interpolate(p, discounts, level.count, &level.followers)
        if level.count:
            matched[0] = k
        if notes != NULL:
            level.discount = discount_of(discounts, level.count)
            level.gamma = freed_mass(discounts, &level.followers)
            level.log10, level.after_counts = log10_of(p[0]), walk.work
            notes[k - 1] = level
    walk.previous, walk.current, walk.known = walk.current, walk.previous, k + 1
    return k


cdef tuple saved_context(const u32* symbols, const Rows* rows, u64 length):
    """The symbols of a context, and the rows of its last symbol, of its last two, and so on."""
    return (
        PyBytes_FromStringAndSize(<const char*>symbols, length * sizeof(u32)),
        PyBytes_FromStringAndSize(<const char*>rows, length * sizeof(Rows)),
    )


def opening_context(Smoother smoother not None):
    """The saved context <s>."""
    cdef u32 symbol = BOUNDARY_SYMBOL
    cdef Rows rows = rows_of_symbol(smoother.model.cst.fm, symbol)
    return saved_context(&symbol, &rows, smoother.model.order > 1)


def score_after(Smoother smoother not None, bytes symbols not None, bytes rows not None, u32 word):
    """A word's log10 p and matched length after a saved context, and the context that it leaves."""
    cdef u64 length = len(symbols) // sizeof(u32), kept = 0
    check_position(length * sizeof(Rows), len(rows) + 1)
    cdef Rows* room = <Rows*>malloc(3 * (length + 2) * sizeof(Rows))
    if room == NULL:
        raise MemoryError
    cdef u32* text = <u32*>(room + 2 * (length + 2))
    cdef Walk walk = Walk(
        &smoother.model, text, True, True, room, length + 1, room + length + 2, Work(0, 0, 0, 0)
    )
    memcpy(text, <const char*>symbols, length * sizeof(u32))
    memcpy(room + 1, <const char*>rows, length * sizeof(Rows))
    text[length] = word
    walk.previous[0] = walk.current[0] = Rows(0, smoother.model.cst.fm.length)
    cdef Probability p
    cdef u32 matched
    probability_of_word(&walk, length, &p, &matched, NULL)
    if word != BOUNDARY_SYMBOL and not is_empty(walk.previous[1]):
        kept = min(<u64>matched, smoother.model.order - 1)
    try:
        saved = saved_context(text + length + 1 - kept, walk.previous + 1, kept)
    finally:
        free(room)
    return log10_of(p), matched, *saved


cdef tuple work_facts(Work work):
    return work.steps, work.ranks, work.cache_hits, work.computed


cdef tuple level_facts(const Level* level):
    cdef Followers followers = level.followers
    return (
        (level.context.start, level.context.stop), (level.full.start, level.full.stop),
        level.by_frequency, level.count, level.count_source,
        (followers.total, followers.once, followers.twice, followers.more), level.followers_source,
        level.discount, level.gamma, level.log10,
        work_facts(level.after_search), work_facts(level.after_counts),
    )


@cython.final
cdef class WordScorer:
    """Scores the words of one text. It is not to be shared between threads."""

    cdef Smoother smoother
    cdef const u32[::1] symbols
    cdef u64[::1] row_words
    cdef Walk walk
    cdef u64 most_levels
    cdef u64 next_position  # the word whose contexts `walk.previous` holds

    def __cinit__(self, Smoother smoother not None, symbols, bint reuse, bint use_cache):
        self.smoother, self.symbols = smoother, symbols
        self.most_levels = min(<u64>len(symbols), smoother.model.order)
        self.row_words = np.empty(4 * (self.most_levels + 1), np.uint64)
        cdef Rows* rows = <Rows*>&self.row_words[0]
        self.walk.model, self.walk.reuse, self.walk.use_cache = &smoother.model, reuse, use_cache
        self.walk.previous, self.walk.current = rows, rows + self.most_levels + 1
        self.walk.known = 1
        if len(symbols):
            self.walk.symbols = &self.symbols[0]
        self.walk.previous[0] = self.walk.current[0] = Rows(0, smoother.model.cst.fm.length)

    cdef void move_to(self, u64 position) noexcept nogil:
        """Find the nodes that scoring the word before would have left, at no cost on the books."""
        cdef Walk* walk = &self.walk
        cdef Rows rows = walk.previous[0]
        cdef Work work = walk.work
        if position != self.next_position and walk.reuse:
            walk.reuse, walk.known = False, 1
            while walk.known < self.most_levels and context_rows(walk, position, walk.known, &rows):
                walk.previous[walk.known] = rows
                walk.known += 1
            walk.reuse, walk.work = True, work
        self.next_position = position + 1

    def score(self, u64 start, u64 stop):
        """For each word in a range: log10 p, the matched length, and the work that it took."""
        check_position(stop, self.symbols.shape[0] + 1)
        check_position(start, stop + 1)
        results = (
            np.empty(stop - start), np.empty(stop - start, np.uint32),
            np.empty((stop - start, sizeof(Work) // 8), np.uint64),
        )
        cdef double[::1] scores = results[0]
        cdef u32[::1] matched = results[1]
        cdef u64[:, ::1] work = results[2]
        cdef Probability p
        cdef u64 position
        with nogil:
            for position in range(start, stop):
                self.move_to(position)
                self.walk.work = Work(0, 0, 0, 0)
                probability_of_word(&self.walk, position, &p, &matched[position - start], NULL)
                scores[position - start] = log10_of(p)
                (<Work*>&work[position - start, 0])[0] = self.walk.work
        return results

    def levels(self, u64 position):
        """The facts of each level of one word, from k = 1 up: the fields of Level, in order."""
        check_position(position, self.symbols.shape[0])
        cdef u64[::1] room = np.empty(self.most_levels * sizeof(Level) // 8, np.uint64)
        cdef Level* notes = <Level*>&room[0]
        cdef Probability p
        cdef u32 matched
        cdef u64 used, k
        with nogil:
            self.move_to(position)
            self.walk.work = Work(0, 0, 0, 0)
            used = probability_of_word(&self.walk, position, &p, &matched, notes)
        return [level_facts(&notes[k]) for k in range(used)]

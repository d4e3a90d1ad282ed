"""Algorithm 3 as the paper writes it: one word at a time, one level at a time.

It can note what it did at each level, which is all that the explorer shows of a probability.
`_batch.pyx` gives the same numbers faster.
"""

cimport cython

import numpy as np

from cstlm.index._counts cimport (
    FROM_SIZE, FROM_TOTALS, Followers, Source, followers_of, left_contexts_of, without_end_mark,
    without_last_boundary
)
from cstlm.index._fm_index cimport Rows, Work, backward_step
from cstlm.model._smoothing cimport (
    Probability, Smoother, Smoothing, discount_of, discounts_at, freed_mass, interpolate, log10_of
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
    # Nothing can precede <s>, so a k-gram that starts with it keeps its frequency.
    level.by_frequency = k == model.order or at_boundary and k > 1
    if level.by_frequency or is_empty(level.full):
        level.count, level.count_source = level.full.stop - level.full.start, FROM_SIZE
    else:
        level.count_source = left_contexts_of(
            model.cst, level.full, walk.use_cache, &level.count, &walk.work
        )
    if k == 1:
        level.followers, level.followers_source = model.unigrams, FROM_TOTALS
    else:
        level.followers_source = followers_of(
            model.cst, level.context, k - 1, not level.by_frequency, walk.use_cache,
            &level.followers, &walk.work,
        )
    if at_boundary and k == 1:
        level.count = without_end_mark(level.count)
    elif at_boundary and k == 2:
        level.followers = without_last_boundary(level.followers)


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

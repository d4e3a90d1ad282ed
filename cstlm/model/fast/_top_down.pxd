from libc.math cimport pow

from cstlm.index._fm_index cimport Work
from cstlm.model.fast._match cimport LONG_MATCH, Match
from cstlm.model.smoothing._level cimport Level, passed_on
from cstlm.model.smoothing._smoother cimport Probability, Smoothing
from cstlm.succinct._words cimport u32, u64

cdef enum:
    BLOCK = LONG_MATCH  # the levels that are found together


cdef struct WordInContext:  # one word after its context
    const Smoothing* model
    const u32* word  # its context's symbols lie before it
    Match context
    Match full       # the one that ends with the word
    bint use_cache
    Work work


cdef struct LevelRun:  # one level, or a run of like ones
    Level level  # the lowest
    u64 levels
    # Every occurrence of its context is one of the next level's context too, and the discounts
    # no longer change. Then each follower has one left context, and such neighbours are alike.
    bint is_plain


cdef struct Descent:
    WordInContext* query
    u64 next     # the highest level that has not been found
    u64 lowest   # the last that is wanted
    u64 stride   # how many levels of a run it will try to pass at once
    u64 size     # of `found`
    LevelRun found[BLOCK]  # what the last move found, from the top down


cdef void start_descent(Descent* descent, WordInContext* query, u64 top, u64 lowest) noexcept nogil
cdef bint descend(Descent* descent) noexcept nogil
cdef Probability probability_up_to(WordInContext* query, u64 top, double* uniform_share) noexcept nogil
cdef Probability score_after_match(WordInContext* query) noexcept nogil


cdef inline double weight_through(const Smoothing* model, const LevelRun* stretch) noexcept nogil:
    """The weight that a stretch gives to the level below it."""
    cdef double each = passed_on(model, &stretch.level)
    return each if stretch.levels == 1 else pow(each, stretch.levels)


cdef inline double weight_within(const Smoothing* model, const LevelRun* stretch) noexcept nogil:
    """The sum of its levels' weights, if the highest has 1: a geometric series."""
    cdef double each = passed_on(model, &stretch.level)
    if stretch.levels == 1 or each == 1:
        return stretch.levels
    return (1 - pow(each, stretch.levels)) / (1 - each)

# The interface of `_top_down.pyx`. `_next_words.pyx` and `_level_summary.pyx` use a Descent too.

from libc.math cimport pow

from cstlm.index._fm_index cimport Work
from cstlm.model.fast._dispatch cimport LONG_MATCH
from cstlm.model.fast._match cimport Match
from cstlm.model.smoothing._level cimport Level, level_backoff_weight
from cstlm.model.smoothing._smoother cimport Probability, Smoothing
from cstlm.succinct._words cimport u32, u64

cdef enum:
    BLOCK_LEVELS = LONG_MATCH  # the number of levels that are found after one jump


cdef struct WordInContext:  # one word to score
    const Smoothing* model
    const u32* word  # points into the text, so the context's symbols lie just before it
    Match context    # the match that ends just before the word
    Match full       # the match that ends with the word
    bint use_cache
    Work work


cdef struct LevelRun:  # one level, or consecutive levels that have the same counts
    Level level  # the lowest of them
    u64 levels
    # A level is "steady" if it is above the discount depth, and its context is always preceded by
    # the same word, so that the next level's context is just as frequent. Every follower then has a
    # continuation count of 1, and adjacent steady levels have the same counts and discounts.
    bint is_steady


cdef struct Descent:  # an iterator over the levels of one word, from the top down
    WordInContext* query
    u64 next       # the highest level that has not been found yet
    u64 lowest     # the lowest level that is wanted
    u64 stride     # how many steady levels the next jump will try to cover
    u64 run_count  # the number of `runs`
    LevelRun runs[BLOCK_LEVELS]  # what the last call of `descend` found, from the top down


cdef void start_descent(Descent* descent, WordInContext* query, u64 top, u64 lowest) noexcept nogil
cdef bint descend(Descent* descent) noexcept nogil
cdef Probability probability_up_to(
    WordInContext* query, u64 top, double* uniform_share
) noexcept nogil
cdef Probability score_after_match(WordInContext* query) noexcept nogil


cdef inline double weight_through(const Smoothing* model, const LevelRun* run) noexcept nogil:
    """Return the product of a run's back-off weights, which it gives to the level below."""
    cdef double weight = level_backoff_weight(model, &run.level)
    return weight if run.levels == 1 else pow(weight, run.levels)


cdef inline double weight_within(const Smoothing* model, const LevelRun* run) noexcept nogil:
    """Return the sum of the weights of a run's levels, if the highest has 1: a geometric series."""
    cdef double weight = level_backoff_weight(model, &run.level)
    if run.levels == 1 or weight == 1:
        return run.levels
    return (1 - pow(weight, run.levels)) / (1 - weight)

# The rows and counts of one level of one word. `_algorithm3.pyx` finds the levels from the bottom
# up, and `fast/_top_down.pyx` from the top down.

from cstlm.index._counts cimport CountOrigin, Followers
from cstlm.index._fm_index cimport Rows, Work
from cstlm.model.smoothing._methods cimport Split
from cstlm.model.smoothing._smoother cimport (
    Smoothing, adjusted_count, backoff_weight, context_followers, split_at, uses_frequency
)
from cstlm.succinct._words cimport u64


cdef struct Level:
    u64 k
    Rows context       # the paper's v(k − 1)
    Rows full          # the paper's v(k, full); empty if the k-gram does not occur
    bint by_frequency  # whether the counts are frequencies, and not continuation counts
    u64 count          # the paper's c
    CountOrigin count_source
    Followers followers
    CountOrigin followers_source


cdef struct LevelNote:  # a level, with everything else that the explorer shows of it
    Level level
    double log10       # log10 p after this level
    double share       # the fraction of the word's probability that this level's count gave
    Work after_search  # the work on this word so far, after the backward steps
    Work after_counts  # the same, after the counts


cdef inline bint is_empty(Rows rows) noexcept nogil:
    return rows.start >= rows.stop


cdef inline void count_level(
    const Smoothing* model, Level* level, bint at_boundary, bint use_cache, Work* work
) noexcept nogil:
    """Fill in a level's counts from its `k` and its rows, as lines 10 to 17 of Algorithm 3 do."""
    level.by_frequency = uses_frequency(model, level.k, at_boundary)
    level.count_source = adjusted_count(
        model, level.full, level.k, at_boundary, use_cache, &level.count, work
    )
    level.followers_source = context_followers(
        model, level.context, level.k, at_boundary, use_cache, &level.followers, work
    )


cdef inline double discounted_probability(
    const Smoothing* model, const Level* level
) noexcept nogil:
    """Return (c − D) / d, which is what the level's own count adds to p."""
    cdef Split split = split_at(model, level.k, level.count, &level.followers)
    return (level.count - split.discount) / split.total


cdef inline double level_backoff_weight(const Smoothing* model, const Level* level) noexcept nogil:
    return backoff_weight(model, level.k, level.count, &level.followers)

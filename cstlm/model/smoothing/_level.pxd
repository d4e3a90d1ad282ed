# What is found at one level of one word, whether the levels are taken upwards or downwards.

from libc.math cimport pow

from cstlm.index._counts cimport CountOrigin, Followers
from cstlm.index._fm_index cimport Rows, Work
from cstlm.model.smoothing._methods cimport Split
from cstlm.model.smoothing._smoother cimport (
    Smoothing, adjusted_count, context_followers, counts_frequency, split_at, weight_below
)
from cstlm.succinct._words cimport u64


cdef struct Level:
    u64 k
    Rows context    # v(k−1)
    Rows full       # v(k, full); empty if the k-gram does not occur
    bint by_frequency
    u64 count       # c
    CountOrigin count_source
    Followers followers
    CountOrigin followers_source


cdef struct LevelNote:  # a level, and all else that is shown of it
    Level level
    double log10    # of p after this level
    double share    # of the word's probability, that this level's own count gave
    Work after_search  # running totals
    Work after_counts


cdef inline bint is_empty(Rows rows) noexcept nogil:
    return rows.start >= rows.stop


cdef inline void count_level(
    const Smoothing* model, Level* level, bint at_boundary, bint use_cache, Work* work
) noexcept nogil:
    """Lines 10 to 17 of Algorithm 3: the k-gram's count, and those of its context's followers."""
    level.by_frequency = counts_frequency(model, level.k, at_boundary)
    level.count_source = adjusted_count(
        model, level.full, level.k, at_boundary, use_cache, &level.count, work
    )
    level.followers_source = context_followers(
        model, level.context, level.k, at_boundary, use_cache, &level.followers, work
    )


cdef inline double own_part(const Smoothing* model, const Level* level) noexcept nogil:
    """(c − D) / d: what a level's count adds to p."""
    cdef Split split = split_at(model, level.k, level.count, &level.followers)
    return (level.count - split.taken) / split.total


cdef inline double passed_on(const Smoothing* model, const Level* level) noexcept nogil:
    return weight_below(model, level.k, level.count, &level.followers)


cdef inline bint is_used(const Smoothing* model, bint is_top, u64 missing) noexcept nogil:
    """Of a level whose context occurs. `is_top` if no longer one does."""
    return not model.uses_one_level or is_top and not missing


cdef inline double share_of(double own, const LevelNote* note, double left) noexcept nogil:
    """The share that `own` is of the word's probability, where higher levels have `left` some."""
    return left * own / pow(10, note.log10) if own else 0


cdef inline tuple work_facts(Work work):
    return work.steps, work.ranks, work.cache_hits, work.computed


cdef inline tuple note_facts(const Smoothing* model, const LevelNote* note):
    """The fields of Level in `explanations/sentence/index_sentence.py`, in order."""
    cdef Level level = note.level
    cdef Followers followers = level.followers
    cdef Split split = split_at(model, level.k, level.count, &followers)
    return (
        level.k, (level.context.start, level.context.stop), (level.full.start, level.full.stop),
        level.by_frequency, level.count, level.count_source,
        (followers.total, followers.once, followers.twice, followers.more), level.followers_source,
        split.taken, split.freed, split.total, note.log10,
        work_facts(note.after_search), work_facts(note.after_counts), note.share,
    )

# Turns the notes that Algorithm 3 took of one word into what the explorer shows: each level's
# share of the probability, and the flow of probability down the levels. No score depends on this.
#
# `missing` is the number of missing levels above the word's top level; see `missing_levels`.

from libc.math cimport pow

from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Work
from cstlm.model.smoothing._level cimport Level, LevelNote, discounted_probability
from cstlm.model.smoothing._methods cimport Split
from cstlm.model.smoothing._smoother cimport Smoothing, backoff_weight, split_at
from cstlm.succinct._words cimport u64


cdef inline bint is_level_used(const Smoothing* model, bint is_top, u64 missing) noexcept nogil:
    """Return whether a level whose context occurs affects p. `is_top` marks the highest such."""
    return not model.uses_one_level or (is_top and not missing)


cdef inline double share_of(double added, const LevelNote* note, double remaining) noexcept nogil:
    """Return the fraction of the word's probability that comes from what a level `added` to p.

    `remaining` is the fraction that the higher levels have not accounted for.
    """
    return remaining * added / pow(10, note.log10) if added else 0


cdef inline double assign_shares(
    const Smoothing* model, LevelNote* notes, u64 levels, u64 missing
) noexcept nogil:
    """Fill in each note's `share`, and return the share of the uniform level."""
    cdef double remaining = 1
    cdef LevelNote* note
    cdef u64 index
    for index in reversed(range(levels)):
        note = &notes[index]
        if is_level_used(model, index + 1 == levels, missing):
            note.share = share_of(discounted_probability(model, &note.level), note, remaining)
        remaining -= note.share
    return max(remaining, 0.0)


cdef inline void trace_flow(
    const Smoothing* model, const LevelNote* notes, u64 levels, u64 missing,
    double* reaching, double* to_word, double* to_all_words,
) noexcept nogil:
    """Follow the probability mass down from the top level, into three arrays that start as zeros.

    For each k from 0 to `levels`, they get the mass that reaches level k, the part of it that the
    level gives to this word, and the part that it gives to all words together.
    """
    cdef const Level* level
    cdef bint has_stopped = False  # A back-off method stops at the first level that has the word.
    cdef u64 k
    reaching[levels] = pow(10, missing * model.missing_log10) if missing else 1
    for k in reversed(range(1, levels + 1)):
        level = &notes[k - 1].level
        reaching[k - 1] = reaching[k]
        if not is_level_used(model, k == levels, missing):
            continue
        to_word[k] = 0 if has_stopped else reaching[k] * discounted_probability(model, level)
        if model.backs_off and level.count > 0:
            has_stopped = True
        reaching[k - 1] *= backoff_weight(model, level.k, 0, &level.followers)
        to_all_words[k] = reaching[k] - (0 if model.backs_off else reaching[k - 1])
    to_word[0] = 0 if has_stopped else reaching[0] * model.uniform
    to_all_words[0] = reaching[0]


cdef inline tuple work_as_tuple(Work work):
    return work.steps, work.ranks, work.cache_hits, work.computed


cdef inline tuple note_as_tuple(const Smoothing* model, const LevelNote* note):
    """Return the fields of `LevelDetails` (`explanations/sentence/index_sentence.py`), in order."""
    cdef Level level = note.level
    cdef Followers followers = level.followers
    cdef Split split = split_at(model, level.k, level.count, &followers)
    return (
        level.k, (level.context.start, level.context.stop), (level.full.start, level.full.stop),
        level.by_frequency, level.count, level.count_source,
        (followers.total, followers.once, followers.twice, followers.more), level.followers_source,
        split.discount, split.discounted_mass, split.total, note.log10,
        work_as_tuple(note.after_search), work_as_tuple(note.after_counts), note.share,
    )

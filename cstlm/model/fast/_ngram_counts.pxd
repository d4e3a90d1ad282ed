# Fills in the counts of an Ngram (`_ngram_table.pxd`): from its size alone, by a lookup, or from
# its context. `_level_batch.pyx` and `_states.pyx` share this.
#
# `at_boundary` says that the k-gram's first symbol is #.

from cstlm.index._counts cimport Followers, without_end_mark, without_last_boundary
from cstlm.model.fast._batch_lookup cimport (
    BY_CONTINUATION, BY_FREQUENCY, NO_FOLLOWERS, CountRequest, PatternGroup
)
from cstlm.model.fast._ngram_table cimport Ngram, rows_of
from cstlm.model.smoothing._smoother cimport Smoothing, uses_frequency
from cstlm.succinct._words cimport u32, u64


cdef inline bint prepare_lookup(
    const Smoothing* model, Ngram* gram, u64 k, bint at_boundary, bint ends_sentence,
    CountRequest* lookup,
) noexcept nogil:
    """Fill in the counts that the size gives, and `lookup`. Return whether the lookup is needed."""
    cdef PatternGroup* group = lookup.group
    cdef bint is_context = k < model.order and not (ends_sentence and k > 1)
    gram.count = gram.total = gram.once = gram.size
    gram.twice = gram.more = 0
    if at_boundary and k == 1:
        gram.count = without_end_mark(gram.count)
    lookup.wants_continuation = not uses_frequency(model, k, at_boundary)
    if not is_context:
        group.need = NO_FOLLOWERS
    elif uses_frequency(model, k + 1, at_boundary):
        group.need = BY_FREQUENCY
    else:
        group.need = BY_CONTINUATION
    lookup.wants_continuation |= group.need == BY_CONTINUATION
    lookup.length, lookup.is_branching = k, False
    group.rows, group.continuations, group.memo = rows_of(gram), 0, NULL
    return (gram.size > 1) & (is_context | lookup.wants_continuation)


cdef inline void store_counts(
    const Smoothing* model, Ngram* gram, u64 k, bint at_boundary, const PatternGroup* group
) noexcept nogil:
    """Copy the result of a finished lookup from its `group` to the n-gram."""
    cdef Followers followers = group.followers
    if not uses_frequency(model, k, at_boundary):
        gram.count = group.continuations
        if at_boundary and k == 1:
            gram.count = without_end_mark(gram.count)
    if at_boundary and k == 1:
        followers = without_last_boundary(followers)
    gram.total, gram.once = followers.total, followers.once
    gram.twice, gram.more = followers.twice, followers.more
    if group.need == NO_FOLLOWERS:
        gram.total = gram.once = gram.twice = gram.more = 0


cdef inline bint never_branches(const Ngram* gram) noexcept nogil:
    """Return whether the n-gram has at most one follower. So then has any that ends with it."""
    return gram.once + gram.twice + gram.more <= 1


cdef inline Ngram extend_along_edge(
    const Smoothing* model, const Ngram* context, u64 k, bint at_boundary
) noexcept nogil:
    """Return a k-gram that has its context's rows and never branches, so it needs no lookup."""
    cdef u32 count = context.size if uses_frequency(model, k, at_boundary) else context.count
    cdef u32 total = context.size if uses_frequency(model, k + 1, at_boundary) else count
    return Ngram(context.start, context.size, count, total, total == 1, total == 2, total > 2)

# The counts that an n-gram's level wants: from its rows by a look-up, or from its context.

from cstlm.index._counts cimport Followers, without_end_mark, without_last_boundary
from cstlm.model.fast._batch_lookup cimport (
    BY_FREQUENCY, BY_LEFT_CONTEXTS, NOTHING, CountRequest, Group
)
from cstlm.model.fast._ngram_table cimport Ngram, rows_of
from cstlm.model.smoothing._smoother cimport Smoothing, counts_frequency
from cstlm.succinct._words cimport u32, u64


cdef inline bint ask_counts(
    const Smoothing* model, Ngram* gram, u64 k, bint opens, bint closes, CountRequest* lookup
) noexcept nogil:
    """Fill in what the size alone gives. Returns whether the look-up must be made."""
    cdef Group* group = lookup.group
    cdef bint is_context = k < model.order and not (closes and k > 1)
    gram.count = gram.total = gram.once = gram.size
    gram.twice = gram.more = 0
    if opens and k == 1:
        gram.count = without_end_mark(gram.count)
    lookup.wants_left = not counts_frequency(model, k, opens)
    group.need = NOTHING if not is_context else (
        BY_FREQUENCY if counts_frequency(model, k + 1, opens) else BY_LEFT_CONTEXTS
    )
    lookup.wants_left |= group.need == BY_LEFT_CONTEXTS
    lookup.length, lookup.is_branching = k, False
    group.rows, group.left, group.memo = rows_of(gram), 0, NULL
    return (gram.size > 1) & (is_context | lookup.wants_left)


cdef inline void take_counts(
    const Smoothing* model, Ngram* gram, u64 k, bint opens, const Group* group
) noexcept nogil:
    cdef Followers followers = group.followers
    if not counts_frequency(model, k, opens):
        gram.count = without_end_mark(group.left) if opens and k == 1 else group.left
    if opens and k == 1:
        followers = without_last_boundary(followers)
    gram.total, gram.once = followers.total, followers.once
    gram.twice, gram.more = followers.twice, followers.more
    if group.need == NOTHING:
        gram.total = gram.once = gram.twice = gram.more = 0


cdef inline bint never_branches(const Ngram* gram) noexcept nogil:
    """One word at most follows it, and so one at most follows any n-gram that ends with it."""
    return gram.once + gram.twice + gram.more <= 1


cdef inline Ngram along_edge(
    const Smoothing* model, const Ngram* context, u64 k, bint opens
) noexcept nogil:
    """A k-gram that has its context's rows, and never branches. It needs no look-up."""
    cdef u32 count = context.size if counts_frequency(model, k, opens) else context.count
    cdef u32 total = context.size if counts_frequency(model, k + 1, opens) else count
    return Ngram(context.start, context.size, count, total, total == 1, total == 2, total > 2)

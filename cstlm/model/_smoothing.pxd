# The arithmetic of one level, shared by all that computes probabilities.

from libc.math cimport log10

from cstlm.index._counts cimport (
    FROM_SIZE, FROM_TOTALS, Followers, Source, followers_of, left_contexts_of, without_end_mark,
    without_last_boundary
)
from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport Cst, SuffixTree
from cstlm.succinct._words cimport u64
from cstlm.text._vocabulary cimport SymbolTable

cdef enum:
    RESCALE_DIGITS = 100


cdef struct Smoothing:
    const Cst* cst
    const double* discounts  # [level − 1][top or lower][min(count, 3)]
    u64 discount_depth       # m̄
    u64 order                # m; NOWHERE is infinite
    double uniform           # 1 / σ
    Followers unigrams       # the followers of the empty context, at this order


cdef struct Probability:  # value × 10^exponent: a long match that fails would underflow a double
    double value
    double exponent


cdef inline bint counts_frequency(const Smoothing* model, u64 k, bint at_boundary) noexcept nogil:
    """Nothing can precede <s>, so a k-gram that starts with it keeps its frequency."""
    return k == model.order or at_boundary and k > 1


cdef inline Source adjusted_count(
    const Smoothing* model, Rows full, u64 k, bint at_boundary, bint use_cache, u64* count,
    Work* work,
) noexcept nogil:
    """Lines 11 and 15 of Algorithm 3: c. The k-gram's first symbol is # if `at_boundary`."""
    cdef Source source = FROM_SIZE
    count[0] = full.stop - full.start
    if count[0] and not counts_frequency(model, k, at_boundary):
        source = left_contexts_of(model.cst, full, use_cache, count, work)
    if at_boundary and k == 1:
        count[0] = without_end_mark(count[0])
    return source


cdef inline Source context_followers(
    const Smoothing* model, Rows context, u64 k, bint at_boundary, bint use_cache,
    Followers* followers, Work* work,
) noexcept nogil:
    """Lines 12, 13, 16 and 17 of Algorithm 3: d and N1, N2, N3+ for level k."""
    if k == 1:
        followers[0] = model.unigrams
        return FROM_TOTALS
    cdef bint is_prime = not counts_frequency(model, k, at_boundary)
    cdef Source source = followers_of(
        model.cst, context, k - 1, is_prime, use_cache, followers, work
    )
    if at_boundary and k == 2:
        followers[0] = without_last_boundary(followers[0])
    return source


cdef inline const double* discounts_at(const Smoothing* model, u64 level) noexcept nogil:
    """D_k(0), D_k(1), D_k(2) and D_k(3+)."""
    cdef u64 row = 2 * (min(level, model.discount_depth) - 1) + (level != model.order)
    return model.discounts + 4 * row


cdef inline double discount_of(const double* discounts, u64 count) noexcept nogil:
    return discounts[min(count, <u64>3)]


cdef inline double freed_mass(const double* discounts, const Followers* followers) noexcept nogil:
    """The paper's γ: all that discounting takes from the followers of a context."""
    return (
        discounts[1] * followers.once
        + discounts[2] * followers.twice
        + discounts[3] * followers.more
    )


cdef inline void rescale(Probability* p) noexcept nogil:
    if p.value < 1e-100:
        p.value *= 1e100
        p.exponent -= RESCALE_DIGITS


cdef inline void interpolate(
    Probability* p, const double* discounts, u64 count, const Followers* followers
) noexcept nogil:
    """Lines 18 to 23 of Algorithm 3: p ← (c − D(c) + γ·p) / d."""
    p.value = (
        count - discount_of(discounts, count) + freed_mass(discounts, followers) * p.value
    ) / followers.total
    # Only counts of 0 bring p very low, and longer contexts then have 0 too. Nothing is added to
    # the value after that, so its scale is free.
    rescale(p)


cdef inline double log10_of(Probability p) noexcept nogil:
    return log10(p.value) + p.exponent


cdef class Smoother:
    cdef Smoothing model
    cdef readonly SuffixTree tree
    cdef readonly SymbolTable words
    cdef const double[:, :, ::1] discounts

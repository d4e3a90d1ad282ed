# The arithmetic of one level, shared by all that computes probabilities.

from cpython.ref cimport PyObject
from libc.math cimport log10

from cstlm.index._counts cimport (
    FROM_SIZE, FROM_TOTALS, CountOrigin, Followers, followers_of, left_contexts_of,
    without_end_mark, without_last_boundary
)
from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport Cst, SuffixTree
from cstlm.model.smoothing._methods cimport Method, Seen, Split, split_by_discounts
from cstlm.succinct._words cimport u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL
from cstlm.text.tokens._vocabulary cimport SymbolTable

cdef enum:
    RESCALE_DIGITS = 100


cdef struct Smoothing:
    const Cst* cst
    PyObject* method         # a Method; the fields at the end are its traits
    const double* discounts  # [level − 1][top or lower][class of context][min(count, 3)]
    u64 set_size             # of the last two dimensions
    u64 discount_depth       # m̄
    u64 order                # m; NOWHERE is infinite
    double outcomes          # σ
    double uniform           # 1 / σ
    Followers unigrams       # the followers of the empty context, at this order
    bint is_usual            # the default method, whose formula is put inline
    bint counts_left_contexts
    bint uses_one_level
    bint backs_off
    bint needs_full_context
    double missing_log10     # of its `missing_weight`


cdef struct Probability:  # value × 10^exponent: a long match that fails would underflow a double
    double value
    double exponent


cdef inline bint is_longest(const Smoothing* model, u64 k, bint at_boundary) noexcept nogil:
    """Nothing can precede <s>, so a k-gram that starts with it is like one of the top level."""
    return k == model.order or at_boundary and k > 1


cdef inline bint counts_frequency(const Smoothing* model, u64 k, bint at_boundary) noexcept nogil:
    return not model.counts_left_contexts or is_longest(model, k, at_boundary)


cdef inline CountOrigin adjusted_count(
    const Smoothing* model, Rows full, u64 k, bint at_boundary, bint use_cache, u64* count,
    Work* work,
) noexcept nogil:
    """Lines 11 and 15 of Algorithm 3: c. The k-gram's first symbol is # if `at_boundary`."""
    cdef CountOrigin source = FROM_SIZE
    count[0] = full.stop - full.start
    if count[0] and not counts_frequency(model, k, at_boundary):
        source = left_contexts_of(model.cst, full, use_cache, count, work)
    if at_boundary and k == 1:
        count[0] = without_end_mark(count[0])
    return source


cdef inline CountOrigin context_followers(
    const Smoothing* model, Rows context, u64 k, bint at_boundary, bint use_cache,
    Followers* followers, Work* work,
) noexcept nogil:
    """Lines 12, 13, 16 and 17 of Algorithm 3: d and N1, N2, N3+ for level k."""
    if k == 1:
        followers[0] = model.unigrams
        return FROM_TOTALS
    cdef bint is_prime = not counts_frequency(model, k, at_boundary)
    cdef CountOrigin source = followers_of(
        model.cst, context, k - 1, is_prime, use_cache, followers, work
    )
    if at_boundary and k == 2:
        followers[0] = without_last_boundary(followers[0])
    return source


cdef inline const double* discounts_at(const Smoothing* model, u64 level) noexcept nogil:
    """D_k(0), D_k(1), D_k(2) and D_k(3+)."""
    cdef u64 row = 2 * (min(level, model.discount_depth) - 1) + (level != model.order)
    return model.discounts + model.set_size * row


cdef inline Split split_at(
    const Smoothing* model, u64 k, u64 count, const Followers* followers
) noexcept nogil:
    cdef Seen seen = Seen(count, followers, discounts_at(model, k), model.outcomes)
    return split_by_discounts(&seen) if model.is_usual else (<Method>model.method).split(&seen)


cdef inline double weight_below(
    const Smoothing* model, u64 k, u64 count, const Followers* followers
) noexcept nogil:
    """γ / d: the weight that a level gives to the one below."""
    cdef Split split = split_at(model, k, count, followers)
    return split.freed / split.total


cdef inline void rescale(Probability* p) noexcept nogil:
    if p.value < 1e-100:
        p.value *= 1e100
        p.exponent -= RESCALE_DIGITS


cdef inline void interpolate(
    const Smoothing* model, Probability* p, u64 k, u64 count, const Followers* followers
) noexcept nogil:
    """Line 23 of Algorithm 3: p ← (c − D(c) + γ·p) / d."""
    cdef Split split = split_at(model, k, count, followers)
    if model.uses_one_level:
        p[0] = Probability(model.uniform, 0)
    p.value = (count - split.taken + split.freed * p.value) / split.total
    # Only counts of 0 bring p very low, and longer contexts then have 0 too. Nothing is added to
    # the value after that, so its scale is free.
    rescale(p)


cdef inline u64 history_before(const u32* symbols, u64 stop) noexcept nogil:
    """The length of the sentence so far, with its <s>."""
    cdef u64 length = 0
    while length < stop and (not length or symbols[stop - length] != BOUNDARY_SYMBOL):
        length += 1
    return length


cdef inline u64 missing_levels(const Smoothing* model, u64 history, u64 context) noexcept nogil:
    """Those up to the full context that lie above the longest `context` that occurs."""
    cdef u64 full = min(history, model.order - 1)
    return full - context if model.needs_full_context and full > context else 0


cdef inline void pass_missing(const Smoothing* model, Probability* p, u64 missing) noexcept nogil:
    if missing and model.uses_one_level:
        p[0] = Probability(model.uniform, 0)
    if missing:
        p.exponent += missing * model.missing_log10


cdef inline double log10_of(Probability p) noexcept nogil:
    return log10(p.value) + p.exponent


cdef class Smoother:
    cdef Smoothing model
    cdef readonly SuffixTree tree
    cdef readonly SymbolTable words
    cdef readonly Method method
    cdef readonly object discounts  # tuning changes them in place

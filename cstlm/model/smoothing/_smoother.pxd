# The model as a plain struct, and the arithmetic of one level.
#
# `_algorithm3.pyx` writes out the steps of a level in order. The faster versions take the same
# steps in other orders, so each step is also an inline function here. Throughout, `at_boundary`
# says that the k-gram's first symbol is #.

from cpython.ref cimport PyObject
from libc.math cimport log10

from cstlm.index._counts cimport (
    FROM_SIZE, FROM_TOTALS, CountOrigin, Followers, continuation_count_of, followers_of,
    without_end_mark, without_last_boundary
)
from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport Cst, SuffixTree
from cstlm.model.smoothing._methods cimport LevelCounts, Method, Split, as_double
from cstlm.succinct._words cimport u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL
from cstlm.text.tokens._vocabulary cimport SymbolTable

cdef enum:
    RESCALE_DIGITS = 100  # the power of 10 that `rescale` moves to the exponent


cdef struct Smoothing:  # an index, an order and a smoothing method; a Smoother owns it
    const Cst* cst
    PyObject* method         # a Method
    const double* discounts  # [level − 1][top or lower][class of context][min(count, 3)]
    u64 set_size             # the number of values in the last two dimensions of `discounts`
    u64 discount_depth       # m̄; higher levels use the discounts of this one
    u64 order                # m; NOWHERE is infinite
    double outcomes          # σ
    double uniform           # 1 / σ
    Followers unigrams       # the followers of the empty context, at this order
    # The method's traits are copied here, to be read without the GIL. `Method` explains them.
    bint uses_continuation_counts
    bint uses_one_level
    bint backs_off
    bint needs_full_context  # whether the method has a `missing_weight`
    double missing_log10     # log10 of that weight


# A probability is value × 10^exponent, since a mismatch after a long match underflows a double.
cdef struct Probability:
    double value
    double exponent


cdef inline bint acts_as_top_level(const Smoothing* model, u64 k, bint at_boundary) noexcept nogil:
    """Return whether k is the order, or the k-gram starts with <s>, which nothing can precede."""
    return k == model.order or (at_boundary and k > 1)


cdef inline bint uses_frequency(const Smoothing* model, u64 k, bint at_boundary) noexcept nogil:
    """Return whether level k counts by frequency, and not by continuation count."""
    return not model.uses_continuation_counts or acts_as_top_level(model, k, at_boundary)


cdef inline CountOrigin adjusted_count(
    const Smoothing* model, Rows full, u64 k, bint at_boundary, bint use_cache, u64* count,
    Work* work,
) noexcept nogil:
    """Set `count` to the k-gram's c (lines 11 and 15 of Algorithm 3), and return its source."""
    cdef CountOrigin source = FROM_SIZE
    count[0] = full.stop - full.start
    if count[0] and not uses_frequency(model, k, at_boundary):
        source = continuation_count_of(model.cst, full, use_cache, count, work)
    if at_boundary and k == 1:
        count[0] = without_end_mark(count[0])
    return source


cdef inline CountOrigin context_followers(
    const Smoothing* model, Rows context, u64 k, bint at_boundary, bint use_cache,
    Followers* followers, Work* work,
) noexcept nogil:
    """Set `followers` to level k's d, N1, N2 and N3+, and return their source.

    These are lines 12, 13, 16 and 17 of Algorithm 3.
    """
    if k == 1:
        followers[0] = model.unigrams
        return FROM_TOTALS
    cdef bint by_continuation = not uses_frequency(model, k, at_boundary)
    cdef CountOrigin source = followers_of(
        model.cst, context, k - 1, by_continuation, use_cache, followers, work
    )
    if at_boundary and k == 2:
        followers[0] = without_last_boundary(followers[0])
    return source


cdef inline const double* discounts_at(const Smoothing* model, u64 level) noexcept nogil:
    """Return the level's D(0), D(1), D(2) and D(3+), for each class of context in turn."""
    cdef u64 row = 2 * (min(level, model.discount_depth) - 1) + (0 if level == model.order else 1)
    return model.discounts + model.set_size * row


cdef inline Split split_at(
    const Smoothing* model, u64 k, u64 count, const Followers* followers
) noexcept nogil:
    """Return the smoothing method's discount, discounted mass and total for level k."""
    cdef LevelCounts counts = LevelCounts(count, followers, discounts_at(model, k), model.outcomes)
    return (<Method>model.method).split(&counts)


cdef inline double backoff_weight(
    const Smoothing* model, u64 k, u64 count, const Followers* followers
) noexcept nogil:
    """Return γ / d, the weight that level k gives to the level below."""
    cdef Split split = split_at(model, k, count, followers)
    return split.discounted_mass / split.total


cdef inline void rescale(Probability* p) noexcept nogil:
    """Move part of a very small value into the exponent, so that it cannot underflow.

    Only counts of 0 bring p this low, and every longer context then has a count of 0 too. So the
    value is only ever multiplied after this, and later levels need not know the exponent.
    """
    if p.value < 1e-100:
        p.value *= 1e100
        p.exponent -= RESCALE_DIGITS


cdef inline void interpolate(
    const Smoothing* model, Probability* p, u64 k, u64 count, const Followers* followers
) noexcept nogil:
    """Apply level k to p, as line 23 of Algorithm 3 does: p ← (c − D(c) + γ·p) / d."""
    cdef Split split = split_at(model, k, count, followers)
    if model.uses_one_level:
        p[0] = Probability(model.uniform, 0)
    p.value = (as_double(count) - split.discount + split.discounted_mass * p.value) / split.total
    rescale(p)


cdef inline u64 history_before(const u32* symbols, u64 stop) noexcept nogil:
    """Return the length of the sentence before position `stop`, including its <s>."""
    cdef u64 length = 0
    while length < stop and (not length or symbols[stop - length] != BOUNDARY_SYMBOL):
        length += 1
    return length


cdef inline u64 missing_levels(const Smoothing* model, u64 history, u64 context) noexcept nogil:
    """Return the number of missing levels, or 0 if the method has no `missing_weight`.

    A level is missing if its context does not occur, but is no longer than the full context.
    `context` is the length of the longest context that occurs, and `history` that of the sentence
    so far.
    """
    cdef u64 full = min(history, model.order - 1)
    return full - context if model.needs_full_context and full > context else 0


cdef inline void apply_missing_levels(
    const Smoothing* model, Probability* p, u64 missing
) noexcept nogil:
    """Multiply p by the back-off weight of each of the `missing` levels."""
    if not missing:
        return
    if model.uses_one_level:
        p[0] = Probability(model.uniform, 0)
    p.exponent += missing * model.missing_log10


cdef inline double log10_of(Probability p) noexcept nogil:
    return log10(p.value) + p.exponent


cdef class Smoother:
    cdef Smoothing model
    cdef readonly SuffixTree tree
    cdef readonly SymbolTable words
    cdef readonly Method method
    cdef readonly object discounts  # the array behind `model.discounts`; tuning changes it in place

# The arithmetic of one level, shared by the plain scorer and the batch scorer.

from libc.math cimport log10

from cstlm.index._counts cimport Followers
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


cdef inline void interpolate(
    Probability* p, const double* discounts, u64 count, const Followers* followers
) noexcept nogil:
    """Lines 18 to 23 of Algorithm 3: p ← (c − D(c) + γ·p) / d."""
    p.value = (
        count - discount_of(discounts, count) + freed_mass(discounts, followers) * p.value
    ) / followers.total
    # Only counts of 0 bring p this low, and longer contexts then have 0 too. Nothing is added to
    # the value after this, so its scale is free.
    if p.value < 1e-100:
        p.value *= 1e100
        p.exponent -= RESCALE_DIGITS


cdef inline double log10_of(Probability p) noexcept nogil:
    return log10(p.value) + p.exponent


cdef class Smoother:
    cdef Smoothing model
    cdef readonly SuffixTree tree
    cdef readonly SymbolTable words
    cdef const double[:, :, ::1] discounts

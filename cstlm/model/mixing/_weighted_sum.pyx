"""Adds up the probabilities of a mixture's parts."""

from libc.math cimport INFINITY, exp, log, log1p

from cstlm.succinct._words cimport check_position, u32, u64


cpdef inline double log10_sum(double one, double other) noexcept nogil:
    """log10(10^one + 10^other), where either power may be too small for a double."""
    cdef double larger = max(one, other), smaller = min(one, other)
    if smaller == -INFINITY:
        return larger
    return larger + log1p(exp((smaller - larger) * log(10))) / log(10)


def divide_unknown(double[::1] scores, const u32[::1] symbols, u32 unknown, double log10_ways):
    """`symbols` may have an opening <s> before those that were scored."""
    check_position(scores.shape[0], symbols.shape[0] + 1)
    cdef u64 each, first = symbols.shape[0] - scores.shape[0]
    for each in range(<u64>scores.shape[0]):
        if symbols[first + each] == unknown:
            scores[each] -= log10_ways


def mix_into(
    double[::1] scores, u32[::1] matched, double log10_own_weight,
    const double[::1] other_scores, const u32[::1] other_matched, double log10_other_weight,
):
    cdef u64 each, length = scores.shape[0]
    check_position(length, min(matched.shape[0], other_scores.shape[0], other_matched.shape[0]) + 1)
    with nogil:
        for each in range(length):
            scores[each] = log10_sum(
                scores[each] + log10_own_weight, other_scores[each] + log10_other_weight
            )
            matched[each] = max(matched[each], other_matched[each])

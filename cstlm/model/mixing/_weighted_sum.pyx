"""The per-token loops of `mixture.py`, which work on log10 probabilities in place."""

from libc.math cimport INFINITY, exp, log, log1p

from cstlm.succinct._words cimport check_position, u32, u64


cpdef inline double log10_sum(double one, double other) noexcept nogil:
    """Return log10(10^one + 10^other), even where a power is too small for a double."""
    cdef double larger = max(one, other), smaller = min(one, other)
    if smaller == -INFINITY:
        return larger
    return larger + log1p(exp((smaller - larger) * log(10))) / log(10)


def divide_unknown(double[::1] scores, const u32[::1] symbols, u32 unknown, double log10_shares):
    """Divide the probability of each `unknown` symbol by 10^log10_shares.

    `symbols` may start with an <s> that has no entry in `scores`.
    """
    check_position(scores.shape[0], symbols.shape[0] + 1)
    cdef u64 i, first = symbols.shape[0] - scores.shape[0]
    for i in range(<u64>scores.shape[0]):
        if symbols[first + i] == unknown:
            scores[i] -= log10_shares


def mix_into(
    double[::1] scores, u32[::1] matched, double log10_weight,
    const double[::1] other_scores, const u32[::1] other_matched, double log10_other_weight,
):
    """Replace `scores` by the weighted sum of two models' probabilities, still as log10.

    Each entry of `matched` becomes the longer of the two matched lengths.
    """
    cdef u64 i, length = scores.shape[0]
    check_position(length, min(matched.shape[0], other_scores.shape[0], other_matched.shape[0]) + 1)
    with nogil:
        for i in range(length):
            scores[i] = log10_sum(
                scores[i] + log10_weight, other_scores[i] + log10_other_weight
            )
            matched[i] = max(matched[i], other_matched[i])

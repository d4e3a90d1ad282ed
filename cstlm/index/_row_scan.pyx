"""Reads the BWT and the LCP array off the suffix array, in one visit to the text for each row.

Long common prefixes are not compared in full. They start from a bound that is kept for every
SAMPLE_STEP-th text position (the sparse Φ method of Kärkkäinen, Manzini and Puglisi 2009).
"""

from cstlm.index._fm_index cimport SAMPLE_STEP
from cstlm.succinct._words cimport i32, i64, prefetch, u16, u32, u64
from cstlm.text._scanner cimport BOUNDARY_SYMBOL

ctypedef fused position_t:
    i32
    i64

cdef enum:
    PREFETCH_DISTANCE = 24
    SHORT_PREFIX = 16  # a cache line of symbols: cheaper to compare than to fetch the bound


cdef inline u64 common_prefix(
    const u32[::1] text, u64 one, u64 other, u64 known, u64 limit
) noexcept nogil:
    """Two different suffixes part by the end at the latest, since $ occurs once."""
    while known < limit and text[one + known] == text[other + known]:
        known += 1
    return known


def sample_rows(
    const position_t[::1] suffixes, u64 start, u64 stop, u64[::1] sampled_rows,
    position_t[::1] neighbours, u64[::1] is_sampled,
):
    """For the sampled positions among these rows: their row, and the suffix just above them.

    `start` must be a multiple of 64, so that threads share no word of `is_sampled`.
    """
    cdef u64 row, position
    with nogil:
        for row in range(start, stop):
            position = suffixes[row]
            if position % SAMPLE_STEP == 0:
                sampled_rows[position // SAMPLE_STEP] = row
                neighbours[position // SAMPLE_STEP] = suffixes[row - 1] if row else -1
                is_sampled[row >> 6] |= <u64>1 << (row & 63)


def measure_samples(const u32[::1] text, position_t[::1] neighbours):
    """Replace each sample's neighbour by the length of the prefix that they share."""
    cdef u64 sample, shared = 0
    with nogil:
        for sample in range(<u64>neighbours.shape[0]):
            # One position on, the shared prefix is at most one shorter.
            shared = shared - SAMPLE_STEP if shared > SAMPLE_STEP else 0
            if neighbours[sample] >= 0:
                shared = common_prefix(
                    text, sample * SAMPLE_STEP, neighbours[sample], shared, text.shape[0]
                )
            neighbours[sample] = shared


def scan_rows(
    const u32[::1] text, position_t[::1] suffixes, const position_t[::1] sampled_lcp,
    u64 start, u64 stop, u64 above, u64 discount_depth, u32[::1] bwt, u16[::1] reach,
):
    """Fill `bwt` and `reach` for these rows, and replace their suffixes by their LCP.

    `above` is the suffix of the row before `start`, and `start` is not 0. A row's reach is the
    longest n-gram that its suffix starts with, up to `discount_depth`. It stands in for the
    paper's depth-next-sentinel.
    """
    cdef u64 length = text.shape[0], row, position, shared, longest, limit
    cdef i64 bound
    with nogil:
        for row in range(start, stop):
            position = suffixes[min(row + PREFETCH_DISTANCE, stop - 1)]
            prefetch(&text[0] + position - 1)
            prefetch(&text[0] + position + 12)

            position = suffixes[row]
            bwt[row] = text[position - 1 if position else length - 1]

            shared = common_prefix(text, position, above, 0, SHORT_PREFIX)
            if shared == SHORT_PREFIX:
                bound = sampled_lcp[position // SAMPLE_STEP] - <i64>(position % SAMPLE_STEP)
                shared = common_prefix(text, position, above, max(bound, <i64>shared), length)
            suffixes[row] = shared
            above = position

            limit = min(discount_depth, length - 1 - position)
            longest = 1
            while longest < limit:
                longest += 1
                if text[position + longest - 1] == BOUNDARY_SYMBOL:
                    break
            reach[row] = longest

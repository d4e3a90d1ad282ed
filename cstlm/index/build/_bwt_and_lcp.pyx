"""Reads the BWT and the LCP array off the suffix array, in one visit to the text for each row.

Long common prefixes are not compared in full. They start from a bound that is kept for every
SAMPLE_STEP-th text position (the sparse Φ method of Kärkkäinen, Manzini and Puglisi 2009).
"""

import numpy as np

from cstlm.index._fm_index cimport SAMPLE_STEP
from cstlm.index.build._packed_text cimport (
    LoadedText, PackedSymbols, common_bytes, suffix_at, symbol_in
)
from cstlm.succinct._words cimport NOWHERE, i32, i64, prefetch, u16, u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

ctypedef fused position_t:
    i32
    i64

cdef enum:
    PREFETCH_DISTANCE = 24
    SHORT_PREFIX = 64  # bytes, which are cheaper to compare than the bound is to fetch


cdef inline u64 common_prefix(const PackedSymbols* text, u64 one, u64 other, u64 known) noexcept nogil:
    return known + common_bytes(
        suffix_at(text, one + known), suffix_at(text, other + known), NOWHERE
    ) // text.width


def sample_rows(
    const position_t[::1] suffixes, u64 first_row, u64 above, u64[::1] sampled_rows,
    position_t[::1] neighbours, u64[::1] is_sampled,
):
    """For the sampled positions among these rows: their row, and the suffix just above them.

    `first_row` must be a multiple of 64, so that threads share no word of `is_sampled`.
    """
    cdef u64 row, position
    with nogil:
        for row in range(first_row, first_row + suffixes.shape[0]):
            position = suffixes[row - first_row]
            if position % SAMPLE_STEP == 0:
                sampled_rows[position // SAMPLE_STEP] = row
                neighbours[position // SAMPLE_STEP] = above
                is_sampled[row >> 6] |= <u64>1 << (row & 63)
            above = position


def measure_samples(LoadedText loaded not None, position_t[::1] neighbours):
    """Replace each sample's neighbour by the length of the prefix that they share."""
    cdef u64 sample, shared = 0, count = neighbours.shape[0]
    with nogil:
        for sample in range(count):
            prefetch(
                suffix_at(&loaded.text, neighbours[min(sample + PREFETCH_DISTANCE, count - 1)])
            )
            # One position on, the shared prefix is at most one shorter.
            shared = shared - SAMPLE_STEP if shared > SAMPLE_STEP else 0
            shared = common_prefix(&loaded.text, sample * SAMPLE_STEP, neighbours[sample], shared)
            neighbours[sample] = shared


def scan_rows(
    LoadedText loaded not None, position_t[::1] suffixes, const position_t[::1] sampled_lcp,
    u64 above, u64 discount_depth,
):
    """Replace some rows' suffixes by their LCP, and return their BWT and their reach.

    `above` is the suffix of the row before them. A row's reach is the longest n-gram that its
    suffix starts with, up to `discount_depth`. It stands in for the paper's depth-next-sentinel.
    """
    cdef PackedSymbols text = loaded.text
    cdef u64 rows = suffixes.shape[0], row, position, shared, longest, limit
    cdef i64 bound
    results = np.empty(rows, np.uint32), np.empty(rows, np.uint16)
    cdef u32[::1] bwt = results[0]
    cdef u16[::1] reach = results[1]
    with nogil:
        for row in range(rows):
            position = suffixes[min(row + PREFETCH_DISTANCE, rows - 1)]
            prefetch(suffix_at(&text, position) - 1)
            prefetch(suffix_at(&text, position) + 48)

            position = suffixes[row]
            bwt[row] = symbol_in(&text, position - 1 if position else text.length - 1)

            shared = common_bytes(suffix_at(&text, position), suffix_at(&text, above), SHORT_PREFIX)
            if shared == SHORT_PREFIX:
                bound = sampled_lcp[position // SAMPLE_STEP] - <i64>(position % SAMPLE_STEP)
                suffixes[row] = common_prefix(&text, position, above, max(bound, 0))
            else:
                suffixes[row] = <u32>shared // <u32>text.width
            above = position

            limit = min(discount_depth, text.length - 1 - position)
            longest = limit > 0
            while longest < limit:
                longest += 1
                if symbol_in(&text, position + longest - 1) == BOUNDARY_SYMBOL:
                    break
            reach[row] = longest
    return results

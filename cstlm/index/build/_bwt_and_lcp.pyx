"""Computes the BWT and the LCP array from the suffix array, with one visit to the text per row.

These are the inner loops of bwt_and_lcp.py. LCP[row] is the length of the longest common prefix of
a row's suffix and the previous row's.

Long common prefixes are not compared in full. The LCP is first computed for every SAMPLE_STEP-th
text position, which gives a lower bound for the positions that follow. This is the sparse Φ method
of Kärkkäinen, Manzini and Puglisi (2009).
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
    PREFETCH_DISTANCE = 24  # in loop iterations
    SHORT_PREFIX = 64  # Comparing this many bytes is cheaper than fetching the lower bound.


cdef inline u64 common_prefix(
    const PackedSymbols* text, u64 one, u64 other, u64 known
) noexcept nogil:
    """Return how many symbols two suffixes share, given that they share at least `known`."""
    return known + common_bytes(
        suffix_at(text, one + known), suffix_at(text, other + known), NOWHERE
    ) // text.width


def sample_rows(
    const position_t[::1] suffixes, u64 first_row, u64 previous_suffix, u64[::1] sampled_rows,
    position_t[::1] neighbours, u64[::1] is_sampled,
):
    """Record each of these rows whose suffix starts at a sampled text position.

    The row goes into `sampled_rows` and `is_sampled`, and the previous row's suffix goes into
    `neighbours`. `previous_suffix` is the suffix in the row before `first_row`.

    `first_row` must be a multiple of 64, so that threads share no word of `is_sampled`.
    """
    cdef u64 row, position
    with nogil:
        for row in range(first_row, first_row + suffixes.shape[0]):
            position = suffixes[row - first_row]
            if position % SAMPLE_STEP == 0:
                sampled_rows[position // SAMPLE_STEP] = row
                neighbours[position // SAMPLE_STEP] = previous_suffix
                is_sampled[row >> 6] |= <u64>1 << (row & 63)
            previous_suffix = position


def compute_sampled_lcp(LoadedText loaded not None, position_t[::1] neighbours):
    """Replace each sample's neighbour by the length of their common prefix."""
    cdef u64 sample, shared = 0, count = neighbours.shape[0]
    with nogil:
        for sample in range(count):
            prefetch(
                suffix_at(&loaded.text, neighbours[min(sample + PREFETCH_DISTANCE, count - 1)])
            )
            # Moving one position to the right shortens the common prefix by at most one symbol.
            shared = shared - SAMPLE_STEP if shared > SAMPLE_STEP else 0
            shared = common_prefix(&loaded.text, sample * SAMPLE_STEP, neighbours[sample], shared)
            neighbours[sample] = shared


def scan_rows(
    LoadedText loaded not None, position_t[::1] suffixes, const position_t[::1] sampled_lcp,
    u64 previous_suffix, u64 discount_depth,
):
    """Overwrite a window of the suffix array with its LCP values, and return its BWT and reach.

    `previous_suffix` is the suffix in the row before the window. A row's *reach* is the length of
    the longest n-gram that starts its suffix without crossing a sentence boundary, up to
    `discount_depth`. It replaces depth-next-sentinel in Algorithm 4.
    """
    cdef PackedSymbols text = loaded.text
    cdef u64 rows = suffixes.shape[0], row, position, shared, ngram_length, limit
    cdef i64 bound
    results = np.empty(rows, np.uint32), np.empty(rows, np.uint16)
    cdef u32[::1] bwt = results[0]
    cdef u16[::1] reach = results[1]
    with nogil:
        for row in range(rows):
            # Prefetch a later row's preceding symbol and the start of its suffix.
            position = suffixes[min(row + PREFETCH_DISTANCE, rows - 1)]
            prefetch(suffix_at(&text, position) - 1)
            prefetch(suffix_at(&text, position) + 48)

            position = suffixes[row]
            bwt[row] = symbol_in(&text, position - 1 if position else text.length - 1)

            shared = common_bytes(
                suffix_at(&text, position), suffix_at(&text, previous_suffix), SHORT_PREFIX
            )
            if shared == SHORT_PREFIX:
                bound = sampled_lcp[position // SAMPLE_STEP] - <i64>(position % SAMPLE_STEP)
                suffixes[row] = common_prefix(&text, position, previous_suffix, max(bound, 0))
            else:
                suffixes[row] = <u32>shared // <u32>text.width
            previous_suffix = position

            # An n-gram may start with any symbol but $, and ends at the next #.
            limit = min(discount_depth, text.length - 1 - position)
            ngram_length = 1 if limit else 0
            while ngram_length < limit:
                ngram_length += 1
                if symbol_in(&text, position + ngram_length - 1) == BOUNDARY_SYMBOL:
                    break
            reach[row] = ngram_length
    return results

"""Locates many rows, or reads many stretches of the text, at once.

The results are the same as those of `locate`, `row_of` and `extract` in `_fm_index.pyx`. Here each
round moves a whole batch of rows by one LF step, so that their cache misses overlap.
"""

import numpy as np

from cstlm.index._fm_index cimport SAMPLE_STEP, Fm, FmIndex, row_of_position
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._rrr cimport rrr_bit_and_rank, rrr_prefetch_line
from cstlm.succinct._wavelet_batch cimport ACCESS_BATCH, wavelet_access_many
from cstlm.succinct._words cimport bounded, check_position, u32, u64


cdef inline void lf_steps(const Fm* fm, u64* rows, u32* symbols, u64 count) noexcept nogil:
    """Move each of up to ACCESS_BATCH rows to the suffix that starts one symbol earlier.

    Those symbols are stored in `symbols`.
    """
    cdef u64 i
    wavelet_access_many(fm.bwt, rows, symbols, count)
    for i in range(count):
        rows[i] = bounded(packed_at(&fm.first_rows, symbols[i]) + rows[i], fm.length)


cdef void locate_in_place(const Fm* fm, u64* values, u64 count) noexcept nogil:
    """Replace each row in `values` by its text position.

    A row leaves the batch when it reaches a sample, and the next row in `values` takes its place.
    """
    cdef u64 rows[ACCESS_BATCH]
    cdef u64 owners[ACCESS_BATCH]  # each row's index in `values`, which counts its steps meanwhile
    cdef u32 symbols[ACCESS_BATCH]
    cdef u64 started = 0, active = 0, i, kept, owner, sample
    while active or started < count:
        while active < ACCESS_BATCH and started < count:
            rows[active], owners[active] = values[started], started
            values[started] = 0
            active += 1
            started += 1
        for i in range(active):
            rrr_prefetch_line(&fm.is_sampled, rows[i])
        kept = 0
        for i in range(active):
            owner = owners[i]
            if rrr_bit_and_rank(&fm.is_sampled, rows[i], &sample) or values[owner] == SAMPLE_STEP:
                values[owner] += packed_at(&fm.sampled_positions, sample) * SAMPLE_STEP
                values[owner] = bounded(values[owner], fm.length)
            else:
                values[owner] += 1
                rows[kept], owners[kept] = rows[i], owner
                kept += 1
        active = kept
        lf_steps(fm, rows, symbols, active)


def locate_rows(FmIndex index not None, rows):
    """Return SA[row] for each of the rows."""
    positions = np.array(rows, np.uint64)
    cdef u64[::1] values = positions
    if values.shape[0]:
        check_position(positions.max(), index.fm.length)
        with nogil:
            locate_in_place(&index.fm, &values[0], values.shape[0])
    return positions


def read_stretches(FmIndex index not None, numbers):
    """Return the rows and the symbols at the positions of some stretches of the text.

    Stretch i is the SAMPLE_STEP positions from i × SAMPLE_STEP on, and is walked from the sample at
    its end. Each result has a line for each stretch. The last stretch wraps around to the start.
    """
    cdef const u64[::1] stretches = np.array(numbers, np.uint64)
    cdef const Fm* fm = &index.fm
    shape = stretches.shape[0], SAMPLE_STEP
    results = np.empty(shape, np.uint64), np.empty(shape, np.uint32)
    cdef u64[:, ::1] all_rows = results[0]
    cdef u32[:, ::1] all_symbols = results[1]
    cdef u64 rows[ACCESS_BATCH]
    cdef u32 symbols[ACCESS_BATCH]
    cdef u64 first = 0, count, i, step
    with nogil:
        while first < <u64>stretches.shape[0]:
            count = min(stretches.shape[0] - first, <u64>ACCESS_BATCH)
            for i in range(count):
                rows[i] = row_of_position(fm, (stretches[first + i] + 1) * SAMPLE_STEP % fm.length)
            for step in reversed(range(SAMPLE_STEP)):
                lf_steps(fm, rows, symbols, count)
                for i in range(count):
                    all_rows[first + i, step], all_symbols[first + i, step] = rows[i], symbols[i]
            first += count
    return results

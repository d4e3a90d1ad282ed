"""Finds the text positions of many rows at once.

The result is the same as calling `locate` in `_fm_index.pyx` on each row. Here each round moves a
whole batch of rows by one LF step, so that their cache misses overlap.
"""

from libc.stdlib cimport free

import numpy as np

from cstlm.index._fm_index cimport SAMPLE_STEP, Fm, FmIndex
from cstlm.succinct._buffer cimport Buffer, reserve
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._rrr cimport rrr_bit_and_rank, rrr_prefetch_line
from cstlm.succinct._wavelet_batch cimport RangePart, SymbolLister
from cstlm.succinct._words cimport NOWHERE, bounded, u64

cdef enum:
    BATCH_SIZE = 256  # in rows


# The arrays of RangePart that `SymbolLister.list_symbols` works with. A part's `range_id` is the
# index of its row in the batch.
cdef struct LocateBuffers:
    Buffer queries    # a one-row range for each row that takes another LF step
    Buffer workspace
    Buffer results    # the BWT symbol and its rank, for each of those rows


cdef bint locate_batch(
    const Fm* fm, SymbolLister lister, u64* batch, u64 count, LocateBuffers* buffers
) noexcept nogil:
    """Replace each row in `batch` by its text position. Return False if memory runs out."""
    cdef u64 i, owner, remaining, row, position, sample, steps
    cdef RangePart* results
    if not reserve(&buffers.results, count * sizeof(RangePart)):
        return False
    results = <RangePart*>buffers.results.data
    for i in range(count):
        results[i].range_id = i
    for steps in range(SAMPLE_STEP):
        # A row that has reached a sample is finished. The others are queued.
        if not reserve(&buffers.queries, (count + 1) * sizeof(RangePart)):
            return False
        remaining = 0
        for i in range(count):
            owner = results[i].range_id
            row = bounded(batch[owner], fm.length)
            if rrr_bit_and_rank(&fm.is_sampled, row, &sample):
                position = packed_at(&fm.sampled_positions, sample) * SAMPLE_STEP + steps
                batch[owner] = bounded(position, fm.length)
            else:
                (<RangePart*>buffers.queries.data)[remaining] = RangePart(row, row + 1, 0, owner)
                remaining += 1

        # Take one LF step for each queued row: C[symbol] + the symbol's rank.
        count = lister.list_symbols(
            &buffers.queries, remaining, &buffers.workspace, &buffers.results
        )
        if count == NOWHERE:
            return False
        results = <RangePart*>buffers.results.data
        for i in range(count):
            row = packed_at(&fm.first_rows, results[i].path) + results[i].start
            batch[results[i].range_id] = row
            rrr_prefetch_line(&fm.is_sampled, row)
    return True


def locate_rows(FmIndex index not None, SymbolLister lister not None, rows):
    """Return SA[row] for each of the rows. `lister` must be for the BWT of `index`."""
    positions = np.array(rows, np.uint64)
    cdef u64[::1] output = positions
    cdef u64 start = 0, count = output.shape[0]
    cdef LocateBuffers buffers
    buffers.queries = buffers.workspace = buffers.results = Buffer(NULL, 0)
    with nogil:
        while start < count and locate_batch(
            &index.fm, lister, &output[start], min(count - start, <u64>BATCH_SIZE), &buffers
        ):
            start += BATCH_SIZE
        free(buffers.queries.data)
        free(buffers.workspace.data)
        free(buffers.results.data)
    if start < count:
        raise MemoryError
    return positions

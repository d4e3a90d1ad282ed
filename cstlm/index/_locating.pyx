"""SA for many rows at once: each round takes all of them one LF step, so their misses overlap."""

from libc.stdlib cimport free

import numpy as np

from cstlm.index._fm_index cimport SAMPLE_STEP, Fm, FmIndex
from cstlm.succinct._buffer cimport Buffer, reserve
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._rrr cimport rrr_bit_and_rank, rrr_prefetch_line
from cstlm.succinct._wavelet_batch cimport RangePart, SymbolLister
from cstlm.succinct._words cimport NOWHERE, bounded, u64

cdef enum:
    AT_ONCE = 256


cdef bint locate_some(
    const Fm* fm, SymbolLister lister, u64* found, u64 count, Buffer* rooms
) noexcept nogil:
    """From rows to positions, in place. False if memory ran out."""
    cdef u64 each, kept, row, sample, steps
    cdef RangePart* arrived
    if not reserve(rooms + 2, count * sizeof(RangePart)):
        return False
    for each in range(count):
        (<RangePart*>rooms[2].data)[each].owner = each
    for steps in range(SAMPLE_STEP):
        if not reserve(rooms, (count + 1) * sizeof(RangePart)):
            return False
        arrived, kept = <RangePart*>rooms[2].data, 0
        for each in range(count):
            row = bounded(found[arrived[each].owner], fm.length)
            if rrr_bit_and_rank(&fm.is_sampled, row, &sample):
                row = packed_at(&fm.sampled_positions, sample) * SAMPLE_STEP + steps
                found[arrived[each].owner] = bounded(row, fm.length)
            else:
                (<RangePart*>rooms[0].data)[kept] = RangePart(row, row + 1, 0, arrived[each].owner)
                kept += 1
        count = lister.list_symbols(rooms, kept, rooms + 1, rooms + 2)
        if count == NOWHERE:
            return False
        arrived = <RangePart*>rooms[2].data
        for each in range(count):
            row = packed_at(&fm.first_rows, arrived[each].path) + arrived[each].start
            found[arrived[each].owner] = row
            rrr_prefetch_line(&fm.is_sampled, row)
    return True


def locate_rows(FmIndex index not None, SymbolLister lister not None, rows):
    positions = np.array(rows, np.uint64)
    cdef u64[::1] found = positions
    cdef u64 start = 0, count = found.shape[0]
    cdef Buffer rooms[3]
    rooms[0] = rooms[1] = rooms[2] = Buffer(NULL, 0)
    with nogil:
        while start < count and locate_some(
            &index.fm, lister, &found[start], min(count - start, <u64>AT_ONCE), rooms
        ):
            start += AT_ONCE
        free(rooms[0].data)
        free(rooms[1].data)
        free(rooms[2].data)
    if start < count:
        raise MemoryError
    return positions

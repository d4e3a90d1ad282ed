# The FM-index as compiled code sees it. `_fm_index.pyx` describes the structure, and
# `_backward_search.pxd` searches it.

from cstlm.succinct._packed cimport Packed, packed_at
from cstlm.succinct._rrr cimport Rrr
from cstlm.succinct._wavelet cimport WaveletTree
from cstlm.succinct._wavelet_layout cimport Wavelet
from cstlm.succinct._words cimport u32, u64

cdef enum:
    SAMPLE_STEP = 32  # the distance between sampled text positions


# A half-open range of rows of the suffix array. The paper's [lb, rb] is [start, stop − 1].
cdef struct Rows:
    u64 start
    u64 stop


# Counters for the cost of a query.
cdef struct Work:
    u64 steps       # backward steps
    u64 ranks       # rank operations on the wavelet tree's bits
    u64 cache_hits  # nodes whose counts were read from the cache
    u64 computed    # nodes whose counts were computed on the fly


cdef struct Fm:
    const Wavelet* bwt        # the Burrows-Wheeler transform, in a wavelet tree
    Packed first_rows         # the paper's C: C[c] suffixes start with a symbol smaller than c
    Rrr is_sampled            # 1 for each row where SA[row] is a multiple of SAMPLE_STEP
    Packed sampled_positions  # SA[row] / SAMPLE_STEP for each sampled row
    Packed sampled_rows       # the inverse SA at every SAMPLE_STEP-th text position
    u64 length                # the length of the text, which is also the number of rows
    u64 symbols               # the size of the alphabet, including $ and #


cdef inline Rows rows_of_symbol(const Fm* fm, u32 symbol) noexcept nogil:
    """Return the rows that start with `symbol`. An unknown symbol has none."""
    if symbol >= fm.symbols:
        return Rows(0, 0)
    return Rows(packed_at(&fm.first_rows, symbol), packed_at(&fm.first_rows, symbol + 1))


cdef u64 locate(const Fm* fm, u64 row) noexcept nogil
cdef u64 row_of_position(const Fm* fm, u64 position) noexcept nogil
cdef u32 symbol_at(const Fm* fm, u64 position) noexcept nogil


cdef class FmIndex:
    cdef Fm fm
    cdef readonly WaveletTree bwt
    cdef readonly object parts  # keeps alive the arrays that `fm` points into
    cdef Rows checked_rows(self, u64 start, u64 stop) except *

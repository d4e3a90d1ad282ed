from cstlm.succinct._packed cimport Packed, packed_at
from cstlm.succinct._rrr cimport Rrr
from cstlm.succinct._wavelet cimport Wavelet, WaveletTree
from cstlm.succinct._words cimport u32, u64

cdef enum:
    SAMPLE_STEP = 32  # text positions from one sample to the next


cdef struct Rows:  # of the suffix array, half-open: the paper's [lb, rb] is [start, stop − 1]
    u64 start
    u64 stop


cdef struct Work:  # what a computation took
    u64 steps      # of backward search
    u64 ranks      # on the wavelet tree's bits
    u64 cache_hits
    u64 computed   # nodes whose counts were worked out on the fly


cdef struct Fm:
    const Wavelet* bwt
    Packed first_rows         # the paper's C: by symbol, the rows that start with a smaller one
    Rrr is_sampled            # by row
    Packed sampled_positions  # SA / SAMPLE_STEP at the sampled rows
    Packed sampled_rows       # the inverse SA at every SAMPLE_STEP-th position
    u64 length                # of the text, which is the number of rows
    u64 symbols


cdef inline Rows rows_of_symbol(const Fm* fm, u32 symbol) noexcept nogil:
    """The rows that start with `symbol`: none if it is not in the corpus."""
    if symbol >= fm.symbols:
        return Rows(0, 0)
    return Rows(packed_at(&fm.first_rows, symbol), packed_at(&fm.first_rows, symbol + 1))


cdef u64 locate(const Fm* fm, u64 row) noexcept nogil
cdef u64 row_of_position(const Fm* fm, u64 position) noexcept nogil
cdef u32 symbol_at(const Fm* fm, u64 position) noexcept nogil


cdef class FmIndex:
    cdef Fm fm
    cdef readonly WaveletTree bwt
    cdef readonly object parts
    cdef Rows checked_rows(self, u64 start, u64 stop) except *


from cstlm.index._backward_search cimport backward_step  # TEMPORARY

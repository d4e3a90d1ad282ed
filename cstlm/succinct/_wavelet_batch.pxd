from cstlm.succinct._buffer cimport Buffer
from cstlm.succinct._wavelet cimport WaveletTree
from cstlm.succinct._wavelet_layout cimport Wavelet
from cstlm.succinct._words cimport u64


cdef struct RangePart:  # of a range: on its way down the tree, or arrived at one symbol's leaf
    u64 start  # places; at the leaf, the symbol's ranks at the two ends of the range
    u64 stop
    u64 path   # the bits that it has followed; at the leaf, the symbol
    u64 owner  # the caller's number for the range


cdef class SymbolLister:
    cdef WaveletTree bwt
    cdef const u64[:, ::1] leaves  # a hash table of (path, symbol + 1)
    cdef u64 shift                 # 64 less the bits of a slot's number

    cdef u64 list_symbols(self, Buffer* parts, u64 count, Buffer* spare, Buffer* found) noexcept nogil

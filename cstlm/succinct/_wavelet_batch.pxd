# RANK, access and interval-symbols for many queries at once. `_wavelet_batch.pyx` explains how.

from cstlm.succinct._buffer cimport Buffer
from cstlm.succinct._wavelet cimport WaveletTree
from cstlm.succinct._wavelet_layout cimport Wavelet
from cstlm.succinct._words cimport u32, u64


# The part of a range that reaches one node. A *place* is a position in the tree's bit vector
# (see `_wavelet_layout.pxd`). A part that reaches a leaf is a result, and reuses the same fields.
cdef struct RangePart:
    u64 start  # its first place; at a leaf, the symbol's rank at the start of the range
    u64 stop   # the place after its last; at a leaf, the symbol's rank at the end of the range
    u64 path   # the bits followed so far, the first one lowest; at a leaf, the symbol
    u64 range_id  # the caller's number for the range


cdef enum:
    ACCESS_BATCH = 256  # the most positions that `wavelet_access_many` takes
    MAX_SHORT_RANGES = 2048  # `count_distinct_many` takes up to twice this many positions in all


cdef struct ShortRange:  # a range of at least two positions, or the part of it that reaches a node
    u64 start
    u32 size
    u32 range_id  # the index of the range


cdef void wavelet_rank_many(
    const Wavelet* tree, u32 symbol, u64* positions, u64 count
) noexcept nogil
cdef void wavelet_access_many(
    const Wavelet* tree, u64* positions, u32* symbols, u64 count
) noexcept nogil

cdef void count_distinct_many(
    const Wavelet* tree, ShortRange* ranges, u64 count, u32* distinct
) noexcept nogil


cdef class SymbolLister:
    cdef WaveletTree bwt
    cdef const u64[:, ::1] leaf_table  # a hash table of (path, symbol + 1); 0 marks an empty slot
    cdef u64 hash_shift                # 64 − log2 of the number of slots

    cdef u64 list_symbols(
        self, Buffer* parts, u64 count, Buffer* next_parts, Buffer* results
    ) noexcept nogil

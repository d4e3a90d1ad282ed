from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet_layout cimport Wavelet
from cstlm.succinct._wavelet_rank cimport descend
from cstlm.succinct._wavelet_rank cimport follow_bit, wavelet_rank, wavelet_rank_range  # TEMPORARY
from cstlm.succinct._words cimport bit_length, u32, u64


cdef inline u64 rank_in_leaf(
    const Wavelet* tree, u32 symbol, u64 level, u64 place
) noexcept nogil:
    """The rank of `symbol` that `place` stands for, where its leaf or its padding ends."""
    cdef u64 leaf_place = packed_at(&tree.leaf_places, symbol), padded
    for padded in range(bit_length(packed_at(&tree.codes, symbol) >> 1), level):
        leaf_place = descend(tree, padded, leaf_place, 0)
    return place - leaf_place


cdef u32 wavelet_access(const Wavelet* tree, u64 position, u64* rank) noexcept nogil
cdef u64 wavelet_count_distinct(
    const Wavelet* tree, u64 start, u64 stop, u64* ranks
) noexcept nogil


cdef class WaveletTree:
    cdef Wavelet tree
    cdef readonly object parts
    cdef int check_range(self, u64 start, u64 stop) except -1

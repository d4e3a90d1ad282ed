# The wavelet tree's class, and the operations besides RANK that other compiled modules call.
# `_wavelet.pyx` introduces the structure, and `_wavelet_layout.pxd` defines a *place*.

from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet_layout cimport Wavelet
from cstlm.succinct._wavelet_rank cimport descend
from cstlm.succinct._words cimport bit_length, low_mask, u32, u64


cdef inline u64 path_of_code(u64 code) noexcept nogil:
    """Return a code word without its end mark."""
    return code & low_mask(bit_length(code >> 1))


cdef inline u64 rank_in_leaf(const Wavelet* tree, u32 symbol, u64 level, u64 place) noexcept nogil:
    """Return the rank of `symbol` that corresponds to `place`, where a walk ended on `level`.

    If the leaf is padded, the walk went on below it, so the leaf's start is moved down to match.
    """
    cdef u64 leaf_place = packed_at(&tree.leaf_places, symbol), padded_level
    for padded_level in range(bit_length(packed_at(&tree.codes, symbol) >> 1), level):
        leaf_place = descend(tree, padded_level, leaf_place, 0)
    return place - leaf_place


cdef u32 wavelet_access(const Wavelet* tree, u64 position, u64* rank) noexcept nogil
cdef u64 wavelet_count_distinct(
    const Wavelet* tree, u64 start, u64 stop, u64* rank_count
) noexcept nogil


cdef class WaveletTree:
    cdef Wavelet tree
    cdef readonly object parts  # keeps alive the arrays that `tree` points into
    cdef u64[::1] hints         # owns the memory of `tree.hints`
    cdef int check_range(self, u64 start, u64 stop) except -1

# The part of Algorithm 2 that other compiled modules call. See `_algorithm2.pyx`.

from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport Cst
from cstlm.succinct._parentheses cimport Node
from cstlm.succinct._words cimport u64


cdef void compute_values(
    const Cst* cst, Node node, Rows rows, u64* values, Work* work
) noexcept nogil

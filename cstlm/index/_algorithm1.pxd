from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport Cst
from cstlm.succinct._parentheses cimport Node
from cstlm.succinct._words cimport u64


cdef struct Followers:  # the symbols x that follow a context h, by their adjusted count a(h x)
    u64 total  # the sum of those counts: the paper's d
    u64 once   # N1
    u64 twice  # N2
    u64 more   # N3+
    u64 occurrences  # of the context


cdef Followers count_followers(
    const Cst* cst, Node node, Rows rows, bint is_prime, Work* work
) noexcept nogil

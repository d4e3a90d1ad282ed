# Algorithm 1 and its result. `_algorithm1.pyx` explains the algorithm.

from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport Cst
from cstlm.succinct._parentheses cimport Node
from cstlm.succinct._words cimport u64


# The symbols x that follow a context α, grouped by the count of αx. That count is either the
# frequency c(αx) or the continuation count N1+(•αx).
cdef struct Followers:
    u64 total        # the sum of the counts: the denominator, which Algorithm 3 calls d
    u64 once         # N1: the number of symbols whose count is 1
    u64 twice        # N2: the number of symbols whose count is 2
    u64 more         # N3+: the number of symbols whose count is 3 or more
    u64 occurrences  # c(α): the frequency of the context itself


cdef Followers count_followers(
    const Cst* cst, Node node, Rows rows, bint is_prime, Work* work
) noexcept nogil

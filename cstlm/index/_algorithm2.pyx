from cstlm.index._algorithm1 cimport Followers, count_followers
from cstlm.index._suffix_tree cimport (
    LEFT, ONCE, PRIME_ONCE, PRIME_TWICE, RIGHT, SURROUNDING, TWICE
)
from cstlm.succinct._wavelet cimport wavelet_count_distinct


cdef void compute_values(
    const Cst* cst, Node node, Rows rows, u64* values, Work* work
) noexcept nogil:
    """Lines 10 to 13 of Algorithm 2. `work` has two entries: for N1+(•α), and for N′."""
    cdef Followers plain = count_followers(cst, node, rows, False, &work[1])
    cdef Followers prime = count_followers(cst, node, rows, True, &work[1])
    values[LEFT], values[SURROUNDING] = wavelet_count_distinct(cst.fm.bwt, rows.start, rows.stop, &work[0].ranks), prime.total
    values[RIGHT] = plain.once + plain.twice + plain.more
    values[ONCE], values[TWICE] = plain.once, plain.twice
    values[PRIME_ONCE], values[PRIME_TWICE] = prime.once, prime.twice

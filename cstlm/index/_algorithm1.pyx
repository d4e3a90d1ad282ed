from cstlm.succinct._parentheses cimport end_of, leaves_before, opens_at
from cstlm.succinct._wavelet cimport wavelet_count_distinct


cdef Followers count_followers(
    const Cst* cst, Node node, Rows rows, bint is_prime, Work* work
) noexcept nogil:
    """Algorithm 1: N{1,2,3+}(α•), or N′{1,2,3+}(α•) if `is_prime`, for an inner node.

    The total is c(α), or N1+(•α•) if `is_prime` (the paper's N1PFRONTBACK1).
    """
    cdef Followers followers = Followers(0, 0, 0, 0, rows.stop - rows.start)
    cdef u64 child = node.position + 1, count
    cdef Rows below = Rows(rows.start, rows.start)
    while child < cst.shape.length and opens_at(cst.shape, child):
        below.start = below.stop
        if opens_at(cst.shape, child + 1):
            child = end_of(cst.shape, child)
            below.stop = leaves_before(cst.shape, child)
        else:  # a leaf
            child += 2
            below.stop += 1
        count = wavelet_count_distinct(cst.fm.bwt, below.start, below.stop, &work.ranks) if is_prime else below.stop - below.start
        followers.total += count
        followers.once += count == 1
        followers.twice += count == 2
        followers.more += count > 2
    return followers

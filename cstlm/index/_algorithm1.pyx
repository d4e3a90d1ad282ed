"""Algorithm 1 of the paper (N123PFRONT, section 4.1): count the symbols that follow a pattern.

If a pattern α ends at an inner node of the suffix tree, that node has one child for each symbol x
that follows α. Modified Kneser-Ney needs to know how many of the patterns αx have a count of 1, of
2, and of 3 or more. In Figure 2, `b` has the children `bb`, `bc` and `bd`. Their frequencies are
1, 3 and 1, so N{1,2,3+}(b•) = 2, 0, 1. Their continuation counts are 1, 2 and 1, so
N′{1,2,3+}(b•) = 2, 1, 0.

The cost grows with the number of children, so `_counts.pyx` tries the cache first.
"""

from cstlm.succinct._parentheses cimport leaves_before, node_end, opens_at
from cstlm.succinct._wavelet cimport wavelet_count_distinct


cdef Followers count_followers(
    const Cst* cst, Node node, Rows rows, bint is_prime, Work* work
) noexcept nogil:
    """Return N{1,2,3+}(α•) for an inner node with these rows, or N′{1,2,3+}(α•) if `is_prime`.

    The same loop adds up the total, which is c(α), or N1+(•α•) if `is_prime`. The paper gets the
    latter from a separate function, N1PFRONTBACK1.
    """
    cdef Followers followers = Followers(0, 0, 0, 0, rows.stop - rows.start)  # line 2
    cdef u64 child = node.position + 1  # the opening parenthesis of the next child
    cdef Rows child_rows = Rows(rows.start, rows.start)
    cdef u64 count  # the paper's f
    while child < cst.shape.length and opens_at(cst.shape, child):  # line 3
        # Find this child's rows, and move past its closing parenthesis.
        child_rows.start = child_rows.stop
        if opens_at(cst.shape, child + 1):
            child = node_end(cst.shape, child)
            child_rows.stop = leaves_before(cst.shape, child)
        else:  # A leaf is "()", and has one row.
            child += 2
            child_rows.stop += 1

        if is_prime:  # lines 4 and 5: interval-symbols
            count = wavelet_count_distinct(
                cst.fm.bwt, child_rows.start, child_rows.stop, &work.ranks
            )
        else:  # lines 6 and 7: the child's size
            count = child_rows.stop - child_rows.start

        # Adding the comparisons avoids branches that the processor could not predict.
        followers.total += count
        followers.once += count == 1  # lines 8 and 9
        followers.twice += count == 2
        followers.more += count > 2  # Line 10 gets the same number from the degree.
    return followers  # line 11

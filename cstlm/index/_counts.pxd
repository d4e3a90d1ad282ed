from cstlm.index._algorithm1 cimport Followers, count_followers
from cstlm.index._algorithm2 cimport compute_values
from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport (
    CACHED_VALUES, ONCE, PRIME_ONCE, PRIME_TWICE, RIGHT, SURROUNDING, TWICE, Cst
)
from cstlm.succinct._dac cimport dac_read_run
from cstlm.succinct._parentheses cimport Node
from cstlm.succinct._rrr cimport rrr_bit_and_rank
from cstlm.succinct._words cimport u64

cdef enum CountOrigin:  # where a count came from
    FROM_SIZE   # the size of the interval is all that it takes
    FROM_CACHE
    ON_THE_FLY
    FROM_TOTALS  # the root's counts, which Algorithm 4 gathers


cdef inline Followers lone_follower(u64 count, u64 occurrences) noexcept nogil:
    """A context that ends inside an edge is always followed by the same symbol."""
    return Followers(count, count == 1, count == 2, count > 2, occurrences)


cdef inline bint look_up(const Cst* cst, Node node, u64* values) noexcept nogil:
    """The paper's LOOKUP: fill in a node's CACHED_VALUES, if it is marked."""
    cdef u64 slot
    if not rrr_bit_and_rank(cst.is_cached, node.id, &slot):
        return False
    dac_read_run(cst.cached, slot * CACHED_VALUES, CACHED_VALUES, values)
    return True


cdef inline Followers cached_followers(const u64* values, Rows rows, bint is_prime) noexcept nogil:
    """What Algorithm 1 would return. N3+ is not stored: it is the rest of the degree."""
    cdef u64 once = values[PRIME_ONCE if is_prime else ONCE]
    cdef u64 twice = values[PRIME_TWICE if is_prime else TWICE]
    cdef u64 total = values[SURROUNDING] if is_prime else rows.stop - rows.start
    return Followers(total, once, twice, values[RIGHT] - once - twice, rows.stop - rows.start)


cdef u64 count_left_contexts(const Cst* cst, Rows rows, Work* work) noexcept nogil
cdef CountOrigin left_contexts_of(
    const Cst* cst, Rows rows, bint use_cache, u64* count, Work* work
) noexcept nogil
cdef CountOrigin followers_of(
    const Cst* cst, Rows rows, u64 length, bint is_prime, bint use_cache, Followers* followers,
    Work* work,
) noexcept nogil


cdef inline u64 without_end_mark(u64 count) noexcept nogil:
    """Correct a count of the lone boundary symbol, as </s>.

    The text's first # closes no sentence, and the $ before it is no context.
    """
    return count - 1


cdef inline Followers without_last_boundary(Followers followers) noexcept nogil:
    """Correct the followers of the lone boundary symbol, as <s>: the last # opens no sentence."""
    followers.total -= 1
    followers.once -= 1
    followers.occurrences -= 1
    return followers

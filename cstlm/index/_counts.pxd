# The counts of a pattern, for compiled code: reading the cache, and correcting for the sentinels.
# `_counts.pyx` chooses between the cache and counting on the fly. Modules that only use the counts
# cimport `Followers` from here.

from cstlm.index._algorithm1 cimport Followers
from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport (
    CACHED_VALUES, ONCE, PRIME_ONCE, PRIME_TWICE, RIGHT, SURROUNDING, TWICE, Cst
)
from cstlm.succinct._dac cimport dac_read_run
from cstlm.succinct._parentheses cimport Node
from cstlm.succinct._rrr cimport rrr_bit_and_rank
from cstlm.succinct._words cimport u64

# Where a count came from. `CountSource` in counts.py is the same list for Python.
cdef enum CountOrigin:
    FROM_SIZE    # the number of rows alone
    FROM_CACHE   # the paper's LOOKUP
    ON_THE_FLY   # Algorithm 1 or interval-symbols
    FROM_TOTALS  # the root's counts, which Algorithm 4 gathers


cdef inline Followers lone_follower(u64 count, u64 occurrences) noexcept nogil:
    """Return the Followers of a context that ends inside an edge, where only one symbol follows."""
    return Followers(count, count == 1, count == 2, count > 2, occurrences)


cdef inline bint look_up(const Cst* cst, Node node, u64* values) noexcept nogil:
    """Read a node's CACHED_VALUES into `values`, or return False if the node is not cached.

    This is the paper's LOOKUP (section 4.2).
    """
    cdef u64 slot
    if not rrr_bit_and_rank(cst.is_cached, node.id, &slot):
        return False
    dac_read_run(cst.cached, slot * CACHED_VALUES, CACHED_VALUES, values)
    return True


cdef inline Followers cached_followers(const u64* values, Rows rows, bint is_prime) noexcept nogil:
    """Return what Algorithm 1 would, from a node's cached values. N3+ is the rest of the degree."""
    cdef u64 once = values[PRIME_ONCE if is_prime else ONCE]
    cdef u64 twice = values[PRIME_TWICE if is_prime else TWICE]
    cdef u64 total = values[SURROUNDING] if is_prime else rows.stop - rows.start
    return Followers(total, once, twice, values[RIGHT] - once - twice, rows.stop - rows.start)


cdef u64 compute_continuation_count(const Cst* cst, Rows rows, Work* work) noexcept nogil
cdef CountOrigin continuation_count_of(
    const Cst* cst, Rows rows, bint use_cache, u64* count, Work* work
) noexcept nogil
cdef CountOrigin followers_of(
    const Cst* cst, Rows rows, u64 length, bint is_prime, bint use_cache, Followers* followers,
    Work* work,
) noexcept nogil


cdef inline u64 without_end_mark(u64 count) noexcept nogil:
    """Correct the frequency or the continuation count of the pattern #, read as </s>.

    Both are one too high: the first # of the text closes no sentence, and the $ that precedes it in
    the BWT is not a context. A count of 1 is already right, since only a textbook index has one.
    """
    return count - (count > 1)


cdef inline Followers without_last_boundary(Followers followers) noexcept nogil:
    """Correct the followers of the pattern #, read as <s>.

    The last # of the text opens no sentence, so the $ that follows it is not counted. A total of 1
    is already right, since only a textbook index has one.
    """
    if followers.total > 1:
        followers.total -= 1
        followers.once -= 1
        followers.occurrences -= 1
    return followers

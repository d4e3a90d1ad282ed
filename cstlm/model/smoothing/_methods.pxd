from cstlm.index._counts cimport Followers
from cstlm.succinct._words cimport u64

cdef enum:
    CONTEXT_CLASSES = 8


cdef struct Split:  # what one level does: p ← (count − taken + freed · p) / total
    double taken  # off the word's own count
    double freed  # for the level below
    double total


cdef struct Seen:  # what a method is told of one level
    u64 count                # of the word after the context
    const Followers* after   # the context's followers
    const double* discounts  # the level's D(0) to D(3+), for a method that has a table of them
    double outcomes          # σ


cdef class Method:
    cdef readonly double parameter  # 0 if it has none

    cdef Split split(self, const Seen* seen) noexcept nogil


cdef inline Split split_by_discounts(const Seen* seen) noexcept nogil:
    """Lines 18 to 22 of Algorithm 3. What is freed is the paper's γ."""
    cdef const double* of = seen.discounts
    cdef double freed = of[1] * seen.after.once + of[2] * seen.after.twice + of[3] * seen.after.more
    return Split(of[min(seen.count, <u64>3)], freed, seen.after.total)


cdef inline u64 follower_count(const Followers* after) noexcept nogil:
    """N1+(h •)."""
    return after.once + after.twice + after.more


cdef inline u64 context_class(const Followers* after) noexcept nogil:
    """By its followers (1, 2 or 3, 4 to 15, more), and whether it occurs twice for each of them."""
    cdef u64 followers = follower_count(after)
    cdef u64 breadth = (followers >= 2) + (followers >= 4) + (followers >= 16)
    return breadth + 4 * (after.occurrences >= 2 * followers)

# What a smoothing method is given and what it returns. The methods are in `_methods.pyx`.

from cstlm.index._counts cimport Followers
from cstlm.succinct._words cimport i64, u64

cdef enum:
    CONTEXT_CLASSES = 8  # the number of values of `context_class`
    DISCOUNT_SLOTS = 4   # the length of one set of discounts: D(0), D(1), D(2) and D(3+)


cdef struct LevelCounts:  # what a smoothing method is given for one level
    u64 count                   # c: the count of the word after the context
    const Followers* followers  # the counts of all the words that follow the context
    const double* discounts     # the level's D(0) to D(3+), for a method that estimates them
    double outcomes             # σ: the number of words that can be predicted


# How a level splits its total between its own counts and the level below:
#     p ← (count − discount + discounted_mass · p) / total
cdef struct Split:
    double discount         # D: what is subtracted from this word's count
    double discounted_mass  # γ: what the level below shares out; γ / total is the back-off weight
    double total            # d: the denominator


cdef class Method:
    cdef readonly double parameter  # 0 if the method has none

    cdef Split split(self, const LevelCounts* level) noexcept nogil


cdef inline double as_double(u64 count) noexcept nogil:
    """Convert a count by way of a signed integer, which takes fewer instructions on x86-64."""
    return <double><i64>count


cdef inline u64 follower_count(const Followers* followers) noexcept nogil:
    """Return N1+(h •), the number of distinct words that follow the context h."""
    return followers.once + followers.twice + followers.more


cdef inline u64 context_class(const Followers* followers) noexcept nogil:
    """Return the class of a context, which selects its tuned discounts.

    Classes 0 to 3 have 1, 2 or 3, 4 to 15, and 16 or more distinct followers. Classes 4 to 7 are
    the same, for contexts that occur at least twice as often as they have distinct followers.
    """
    cdef u64 distinct = follower_count(followers)
    # Comparisons are added up because this runs at every level, and branches would mispredict.
    cdef u64 breadth = (distinct >= 2) + (distinct >= 4) + (distinct >= 16)
    return breadth + 4 * (followers.occurrences >= 2 * distinct)

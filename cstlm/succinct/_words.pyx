"""The checks that validate stored arrays and Python's arguments before compiled code uses them.

Compiled code runs without Cython's bounds checks, unless it was built with CSTLM_CHECKED=1, which
BOUNDS_CHECKED reports. `_words.pxd` has the shared types and the operations on words.
"""

from cstlm.succinct.storage import MalformedError

BOUNDS_CHECKED = bool(CSTLM_BOUNDS_CHECKED)


cdef Words borrow(const u64[::1] array, u64 min_count) except *:
    """Return a view of `array`, which must be non-empty and hold at least `min_count` words.

    The caller must keep the array alive for as long as it uses the view.
    """
    require(<u64>array.shape[0] >= max(min_count, 1), "an array is shorter than its header says")
    return Words(&array[0], array.shape[0])


cdef int require(bint condition, str message) except -1:
    """Raise MalformedError unless `condition`, a fact about stored data, holds."""
    if not condition:
        raise MalformedError(message)
    return 0


cdef int check_position(u64 position, u64 count) except -1:
    """Raise IndexError unless `position` is below `count`."""
    if position >= count:
        raise IndexError(f"{position} is out of range: it must be below {count}")
    return 0

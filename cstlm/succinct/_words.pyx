"""The checks that stand between stored arrays, Python's arguments and compiled code."""

from cstlm.succinct.storage import MalformedError

BOUNDS_CHECKED = bool(CSTLM_BOUNDS_CHECKED)


cdef Words borrow(const u64[::1] array, u64 needed) except *:
    """Point at an array that must hold `needed` words, and never none."""
    require(<u64>array.shape[0] >= max(needed, 1), "an array is shorter than its header says")
    return Words(&array[0], array.shape[0])


cdef int require(bint condition, str fault) except -1:
    if not condition:
        raise MalformedError(fault)
    return 0


cdef int check_position(u64 position, u64 count) except -1:
    if position >= count:
        raise IndexError(f"{position} is out of range: it must be below {count}")
    return 0

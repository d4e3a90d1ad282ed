"""Adds scores to a running total, for `scores.py`. numpy would add them in another order."""


def add_in_order(double total, const double[:] terms):
    """Add the terms one at a time, so that rounding does not depend on where blocks end."""
    cdef Py_ssize_t index
    with nogil:
        for index in range(terms.shape[0]):
            total += terms[index]
    return total

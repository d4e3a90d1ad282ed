# The interface of `_follower_list.pyx`. `_next_words.pyx` fills in a list's shares.

from cstlm.index._fm_index cimport Fm
from cstlm.succinct._words cimport u32, u64


cdef class FollowerList:
    cdef u64 size             # the number of followers; each array has room for at least that many
    cdef u32[::1] symbol_of
    cdef u64[::1] first_rows  # Follower i has the rows from first_rows[i] to first_rows[i + 1].
    cdef double[::1] share_of
    cdef double[::1] sum_before  # the sum of the earlier shares, followed by the sum of all
    cdef readonly object symbols, shares  # `symbol_of` and `share_of`, once the list is finished
    cdef object _largest_first

    cdef int find_followers(self, const Fm* fm, u32 word, FollowerList shorter) except -1
    cdef int finish(self) except -1
    cdef double sum_up_to(self, u64 symbol) noexcept

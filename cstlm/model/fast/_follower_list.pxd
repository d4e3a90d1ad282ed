# The interface of `_follower_list.pyx`. `_next_words.pyx` fills in a list's shares.

from cstlm.index._fm_index cimport Rows
from cstlm.index._suffix_tree cimport SuffixTree
from cstlm.succinct._words cimport u32, u64

cdef enum:
    MAX_SHORT_CONTEXT = 8  # in symbols


cdef class FollowerList:
    cdef SuffixTree tree
    cdef u32 context[MAX_SHORT_CONTEXT]  # the context's symbols, if it is that short
    cdef u64 context_length
    cdef u64 size             # the number of followers; each array has room for at least that many
    cdef u64[::1] first_rows  # Follower i has the rows from first_rows[i] to first_rows[i + 1].
    cdef double[::1] share_of
    cdef double[::1] sum_before      # the sum of the earlier shares, followed by the sum of all
    cdef const u32[::1] symbol_of    # None until the symbols are needed
    cdef readonly object shares      # `share_of`, as an array
    cdef tuple known_leaders         # the result of an earlier call of `leaders`, or None

    cdef int find_rows(self, const u32* context, u64 length, Rows rows) except -1
    cdef int add_up(self) except -1
    cdef void rows_of_symbols(self, u64* symbols, u64 count) noexcept nogil
    cdef u64 count_before(self, u64 symbol) noexcept

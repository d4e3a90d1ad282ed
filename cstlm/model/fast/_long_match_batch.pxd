from cstlm.model.fast._batch_lookup cimport Memos
from cstlm.model.fast._level_batch cimport Job
from cstlm.succinct._buffer cimport Buffer
from cstlm.succinct._words cimport u64


cdef class Lanes:
    cdef Buffer words, old_groups, groups, queue, steps, lookups
    cdef u64[::1] memo_words
    cdef Memos memos
    cdef u64 steps_taken
    cdef bint gave_up

    cdef bint run(self, const Job* job) noexcept nogil

from cstlm.model.fast._batch cimport BatchScorer
from cstlm.model.fast._ngram_table cimport Ngram
from cstlm.succinct._words cimport u32, u64


cdef struct ContextSuffix:  # one end of a context
    Ngram gram
    u32 symbol  # its first


cdef class State:
    cdef object scorer  # that wrote it, or None
    cdef tuple saved    # the scorer's own Context; None where the links hold it
    cdef ContextSuffix* links    # [i]: its last i + 1 symbols
    cdef u64 length, capacity
    cdef u64 history    # the length of the sentence so far

    cdef int hold(self, const ContextSuffix* links, u64 length, u64 history) except -1
    cdef tuple context(self)


cdef int write_start(scorer, BatchScorer batch, State state, bint opens) except -1
cdef double score_word(
    scorer, BatchScorer batch, State before, u32 word, State after, u64* matched
) except? 1

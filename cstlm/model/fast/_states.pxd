# The State class, and the two calls that `model/_queries.pyx` makes on it. In both, `batch` is the
# scorer's BatchScorer, or None if it has none.

from cstlm.model.fast._batch cimport BatchScorer
from cstlm.model.fast._ngram_table cimport Ngram
from cstlm.succinct._words cimport u32, u64


cdef struct ContextSuffix:  # the last few symbols of a context
    Ngram gram
    u32 symbol  # the first of them


cdef class State:
    cdef object scorer         # the Scorer that wrote it, or None for a new state
    cdef tuple saved           # the scorer's SavedContext, or None if the fields below are in use
    cdef ContextSuffix* suffixes  # [i]: the context's last i + 1 symbols
    cdef u64 length, capacity  # of `suffixes`
    cdef u64 history           # the length of the sentence so far

    cdef int set_suffixes(self, const ContextSuffix* suffixes, u64 length, u64 history) except -1
    cdef tuple context(self)


cdef int write_start(scorer, BatchScorer batch, State state, bint bos) except -1
cdef double score_word(
    scorer, BatchScorer batch, State before, u32 word, State after, u64* matched
) except? 1

from cstlm.model.fast._level_batch cimport Job, Rounds
from cstlm.model.fast._long_match_batch cimport Lanes
from cstlm.model.fast._ngram_table cimport NgramSlots
from cstlm.model.smoothing._smoother cimport Smoother
from cstlm.succinct._buffer cimport Buffer
from cstlm.succinct._words cimport u64, u8


cdef class NgramTable:
    cdef NgramSlots table
    cdef u64[::1] words


cdef class Workspace:
    cdef Rounds rounds
    cdef Lanes lanes  # made when a match is first too long for the rounds
    cdef Buffer sentence, stretches
    cdef Job job      # the last sentence, with its results


cdef class BatchScorer:
    cdef Smoother smoother
    cdef int scanner_mode
    cdef bint fits_table  # its rows and symbols do
    cdef NgramTable with_counts, without_counts
    cdef u64 tokens       # that it has been given so far
    cdef list idle        # workspaces; the GIL makes taking and returning one atomic

    cdef NgramTable table_for(self, u64 tokens, bint matches_only=*)
    cdef Workspace workspace(self)
    cdef int run(self, Workspace workspace, const Job* job) except -1
    cdef int score_text(
        self, Workspace workspace, const u8* text, u64 size, bint opens, bint closes
    ) except -1

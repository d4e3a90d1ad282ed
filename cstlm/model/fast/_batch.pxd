# The classes of `_batch.pyx`. `_states.pyx` and `model/_queries.pyx` call them without Python.

from cstlm.model.fast._dispatch cimport Speedups
from cstlm.model.fast._level_batch cimport LevelBatch, TextJob
from cstlm.model.fast._long_match_batch cimport LongMatchBatch
from cstlm.model.fast._ngram_table cimport NgramSlots
from cstlm.model.smoothing._smoother cimport Smoother
from cstlm.succinct._buffer cimport Buffer
from cstlm.succinct._words cimport u64, u8


cdef class NgramTable:
    cdef NgramSlots slots
    cdef u64[::1] memory


cdef class Workspace:
    cdef LevelBatch level_batch
    cdef LongMatchBatch long_match_batch  # None until it is first needed
    cdef Buffer sentence                  # the arrays of `job`
    cdef Buffer long_matches              # the arrays of the job that gathers the long matches
    cdef TextJob job                      # the last sentence of `score_text`, with its results

    cdef int run_long_match_batch(self, const TextJob* job) except -1
    cdef int rescore_long_matches(self, const TextJob* job, Speedups speedups, u64 length) except -1


cdef class BatchScorer:
    cdef Smoother smoother
    cdef int scanner_mode
    cdef Speedups speedups
    cdef NgramTable scoring_table   # None until it is first needed
    cdef NgramTable matching_table  # the same, for jobs that want only matches; it has no counts
    cdef u64 tokens_seen            # the number of tokens that it has been given so far
    cdef list idle_workspaces       # The GIL makes taking one and returning one atomic.

    cdef NgramTable table_for(self, u64 tokens, bint matches_only=*)
    cdef Workspace take_workspace(self)
    cdef int run(self, Workspace workspace, const TextJob* job) except -1
    cdef int score_text(
        self, Workspace workspace, const u8* text, u64 size, bint bos, bint eos
    ) except -1

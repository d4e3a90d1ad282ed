# The data of `_long_match_batch.pyx`, whose docstring explains lanes, groups and folding.

from cstlm.index._fm_index cimport Fm, Rows
from cstlm.model.fast._batch_lookup cimport MemoTable
from cstlm.model.fast._level_batch cimport TextJob
from cstlm.model.smoothing._smoother cimport Probability, Smoothing
from cstlm.succinct._buffer cimport Buffer
from cstlm.succinct._words cimport i64, u32, u64

cdef enum:
    COARSE_BITS = 20  # the fractional bits of `LogWeight.coarse`
    FINE_BITS = 32    # the further ones in `LogWeight.fine`


cdef struct Lane:  # a range of the text, which is swept from right to left
    u64 first        # the first word that it scores; the words before are context
    u64 stop         # the position after the last
    u64 start        # the word at which its patterns now start
    u64 group_count  # its groups are stored together, with the shortest patterns first
    i64 step_budget  # the backward steps that it may still spend on branches of long matches


cdef struct LogWeight:  # a natural logarithm in fixed point, so that sums are exact
    i64 coarse
    i64 fine


cdef struct LaneWord:  # the results so far for one word
    Probability p
    LogWeight folded  # the weight of its folded levels, as a difference from the previous word's
    u64 matched       # the matched length; 0 if its lane was abandoned before it was finished


cdef struct LaneJob:  # what all the lanes of one job share
    const Smoothing* model
    const Fm* fm
    const u32* symbols
    LaneWord* words   # by position, with one more at the end
    MemoTable memos
    Rows* match_rows  # as in TextJob: NULL unless the job wants only matches


cdef class LongMatchBatch:
    cdef Buffer words               # of LaneWord
    cdef Buffer old_groups, groups  # of `PatternGroup`, before and after the lanes move left
    cdef Buffer queue               # of pointers to the groups that take a backward step
    cdef Buffer steps               # of PendingStep
    cdef Buffer lookups             # of CountRequest
    cdef u64[::1] memo_memory
    cdef MemoTable memos
    cdef u64 steps_taken            # backward steps, in all jobs so far
    cdef bint has_abandoned         # whether a lane of the current job was abandoned

    cdef bint run(self, const TextJob* job) noexcept nogil

# The interface of `_level_batch.pyx`, and the job that both batched versions take.

from cstlm.index._fm_index cimport Rows
from cstlm.model.fast._ngram_table cimport NgramSlots
from cstlm.model.smoothing._smoother cimport Smoothing
from cstlm.succinct._words cimport u32, u64


# A text, and the arrays for its results, which are indexed like `symbols`. A job either scores the
# text or only matches it, so one of `log10` and `match_rows` is NULL.
cdef struct TextJob:
    const Smoothing* model
    const u32* symbols
    u64 first         # the first symbol to score; those before it are only context
    u64 length
    double* log10
    u32* matched      # the matched lengths
    Rows* match_rows  # valid for each match that the next word does not extend


cdef class LevelBatch:
    cdef void* memory     # a ChunkMemory
    cdef u64 steps_taken  # backward steps, in all jobs so far

    cdef void run(self, const TextJob* job, const NgramSlots* table) noexcept nogil

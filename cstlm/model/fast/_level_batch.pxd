from cstlm.index._fm_index cimport Rows
from cstlm.model.fast._ngram_table cimport NgramSlots
from cstlm.model.smoothing._smoother cimport Smoothing
from cstlm.succinct._words cimport u32, u64


cdef struct Job:  # a text, and room for the results at each of its positions
    const Smoothing* model
    const u32* symbols
    u64 first   # the symbols before it are only context
    u64 length
    double* log10  # NULL if only matches are wanted
    u32* matched
    Rows* ends     # only then: of each match that the next word does not extend


cdef class Rounds:
    cdef void* memory
    cdef u64 steps_taken

    cdef void run(self, const Job* job, const NgramSlots* table) noexcept nogil

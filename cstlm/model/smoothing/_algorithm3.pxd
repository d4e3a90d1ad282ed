from cstlm.index._fm_index cimport Rows, Work
from cstlm.model.smoothing._level cimport LevelNote
from cstlm.model.smoothing._smoother cimport Probability, Smoothing
from cstlm.succinct._words cimport u32, u64


cdef struct Walk:
    const Smoothing* model
    const u32* symbols
    bint reuse
    bint use_cache
    Rows* previous  # [k]: the rows of the k symbols that end just before this word
    u64 known       # how many of those are filled in, the root's included
    Rows* current   # the same for the k symbols that end with this word
    Work work


cdef bint context_rows(Walk* walk, u64 position, u64 length, Rows* rows) noexcept nogil
cdef u64 probability_of_word(
    Walk* walk, u64 position, Probability* p, u32* matched, LevelNote* notes
) noexcept nogil

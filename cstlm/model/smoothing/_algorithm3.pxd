# The interface of `_algorithm3.pyx`. Its callers are `fast/_word_scorer.pyx`, which scores a text,
# and `fast/_saved_context.pyx`, which scores one word after a saved context.

from cstlm.index._fm_index cimport Rows, Work
from cstlm.model.smoothing._level cimport LevelNote
from cstlm.model.smoothing._smoother cimport Probability, Smoothing
from cstlm.succinct._words cimport u32, u64


cdef struct SlidingWindow:  # a text, and what Algorithm 3 carries from each word to the next
    const Smoothing* model
    const u32* symbols
    bint reuse          # whether to take the contexts from `previous` instead of searching
    bint use_cache      # whether to use the counts that Algorithm 2 precomputed
    Rows* previous      # [k]: the rows of the k symbols before this word; the paper's v(k)
    u64 previous_count  # how many of those are filled in, including the root at [0]
    Rows* current       # [k]: the rows of the k symbols that end with this word; v(k, full)
    Work work           # running totals, which the explorer shows


cdef u64 probability_of_word(
    SlidingWindow* window, u64 position, Probability* p, u32* matched, LevelNote* notes
) noexcept nogil

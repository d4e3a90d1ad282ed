from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport Cst
from cstlm.model.smoothing._smoother cimport Smoothing
from cstlm.succinct._words cimport u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

cdef enum:
    LONG_MATCH = 64  # from this length on, backward search is no longer the cheapest way


cdef struct Match:  # the longest end of some text that occurs in the corpus
    u64 length
    u64 end  # of a long one: the position in the corpus after one of its occurrences


cdef Match match_at(const Cst* cst, Rows rows, u64 length) noexcept nogil
cdef Match context_before(const Smoothing* model, const u32* symbols, u64 stop) noexcept nogil
cdef Match extended(const Cst* cst, Match context, const u32* word, Work* work) noexcept nogil
cdef Rows rows_of_end(
    const Cst* cst, Match match, const u32* stop, u64 length, Work* work
) noexcept nogil


cdef inline Match as_context(const Smoothing* model, Match match, u32 word) noexcept nogil:
    """What the next word may use of a match that ends with `word`. After </s> comes <s>."""
    cdef u64 length = 1 if word == BOUNDARY_SYMBOL else match.length
    return Match(min(length, model.order - 1), match.end)

# The interface of `_match.pyx`. A `stop` pointer points just past the last symbol of a text.

from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport Cst
from cstlm.model.fast._dispatch cimport LONG_MATCH
from cstlm.model.smoothing._smoother cimport Smoothing
from cstlm.succinct._words cimport u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


cdef struct Match:  # the longest suffix of some text that occurs in the corpus
    u64 length
    u64 end  # the corpus position just after one occurrence; 0 if it is shorter than LONG_MATCH


cdef Match match_from_suffixes(const Cst* cst, const Rows* suffix_rows, u64 matched) noexcept nogil
cdef Match context_before(const Smoothing* model, const u32* symbols, u64 stop) noexcept nogil
cdef Match extend_match(const Cst* cst, Match context, const u32* word, Work* work) noexcept nogil
cdef Rows rows_of_suffix(
    const Cst* cst, Match match, const u32* stop, u64 length, Work* work
) noexcept nogil


cdef inline Match as_context(const Smoothing* model, Match match, u32 word) noexcept nogil:
    """Return the next word's context, given a match that ends with `word`. </s> becomes <s>."""
    cdef u64 length = 1 if word == BOUNDARY_SYMBOL else match.length
    return Match(min(length, model.order - 1), match.end)

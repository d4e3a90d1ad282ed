# Backward search (section 3.1 of the paper) finds the rows of the suffix array whose suffixes start
# with a pattern. It reads the pattern from right to left, and needs only C and RANK on the BWT.
#
# The paper's interval [sp, ep] is closed. Rows is half-open, with start = sp and stop = ep + 1, so
# both ends follow the same rule. If RANK(BWT, i, c) counts the c's in the rows before row i:
#
#     start ← C[c] + RANK(BWT, start, c)
#     stop  ← C[c] + RANK(BWT, stop, c)
#
# The paper prints C[c + 1] in its second formula, which is a misprint.
#
# In Figure 2, `b` has the rows [6, 11). The BWT has no `a` before row 6 and three before row 11,
# and C[a] = 3, so `ab` has the rows [3, 6).

from cstlm.index._fm_index cimport Fm, FmIndex, Rows, Work, rows_of_symbol
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet_rank cimport wavelet_rank_range
from cstlm.succinct._words cimport u32, u64


cdef inline Rows backward_step(const Fm* fm, Rows rows, u32 symbol, Work* work) noexcept nogil:
    """Return the rows of the pattern cα, where c is `symbol` and `rows` are the rows of α."""
    work.steps += 1
    # An unknown symbol has no rows. If α is empty, C alone gives the answer.
    if symbol >= fm.symbols or rows.stop - rows.start == fm.length:
        return rows_of_symbol(fm, symbol)
    wavelet_rank_range(fm.bwt, symbol, &rows.start, &rows.stop, &work.ranks)  # RANK at both ends
    cdef u64 first_row = packed_at(&fm.first_rows, symbol)  # C[c]
    return Rows(first_row + rows.start, first_row + rows.stop)


cdef inline Rows backward_search(FmIndex index, pattern) except *:
    """Return the rows of a sequence of symbols. The range is empty if the pattern never occurs."""
    cdef Rows rows = Rows(0, index.fm.length)  # Every suffix starts with the empty pattern.
    cdef Work work = Work(0, 0, 0, 0)
    cdef Py_ssize_t j
    for j in reversed(range(len(pattern))):
        if rows.start >= rows.stop:
            break
        index.checked_rows(rows.start, rows.stop)  # Only a damaged index fails this check.
        rows = backward_step(&index.fm, rows, pattern[j], &work)
    return rows

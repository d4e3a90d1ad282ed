from cstlm.index._fm_index cimport Fm, Rows, Work, rows_of_symbol
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet cimport wavelet_rank_range
from cstlm.succinct._words cimport u32, u64


cdef inline Rows backward_step(const Fm* fm, Rows rows, u32 symbol, Work* work) noexcept nogil:
    """From the rows of a pattern α to those of `symbol` α (paper, section 3.1).

    Each end becomes C[symbol] + the occurrences of `symbol` in the BWT before that end.
    """
    work.steps += 1
    if symbol >= fm.symbols or rows.stop - rows.start == fm.length:
        return rows_of_symbol(fm, symbol)
    wavelet_rank_range(fm.bwt, symbol, &rows.start, &rows.stop, &work.ranks)
    cdef u64 first_row = packed_at(&fm.first_rows, symbol)
    return Rows(first_row + rows.start, first_row + rows.stop)

"""The FM-index: backward search, and the text and suffix array recovered from samples.

After Ferragina and Manzini (2000). Locating a row, or reaching a text position, takes fewer than
SAMPLE_STEP steps of the LF mapping.
"""

import numpy as np

from cstlm.index._backward_search cimport backward_step
from cstlm.succinct._packed cimport open_packed, packed_count_up_to
from cstlm.succinct._rrr cimport open_rrr, rrr_bit_and_rank
from cstlm.succinct._wavelet cimport wavelet_access
from cstlm.succinct._words cimport bounded, check_position, require
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL, END_SYMBOL

POSITIONS_A_SAMPLE = SAMPLE_STEP


cdef inline u32 step_left(const Fm* fm, u64* row) noexcept nogil:
    """The LF mapping: move to the suffix one symbol longer, and return that symbol."""
    cdef u64 rank
    cdef u32 symbol = wavelet_access(fm.bwt, row[0], &rank)
    row[0] = bounded(packed_at(&fm.first_rows, symbol) + rank, fm.length)
    return symbol


cdef u64 locate(const Fm* fm, u64 row) noexcept nogil:
    cdef u64 steps = 0, sample
    while not rrr_bit_and_rank(&fm.is_sampled, row, &sample) and steps < SAMPLE_STEP:
        step_left(fm, &row)
        steps += 1
    return bounded(packed_at(&fm.sampled_positions, sample) * SAMPLE_STEP + steps, fm.length)


cdef u64 row_of_position(const Fm* fm, u64 position) noexcept nogil:
    """The inverse SA. A position past the text's end counts as that of $."""
    position = min(position, fm.length - 1)
    cdef u64 sample = (position + SAMPLE_STEP - 1) // SAMPLE_STEP
    cdef u64 known = fm.length - 1, row = 0  # the last suffix, $, is the first row
    if sample * SAMPLE_STEP < fm.length:
        known, row = sample * SAMPLE_STEP, bounded(packed_at(&fm.sampled_rows, sample), fm.length)
    while known > position:
        step_left(fm, &row)
        known -= 1
    return row


cdef u32 symbol_at(const Fm* fm, u64 position) noexcept nogil:
    if position >= fm.length - 1:
        return END_SYMBOL
    cdef u64 row = row_of_position(fm, position + 1)
    return step_left(fm, &row)


cdef class FmIndex:
    def __cinit__(self, bwt_parts, sample_parts):
        self.bwt = WaveletTree(bwt_parts["wavelet"])
        cdef Fm* fm = &self.fm
        fm.bwt = &self.bwt.tree
        fm.length, fm.symbols = fm.bwt.length, fm.bwt.symbols
        fm.first_rows = open_packed(bwt_parts["first_rows"], fm.symbols + 1)
        fm.is_sampled = open_rrr(sample_parts["is_sampled"])
        require(
            fm.symbols <= fm.length == fm.is_sampled.length
            and packed_at(&fm.first_rows, fm.symbols) == fm.length,
            "the parts of the FM-index differ in length",
        )
        cdef u64 samples = (fm.length + SAMPLE_STEP - 1) // SAMPLE_STEP
        fm.sampled_positions = open_packed(sample_parts["positions"], samples)
        fm.sampled_rows = open_packed(sample_parts["rows"], samples)
        self.parts = bwt_parts, sample_parts

    def __len__(self):
        return self.fm.length

    cdef Rows checked_rows(self, u64 start, u64 stop) except *:
        self.bwt.check_range(start, stop)
        return Rows(start, stop)

    def first_row(self, u64 symbol):
        """C[symbol]."""
        check_position(symbol, self.fm.symbols + 1)
        return packed_at(&self.fm.first_rows, symbol)

    def frequencies(self, u64 start, u64 stop):
        """How often each symbol from `start` to `stop` occurs in the text."""
        check_position(stop, self.fm.symbols + 1)
        check_position(start, stop + 1)
        counts = np.empty(stop - start, np.uint64)
        cdef u64[::1] found = counts
        cdef u64 symbol
        cdef Rows rows
        with nogil:
            for symbol in range(start, stop):
                rows = rows_of_symbol(&self.fm, symbol)
                found[symbol - start] = rows.stop - rows.start
        return counts

    def first_symbol(self, u64 row):
        """The symbol that a row's suffix starts with."""
        check_position(row, self.fm.length)
        return bounded(packed_count_up_to(&self.fm.first_rows, row) - 1, self.fm.symbols)

    def step(self, u64 start, u64 stop, u32 symbol):
        """One backward step from a range of rows."""
        cdef Work work = Work(0, 0, 0, 0)
        cdef Rows rows = backward_step(&self.fm, self.checked_rows(start, stop), symbol, &work)
        return rows.start, rows.stop

    def search(self, symbols):
        """The rows that start with a pattern; an empty range if there are none."""
        start, stop = 0, self.fm.length
        for symbol in reversed(symbols):
            if start < stop:
                start, stop = self.step(start, stop, symbol)
        return start, stop

    def last_to_first(self, u64 row):
        """BWT[row], and the row of the suffix that starts with that very symbol."""
        check_position(row, self.fm.length)
        symbol = step_left(&self.fm, &row)
        return symbol, row

    def locate(self, u64 row):
        """SA[row]."""
        check_position(row, self.fm.length)
        return locate(&self.fm, row)

    def locate_all(self, u64 start, u64 stop):
        """SA for a range of rows."""
        cdef Rows rows = self.checked_rows(start, stop)
        positions = np.empty(stop - start, np.uint64)
        cdef u64[::1] found = positions
        cdef u64 row
        with nogil:
            for row in range(rows.start, rows.stop):
                found[row - start] = locate(&self.fm, row)
        return positions

    def rows_of(self, u64 start, u64 stop):
        """The inverse SA for a stretch of the text."""
        self.checked_rows(start, stop)
        check_position(start, stop)
        rows = np.empty(stop - start, np.uint64)
        cdef u64[::1] found = rows
        cdef u64 row, position
        with nogil:
            row = row_of_position(&self.fm, stop - 1)
            for position in reversed(range(stop - start)):
                found[position] = row
                step_left(&self.fm, &row)
        return rows

    def row_of(self, u64 position):
        """The inverse SA."""
        check_position(position, self.fm.length)
        return row_of_position(&self.fm, position)

    def ngram_frequencies(self, const u32[::1] symbols, u64 longest):
        """[position, k − 1]: of the k-gram that ends there, or 0 if it crosses a boundary."""
        results = np.zeros((symbols.shape[0], longest), np.uint32)
        cdef u32[:, ::1] found = results
        cdef Work work = Work(0, 0, 0, 0)
        cdef Rows rows
        cdef u64 position, k
        with nogil:
            for position in range(<u64>symbols.shape[0]):
                rows = Rows(0, self.fm.length)
                for k in range(min(longest, position + 1)):
                    rows = backward_step(&self.fm, rows, symbols[position - k], &work)
                    if rows.start >= rows.stop:
                        break
                    found[position, k] = min(rows.stop - rows.start, <u64>0xFFFFFFFFU)
                    if k and symbols[position - k] == BOUNDARY_SYMBOL:
                        break
        return results

    def extract(self, u64 start, u64 stop):
        """The text from `start` to `stop`, or to its end."""
        stop = min(stop, self.fm.length)
        check_position(start, stop + 1)
        symbols = np.full(stop - start, END_SYMBOL, np.uint32)
        cdef u32[::1] text = symbols
        cdef u64 position = min(stop, self.fm.length - 1), row
        with nogil:
            row = row_of_position(&self.fm, position)
            while position > start:
                position -= 1
                text[position - start] = step_left(&self.fm, &row)
        return symbols.tolist()

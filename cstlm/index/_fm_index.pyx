"""The FM-index, which replaces both the text and its suffix array (SA).

Purpose: find the rows of the suffix array that start with a pattern (`_backward_search.pxd`),
convert between rows and text positions, and read back any part of the text.

Space: for a text of n symbols, the Burrows-Wheeler transform (BWT) is kept in a Huffman-shaped
wavelet tree, which takes about n·H₀ bits plus its rank counters. H₀ is the entropy of the symbol
frequencies. SA and its inverse are kept only for every 32nd text position (SAMPLE_STEP). They take
about 2·(n / 32)·log₂ n bits, plus a compressed bit vector that marks the sampled rows.

Cost: a backward step takes two ranks for each bit of the symbol's code word, however long the text
is. A step of the LF mapping walks down the wavelet tree once. Locating a row, or reaching a text
position, takes fewer than SAMPLE_STEP such steps, and each further symbol of text takes one.

Source: Ferragina and Manzini (2000). Section 3.1 of the paper summarises it.
"""

import numpy as np

from cstlm.index._backward_search cimport backward_search, backward_step
from cstlm.succinct._packed cimport open_packed, packed_count_up_to
from cstlm.succinct._rrr cimport open_rrr, rrr_bit_and_rank
from cstlm.succinct._wavelet cimport wavelet_access
from cstlm.succinct._words cimport bounded, check_position, require
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL, END_SYMBOL

POSITIONS_PER_SAMPLE = SAMPLE_STEP


cdef inline bint is_textbook(const Fm* fm) noexcept nogil:
    """Return whether the text ends with its only boundary, and has no end symbol (textbook.py)."""
    return packed_at(&fm.first_rows, BOUNDARY_SYMBOL) == 0


cdef inline u32 lf_step(const Fm* fm, u64* row) noexcept nogil:
    """Apply the LF mapping: move `row` to the suffix that starts one symbol earlier in the text.

    Return that symbol, which is the BWT entry of the old row.
    """
    cdef u64 rank
    cdef u32 symbol = wavelet_access(fm.bwt, row[0], &rank)
    row[0] = bounded(packed_at(&fm.first_rows, symbol) + rank, fm.length)
    return symbol


cdef u64 locate(const Fm* fm, u64 row) noexcept nogil:
    """Return SA[row], by walking left through the text until a sampled position is reached."""
    cdef u64 steps = 0, sample
    while not rrr_bit_and_rank(&fm.is_sampled, row, &sample) and steps < SAMPLE_STEP:
        lf_step(fm, &row)
        steps += 1
    return bounded(packed_at(&fm.sampled_positions, sample) * SAMPLE_STEP + steps, fm.length)


cdef u64 row_of_position(const Fm* fm, u64 position) noexcept nogil:
    """Return the row of the suffix at a text position, by walking left from the next sample.

    This is the inverse SA. A position past the end of the text is treated as the position of $,
    except in a textbook index, where it wraps around to the start.
    """
    if position >= fm.length:
        position = position % fm.length if is_textbook(fm) else fm.length - 1
    cdef u64 sample = (position + SAMPLE_STEP - 1) // SAMPLE_STEP
    # If no sample follows, start from the last suffix, $, which is always in row 0.
    cdef u64 current = fm.length - 1, row = 0
    if sample * SAMPLE_STEP < fm.length:
        current = sample * SAMPLE_STEP
        row = bounded(packed_at(&fm.sampled_rows, sample), fm.length)
    while current > position:
        lf_step(fm, &row)
        current -= 1
    return row


cdef u32 symbol_at(const Fm* fm, u64 position) noexcept nogil:
    """Return the symbol at a text position. `row_of_position` says what lies past the end."""
    if position >= fm.length - 1 and not is_textbook(fm):
        return END_SYMBOL
    cdef u64 row = row_of_position(fm, position + 1)
    return lf_step(fm, &row)


cdef class FmIndex:
    """The owner of an `Fm`, with checked methods for Python. All ranges are half-open."""

    def __cinit__(self, bwt_parts, sample_parts):
        self.bwt = WaveletTree(bwt_parts["wavelet"])
        cdef Fm* fm = &self.fm
        fm.bwt = &self.bwt.tree
        fm.length, fm.symbols = fm.bwt.length, fm.bwt.symbols
        fm.first_rows = open_packed(bwt_parts["first_rows"], fm.symbols + 1)
        fm.is_sampled = open_rrr(sample_parts["is_sampled"])
        require(
            BOUNDARY_SYMBOL < fm.symbols <= fm.length + is_textbook(fm)
            and fm.length == fm.is_sampled.length
            and packed_at(&fm.first_rows, fm.symbols) == fm.length,
            "the parts of the FM-index differ in length",
        )
        cdef u64 samples = (fm.length + SAMPLE_STEP - 1) // SAMPLE_STEP
        fm.sampled_positions = open_packed(sample_parts["positions"], samples)
        fm.sampled_rows = open_packed(sample_parts["rows"], samples)
        self.parts = bwt_parts, sample_parts

    def __len__(self):
        return self.fm.length

    @property
    def is_textbook(self):
        return is_textbook(&self.fm)

    cdef Rows checked_rows(self, u64 start, u64 stop) except *:
        """Return a range as Rows, or raise an error if it is not inside the index."""
        self.bwt.check_range(start, stop)
        return Rows(start, stop)

    def first_row(self, u64 symbol):
        """Return C[symbol], the first row that starts with `symbol`."""
        check_position(symbol, self.fm.symbols + 1)
        return packed_at(&self.fm.first_rows, symbol)

    def frequencies(self, u64 start, u64 stop):
        """Return how often each symbol from `start` to `stop` occurs in the text."""
        check_position(stop, self.fm.symbols + 1)
        check_position(start, stop + 1)
        counts = np.empty(stop - start, np.uint64)
        cdef u64[::1] output = counts
        cdef u64 symbol
        cdef Rows rows
        with nogil:
            for symbol in range(start, stop):
                rows = rows_of_symbol(&self.fm, symbol)
                output[symbol - start] = rows.stop - rows.start
        return counts

    def first_symbol(self, u64 row):
        """Return the first symbol of a row's suffix."""
        check_position(row, self.fm.length)
        return bounded(packed_count_up_to(&self.fm.first_rows, row) - 1, self.fm.symbols)

    def step(self, u64 start, u64 stop, u32 symbol):
        """Take one backward step from a range of rows, and return the new range."""
        cdef Work work = Work(0, 0, 0, 0)
        if symbol == END_SYMBOL and is_textbook(&self.fm):
            return 0, 0
        cdef Rows rows = backward_step(&self.fm, self.checked_rows(start, stop), symbol, &work)
        return rows.start, rows.stop

    def search(self, symbols):
        """Return the range of rows that start with a pattern. It is empty if there are none."""
        cdef Rows rows = backward_search(self, symbols)
        return rows.start, rows.stop

    def last_to_first(self, u64 row):
        """Return BWT[row] and LF(row), the row of the suffix that starts one symbol earlier."""
        check_position(row, self.fm.length)
        symbol = lf_step(&self.fm, &row)
        return symbol, row

    def locate(self, u64 row):
        """Return SA[row], the text position of a row's suffix."""
        check_position(row, self.fm.length)
        return locate(&self.fm, row)

    def locate_all(self, u64 start, u64 stop):
        """Return the text position of each row in a range."""
        cdef Rows rows = self.checked_rows(start, stop)
        positions = np.empty(stop - start, np.uint64)
        cdef u64[::1] output = positions
        cdef u64 row
        with nogil:
            for row in range(rows.start, rows.stop):
                output[row - start] = locate(&self.fm, row)
        return positions

    def row_of(self, u64 position):
        """Return the row of the suffix at a text position (the inverse SA)."""
        check_position(position, self.fm.length)
        return row_of_position(&self.fm, position)

    def ngram_frequencies(self, const u32[::1] symbols, u64 max_length):
        """Return the corpus frequency of each n-gram in `symbols`, up to `max_length`.

        Entry [position, k − 1] is for the k-gram that ends at that position. It is 0 if the k-gram
        crosses a sentence boundary, and is capped at 2³² − 1.
        """
        results = np.zeros((symbols.shape[0], max_length), np.uint32)
        cdef u32[:, ::1] output = results
        cdef Work work = Work(0, 0, 0, 0)
        cdef Rows rows
        cdef u64 position, k
        with nogil:
            for position in range(<u64>symbols.shape[0]):
                rows = Rows(0, self.fm.length)
                for k in range(min(max_length, position + 1)):
                    rows = backward_step(&self.fm, rows, symbols[position - k], &work)
                    if rows.start >= rows.stop:
                        break
                    output[position, k] = min(rows.stop - rows.start, <u64>0xFFFFFFFFU)
                    if k and symbols[position - k] == BOUNDARY_SYMBOL:
                        break
        return results

    def extract(self, u64 start, u64 stop):
        """Return the symbols of the text from `start` to `stop`, or to the end of the text."""
        stop = min(stop, self.fm.length)
        check_position(start, stop + 1)
        symbols = np.full(stop - start, self.first_symbol(0), np.uint32)  # the last symbol
        cdef u32[::1] text = symbols
        cdef u64 position = min(stop, self.fm.length - 1), row
        with nogil:
            row = row_of_position(&self.fm, position)
            while position > start:
                position -= 1
                text[position - start] = lf_step(&self.fm, &row)
        return symbols.tolist()

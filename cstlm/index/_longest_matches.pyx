"""Finds the longest match with the corpus that starts at each position of a text.

These lengths are known as matching statistics. The text is read from right to left, with one
backward step for each symbol. When a step fails, the match is cut back to its parent in the suffix
tree and the step is tried again. A step adds one symbol and a cut removes at least one, so the
whole text takes a linear number of operations.

Unlike the n-grams that scoring looks up, a match may continue across sentence boundaries.
"""

import numpy as np

from cstlm.index._backward_search cimport backward_step
from cstlm.index._fm_index cimport Rows, Work
from cstlm.index._suffix_tree cimport Cst, SuffixTree, inner_depth, node_of, rows_of_prefix
from cstlm.succinct._parentheses cimport ancestor_of, leaves_before, node_end
from cstlm.succinct._words cimport i64, u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


cdef struct TextMatch:  # the first `length` symbols of some part of the text
    u64 length
    Rows rows


cdef inline TextMatch empty_match(const Cst* cst) noexcept nogil:
    return TextMatch(0, Rows(0, cst.fm.length))


cdef TextMatch cut_back(const Cst* cst, TextMatch match, const u32* text) noexcept nogil:
    """Return the longest prefix of a match that has more rows and does not end with a boundary."""
    if match.length == 1:
        return empty_match(cst)
    cdef u64 parent = ancestor_of(cst.shape, node_of(cst, match.rows).position, 1)
    cdef Rows rows = Rows(
        leaves_before(cst.shape, parent), leaves_before(cst.shape, node_end(cst.shape, parent))
    )
    if not rows.start < rows.stop <= cst.fm.length:  # Only a damaged index fails this check.
        return empty_match(cst)
    cdef u64 length = min(inner_depth(cst, node_of(cst, rows), rows), match.length - 1)
    if length and text[length - 1] == BOUNDARY_SYMBOL:
        length -= 1
        rows = rows_of_prefix(cst, rows.start, length)
    return TextMatch(length, rows) if length else empty_match(cst)


cdef TextMatch prepend_symbol(const Cst* cst, TextMatch match, const u32* text) noexcept nogil:
    """Return the longest match that starts at text[0], given the one that starts at text[1]."""
    cdef Work work = Work(0, 0, 0, 0)
    cdef Rows rows
    if text[0] >= cst.fm.symbols:
        return empty_match(cst)
    while match.length or text[0] != BOUNDARY_SYMBOL:
        rows = backward_step(cst.fm, match.rows, text[0], &work)
        if rows.start < rows.stop <= cst.fm.length:
            return TextMatch(match.length + 1, rows)
        if not match.length:
            break
        match = cut_back(cst, match, text + 1)
    return match


def longest_matches(SuffixTree tree not None, const u32[::1] symbols):
    """Return the length, frequency and first row of the longest match at each position.

    A match may contain sentence boundaries, but never ends with one. A symbol that is not in the
    corpus has a match of length 0.
    """
    columns = np.empty((3, symbols.shape[0]), np.int64)
    cdef i64[::1] lengths = columns[0], frequencies = columns[1], first_rows = columns[2]
    cdef TextMatch match = empty_match(&tree.cst)
    cdef Py_ssize_t start
    # A textbook index has one sentence, and a match must not run from its end around to its start.
    cdef bint stops_at_boundary = tree.fm.is_textbook
    with nogil:
        for start in range(symbols.shape[0] - 1, -1, -1):
            if stops_at_boundary and symbols[start] == BOUNDARY_SYMBOL:
                match = empty_match(&tree.cst)
            match = prepend_symbol(&tree.cst, match, &symbols[start])
            lengths[start] = match.length
            frequencies[start] = match.rows.stop - match.rows.start
            first_rows[start] = match.rows.start
    return columns

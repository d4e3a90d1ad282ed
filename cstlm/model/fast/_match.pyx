"""The longest match of a text with the corpus, followed from left to right.

Backward search takes a step for each symbol of a match, and starts again for each word. To avoid
that, a long match remembers one position where it occurs. Any suffix of the match is then an
ancestor of one known leaf, and the next word is usually the one that follows that position. Both
take O(log² n) to find, whatever the length.

The result must equal that of a fresh backward search, which
`test_generating_follows_the_match_as_a_fresh_search_would` checks.
"""

from cstlm.index._backward_search cimport backward_step
from cstlm.index._fm_index cimport locate, row_of_position, symbol_at
from cstlm.index._suffix_tree cimport rows_of_prefix
from cstlm.model.smoothing._smoother cimport Smoother
from cstlm.succinct._words cimport NOWHERE, check_position


cdef Match match_at(const Cst* cst, Rows rows, u64 length) noexcept nogil:
    """Return the Match of a pattern that has these rows and this length.

    It takes the middle row, since in a run of repeats that occurrence is far from either end.
    """
    if length < LONG_MATCH:
        return Match(length, 0)
    return Match(length, locate(cst.fm, (rows.start + rows.stop) // 2) + length)


cdef Match match_from_suffixes(const Cst* cst, const Rows* suffix_rows, u64 matched) noexcept nogil:
    """Return the Match of a word that Algorithm 3 has scored, from the rows that it left."""
    if suffix_rows[1].start >= suffix_rows[1].stop:  # `matched` is 1 even for an unknown word.
        return Match(0, 0)
    return match_at(cst, suffix_rows[matched], matched)


cdef Match search_afresh(
    const Cst* cst, const u32* stop, u64 max_length, Work* work
) noexcept nogil:
    """Return the match of up to `max_length` symbols before `stop`, by backward search."""
    cdef Rows rows = Rows(0, cst.fm.length), longer
    cdef u64 length = 0
    while length < max_length:
        longer = backward_step(cst.fm, rows, (stop - length - 1)[0], work)
        if longer.start >= longer.stop:
            break
        rows = longer
        length += 1
    return match_at(cst, rows, length)


cdef Match context_before(const Smoothing* model, const u32* symbols, u64 stop) noexcept nogil:
    """Return the context of the word at position `stop`, with a backward step for each symbol."""
    cdef Work work = Work(0, 0, 0, 0)
    cdef u64 max_length = 0
    while max_length < min(stop, model.order - 1):
        max_length += 1
        if symbols[stop - max_length] == BOUNDARY_SYMBOL:
            break
    return search_afresh(model.cst, symbols + stop, max_length, &work)


cdef Rows rows_of_suffix(
    const Cst* cst, Match match, const u32* stop, u64 length, Work* work
) noexcept nogil:
    """Return the rows of the last `length` symbols of a match that ends before `stop`."""
    cdef Rows rows = Rows(0, cst.fm.length)
    cdef u64 done
    if length >= LONG_MATCH:
        return rows_of_prefix(cst, row_of_position(cst.fm, match.end - length), length)
    for done in range(length):
        rows = backward_step(cst.fm, rows, (stop - done - 1)[0], work)
    return rows


cdef u64 find_occurrence(
    const Cst* cst, Match context, const u32* word, u64 length, Work* work
) noexcept nogil:
    """Return where the context's last `length` symbols and then the word end in the corpus.

    Return NOWHERE if they do not occur.
    """
    cdef Rows rows = rows_of_suffix(cst, context, word, length, work)
    cdef u64 row, position
    cdef u32 follower
    while rows.start < rows.stop:  # Binary search, since the rows are sorted by what follows.
        row = rows.start + (rows.stop - rows.start) // 2
        position = locate(cst.fm, row) + length
        follower = symbol_at(cst.fm, position)
        if follower == word[0]:
            return position + 1
        rows = Rows(row + 1, rows.stop) if follower < word[0] else Rows(rows.start, row)
    return NOWHERE


cdef Match extend_match(const Cst* cst, Match context, const u32* word, Work* work) noexcept nogil:
    """Return the match that ends with `word`, given the match of the symbols before it."""
    if context.length < LONG_MATCH:
        return search_afresh(cst, word + 1, context.length + 1, work)
    if symbol_at(cst.fm, context.end) == word[0]:
        return Match(context.length + 1, context.end + 1)
    cdef Match best = search_afresh(cst, word + 1, LONG_MATCH, work)
    if best.length < LONG_MATCH:
        return best
    # Usually the match is only a little shorter, so search down from the longest possible length,
    # in strides that double.
    cdef u64 too_long = context.length + 2, stride = 1, length, end
    while best.length + 1 < too_long:
        length = too_long - min(stride, (too_long - best.length) // 2)
        end = find_occurrence(cst, context, word, length - 1, work)
        if end == NOWHERE:
            too_long = length
            stride *= 2
        else:
            best = Match(length, end)
    return best


def longest_context(Smoother smoother not None, const u32[::1] symbols):
    """Return the (length, end) of the Match that is the context of the word after `symbols`."""
    cdef Match context = Match(0, 0)
    if symbols.shape[0]:
        with nogil:
            context = context_before(&smoother.model, &symbols[0], symbols.shape[0])
    return context.length, context.end


def next_context(Smoother smoother not None, const u32[::1] symbols, u64 length, u64 end):
    """Return what `longest_context` would, given its result for all the symbols but the last."""
    check_position(length, symbols.shape[0])
    cdef const u32* word = &symbols[symbols.shape[0] - 1]
    cdef Work work = Work(0, 0, 0, 0)
    cdef Match match = extend_match(smoother.model.cst, Match(length, end), word, &work)
    match = as_context(&smoother.model, match, word[0])
    return match.length, match.end

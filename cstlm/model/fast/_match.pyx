"""The longest match of a text with the corpus, followed from left to right.

Backward search takes a step for each symbol of a match, and starts again for each word. So a long
match remembers one place where it occurs. The rows of any end of it are then an ancestor of one
leaf, and the next word is usually the one that stands at that place. Either costs O(log² n),
whatever the length.
"""

from cstlm.index._fm_index cimport backward_step, locate, row_of_position, symbol_at
from cstlm.index._suffix_tree cimport rows_of_prefix
from cstlm.model.smoothing._smoother cimport Smoother
from cstlm.succinct._words cimport NOWHERE, check_position


cdef Match match_at(const Cst* cst, Rows rows, u64 length) noexcept nogil:
    """Of a pattern that has these rows. In a run, the middle row is far from either end."""
    if length < LONG_MATCH:
        return Match(length, 0)
    return Match(length, locate(cst.fm, (rows.start + rows.stop) // 2) + length)


cdef Match search(const Cst* cst, const u32* stop, u64 longest, Work* work) noexcept nogil:
    """By backward search, among the `longest` symbols before `stop`."""
    cdef Rows rows = Rows(0, cst.fm.length), longer
    cdef u64 length = 0
    while length < longest:
        longer = backward_step(cst.fm, rows, (stop - length - 1)[0], work)
        if longer.start >= longer.stop:
            break
        rows = longer
        length += 1
    return match_at(cst, rows, length)


cdef Match context_before(const Smoothing* model, const u32* symbols, u64 stop) noexcept nogil:
    """The context of the word at `stop`, found afresh: a step for each of its symbols."""
    cdef Work work = Work(0, 0, 0, 0)
    cdef u64 longest = 0
    while longest < min(stop, model.order - 1):
        longest += 1
        if symbols[stop - longest] == BOUNDARY_SYMBOL:
            break
    return search(model.cst, symbols + stop, longest, &work)


cdef Rows rows_of_end(
    const Cst* cst, Match match, const u32* stop, u64 length, Work* work
) noexcept nogil:
    """The rows of the last `length` symbols of a match, which ends before `stop`."""
    cdef Rows rows = Rows(0, cst.fm.length)
    cdef u64 taken
    if length >= LONG_MATCH:
        return rows_of_prefix(cst, row_of_position(cst.fm, match.end - length), length)
    for taken in range(length):
        rows = backward_step(cst.fm, rows, (stop - taken - 1)[0], work)
    return rows


cdef u64 end_with_word(
    const Cst* cst, Match context, const u32* word, u64 length, Work* work
) noexcept nogil:
    """Where the context's last `length` symbols and the word end in the corpus, or NOWHERE."""
    cdef Rows rows = rows_of_end(cst, context, word, length, work)
    cdef u64 row, position
    cdef u32 follower
    while rows.start < rows.stop:  # they are sorted by what follows
        row = rows.start + (rows.stop - rows.start) // 2
        position = locate(cst.fm, row) + length
        follower = symbol_at(cst.fm, position)
        if follower == word[0]:
            return position + 1
        rows = Rows(row + 1, rows.stop) if follower < word[0] else Rows(rows.start, row)
    return NOWHERE


cdef Match extended(const Cst* cst, Match context, const u32* word, Work* work) noexcept nogil:
    """The match that ends with a word, from that of the symbols before it."""
    if context.length < LONG_MATCH:
        return search(cst, word + 1, context.length + 1, work)
    if symbol_at(cst.fm, context.end) == word[0]:
        return Match(context.length + 1, context.end + 1)
    cdef Match found = search(cst, word + 1, LONG_MATCH, work)
    if found.length < LONG_MATCH:
        return found
    # Most often little is lost, so try the longest first, in strides that double.
    cdef u64 too_long = context.length + 2, stride = 1, length, end
    while found.length + 1 < too_long:
        length = too_long - min(stride, (too_long - found.length) // 2)
        end = end_with_word(cst, context, word, length - 1, work)
        if end == NOWHERE:
            too_long = length
            stride *= 2
        else:
            found = Match(length, end)
    return found


def longest_context(Smoother smoother not None, const u32[::1] symbols):
    """The context of the word after these symbols, as a Match's (length, end)."""
    cdef Match context = Match(0, 0)
    if symbols.shape[0]:
        with nogil:
            context = context_before(&smoother.model, &symbols[0], symbols.shape[0])
    return context.length, context.end


def next_context(Smoother smoother not None, const u32[::1] symbols, u64 length, u64 end):
    """As `longest_context`, given that of all the symbols but the last."""
    check_position(length, symbols.shape[0])
    cdef const u32* word = &symbols[symbols.shape[0] - 1]
    cdef Work work = Work(0, 0, 0, 0)
    cdef Match match = extended(smoother.model.cst, Match(length, end), word, &work)
    match = as_context(&smoother.model, match, word[0])
    return match.length, match.end

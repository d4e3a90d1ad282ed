"""Algorithm 3 as the paper writes it: one word at a time, one level at a time.

It can note what it did at each level, which is all that the explorer shows of a probability.
`_batch.pyx` gives the same numbers faster, and so does `_top_down.pyx` after a long match.
"""

from cstlm.index._fm_index cimport backward_step
from cstlm.model.smoothing._level cimport Level, count_level, is_empty
from cstlm.model.smoothing._smoother cimport interpolate, log10_of
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


cdef bint context_rows(Walk* walk, u64 position, u64 length, Rows* rows) noexcept nogil:
    """Lines 6 and 7: grow `rows` to a context of `length` symbols. False if there is none."""
    if length > position or length > 1 and walk.symbols[position - length + 1] == BOUNDARY_SYMBOL:
        return False
    if not walk.reuse:
        rows[0] = backward_step(
            walk.model.cst.fm, rows[0], walk.symbols[position - length], &walk.work
        )
    elif length < walk.known:
        rows[0] = walk.previous[length]
    else:
        return False
    return not is_empty(rows[0])


cdef u64 probability_of_word(
    Walk* walk, u64 position, Probability* p, u32* matched, LevelNote* notes
) noexcept nogil:
    """The paper's PROBMKN. Returns the levels that it used, and notes them if asked to."""
    cdef const Smoothing* model = walk.model
    cdef Level level
    cdef Work after_search
    cdef u32 symbol
    cdef u64 k = 0
    level.context = level.full = walk.current[0]
    p[0] = Probability(model.uniform, 0)
    matched[0] = 1
    while k < model.order and (k == 0 or context_rows(walk, position, k, &level.context)):
        k += 1
        level.k, symbol = k, walk.symbols[position - k + 1]
        if not is_empty(level.full):
            level.full = backward_step(model.cst.fm, level.full, symbol, &walk.work)
        walk.current[k], after_search = level.full, walk.work
        count_level(model, &level, symbol == BOUNDARY_SYMBOL, walk.use_cache, &walk.work)
        interpolate(model, p, k, level.count, &level.followers)
        if level.count:
            matched[0] = k
        if notes != NULL:
            notes[k - 1] = LevelNote(level, log10_of(p[0]), 0, after_search, walk.work)
    walk.previous, walk.current, walk.known = walk.current, walk.previous, k + 1
    return k

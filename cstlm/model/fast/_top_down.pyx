"""Algorithm 3 from the top level down, for a word that ends a long match.

Unrolled, p is a sum over the levels of weight × (c − D) / d, where a level's weight is the product
of γ / d over those above it. The weights fall, so the sum is complete once the weight that is left
is below a double's precision. A run of like levels is summed as a series.

Levels above the word's match have a count of 0, and scale all the rest, so none can be left out.
But the next word's context is shorter by one for each, so a text has no more of them than words.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport log10

from cstlm.index._fm_index cimport Rows, backward_step
from cstlm.model.fast._match cimport extended, rows_of_end
from cstlm.model.smoothing._level cimport count_level, is_empty, own_part
from cstlm.model.smoothing._smoother cimport rescale
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


cdef void start_descent(Descent* descent, WordInContext* query, u64 top, u64 lowest) noexcept nogil:
    """Needs top ≤ the context's length + 1. The word itself is read only for level 1."""
    descent.query, descent.next, descent.lowest = query, top, lowest
    descent.stride, descent.size = BLOCK, 0


cdef inline Rows context_rows(WordInContext* query, u64 k) noexcept nogil:
    return rows_of_end(query.model.cst, query.context, query.word, k - 1, &query.work)


cdef inline bint are_as_many(Rows one, Rows other) noexcept nogil:
    return one.stop - one.start == other.stop - other.start


cdef bint pass_run(Descent* descent) noexcept nogil:
    """Below a plain level, every level whose context is just as frequent is like it."""
    cdef LevelRun run = descent.found[descent.size - 1]
    cdef u64 floor = max(descent.query.model.discount_depth, descent.lowest)
    cdef Rows rows
    while descent.stride >= BLOCK:
        if descent.next > floor + descent.stride:
            run.level.k, run.levels = descent.next - descent.stride + 1, descent.stride
            rows = context_rows(descent.query, run.level.k)
            if are_as_many(rows, run.level.context):
                if run.level.count:  # the rows keep their order
                    run.level.full.start += rows.start - run.level.context.start
                    run.level.full.stop += rows.start - run.level.context.start
                run.level.context = rows
                descent.found[0], descent.size = run, 1
                descent.stride *= 2
                return True
        descent.stride //= 2
    descent.stride = BLOCK
    return False


cdef void find_block(Descent* descent) noexcept nogil:
    """Jump to the block's lowest level, and search upwards from it as Algorithm 3 does."""
    cdef WordInContext* query = descent.query
    cdef const Smoothing* model = query.model
    cdef Rows above = descent.found[descent.size - 1].level.context if descent.size else Rows(0, 0)
    cdef u64 size = min(<u64>BLOCK, descent.next + 1 - descent.lowest), index
    cdef u32 symbol
    cdef LevelRun* stretch
    cdef Level level
    level.k = descent.next + 1 - size
    level.context, level.full = context_rows(query, level.k), Rows(0, 0)
    if level.k <= query.full.length:
        level.full = rows_of_end(model.cst, query.full, query.word + 1, level.k, &query.work)
    for index in reversed(range(size)):
        symbol = (query.word + 1 - level.k)[0]
        if index + 1 < size:
            level.context = backward_step(model.cst.fm, level.context, symbol, &query.work)
            if not is_empty(level.full):
                level.full = backward_step(model.cst.fm, level.full, symbol, &query.work)
        count_level(model, &level, symbol == BOUNDARY_SYMBOL, query.use_cache, &query.work)
        descent.found[index] = LevelRun(level, 1, False)
        level.k += 1
    for index in range(size):
        stretch = &descent.found[index]
        stretch.is_plain = stretch.level.k > model.discount_depth and are_as_many(
            stretch.level.context, above
        )
        above = stretch.level.context
    descent.size = size


cdef bint descend(Descent* descent) noexcept nogil:
    """Find the next levels down. False if there are none."""
    if descent.next < descent.lowest:
        return False
    if not (descent.size and descent.found[descent.size - 1].is_plain and pass_run(descent)):
        find_block(descent)
    descent.next = descent.found[descent.size - 1].level.k - 1
    return True


cdef Probability probability_up_to(WordInContext* query, u64 top, double* uniform_share) noexcept nogil:
    """p after level `top`; and the uniform level's share of it, or 0 if that is too small."""
    cdef const Smoothing* model = query.model
    cdef Probability p = Probability(1, 0)  # so far, the product over the counts of 0
    cdef double total = 0, weight = 1
    cdef const LevelRun* stretch
    cdef u64 index
    cdef Descent descent
    start_descent(&descent, query, top, top if model.uses_one_level else 1)
    # What the lower levels would add is a probability times `weight`.
    while weight > total * DBL_EPSILON / 4 and descend(&descent):
        for index in range(descent.size):
            stretch = &descent.found[index]
            if stretch.level.count:
                total += weight * weight_within(model, stretch) * own_part(model, &stretch.level)
                weight *= weight_through(model, stretch)
            elif stretch.levels > 1:
                p.exponent += stretch.levels * log10(passed_on(model, &stretch.level))
            else:
                p.value *= passed_on(model, &stretch.level)
                rescale(&p)
    cdef double uniform = 0 if descent.next >= descent.lowest else weight * model.uniform
    p.value *= total + uniform
    uniform_share[0] = uniform / (total + uniform)
    return p


cdef Probability score_after_match(WordInContext* query) noexcept nogil:
    """The word's probability. It fills in the query's `full`."""
    cdef double uniform_share
    query.full = extended(query.model.cst, query.context, query.word, &query.work)
    return probability_up_to(query, query.context.length + 1, &uniform_share)

"""Algorithm 3 from the top level down, for a word that follows a long match.

Unrolled, p is a sum over the levels of weight × (c − D) / d, where a level's weight is the product
of the back-off weights γ / d above it. The weights fall, so the sum is complete once the remaining
weight is below a double's precision. A run of levels with the same counts is summed as a series.

The levels above the word's match have a count of 0 and scale all the rest, so none can be left
out. But each shortens the next word's context by one, so a text has no more of them than words.

The scores must equal those of `smoothing/_algorithm3.pyx`, which
`test_longer_texts_match_algorithm_3_as_written` checks.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport log10

from cstlm.index._backward_search cimport backward_step
from cstlm.index._fm_index cimport Rows
from cstlm.model.fast._match cimport extend_match, rows_of_suffix
from cstlm.model.smoothing._level cimport count_level, discounted_probability, is_empty
from cstlm.model.smoothing._smoother cimport rescale
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


cdef void start_descent(Descent* descent, WordInContext* query, u64 top, u64 lowest) noexcept nogil:
    """Prepare to visit the levels from `top` down to `lowest`.

    `top` must be at most the context's length plus 1. The word itself is read only for level 1, and
    for levels within `query.full`.
    """
    descent.query, descent.next, descent.lowest = query, top, lowest
    descent.stride, descent.run_count = BLOCK_LEVELS, 0


cdef inline Rows context_rows(WordInContext* query, u64 k) noexcept nogil:
    """Return the rows of level k's context."""
    return rows_of_suffix(query.model.cst, query.context, query.word, k - 1, &query.work)


cdef inline bint have_same_size(Rows one, Rows other) noexcept nogil:
    return one.stop - one.start == other.stop - other.start


cdef bint jump_over_run(Descent* descent) noexcept nogil:
    """Try to cover many levels below a steady one as a single run, and return whether it did.

    Every lower level whose context is just as frequent has the same counts. The stride doubles
    after a success, and halves after a failure.
    """
    cdef LevelRun run = descent.runs[descent.run_count - 1]
    cdef u64 limit = max(descent.query.model.discount_depth, descent.lowest)
    cdef Rows rows
    while descent.stride >= BLOCK_LEVELS:
        if descent.next > limit + descent.stride:
            run.level.k, run.levels = descent.next - descent.stride + 1, descent.stride
            rows = context_rows(descent.query, run.level.k)
            if have_same_size(rows, run.level.context):
                if run.level.count:  # The k-gram keeps its place within the context's rows.
                    run.level.full.start += rows.start - run.level.context.start
                    run.level.full.stop += rows.start - run.level.context.start
                run.level.context = rows
                descent.runs[0], descent.run_count = run, 1
                descent.stride *= 2
                return True
        descent.stride //= 2
    descent.stride = BLOCK_LEVELS
    return False


cdef void find_block(Descent* descent) noexcept nogil:
    """Find the next block of levels: jump to the lowest, and search upwards as Algorithm 3 does."""
    cdef WordInContext* query = descent.query
    cdef const Smoothing* model = query.model
    cdef Rows above = Rows(0, 0)  # the context of the level above
    if descent.run_count:
        above = descent.runs[descent.run_count - 1].level.context
    cdef u64 size = min(<u64>BLOCK_LEVELS, descent.next + 1 - descent.lowest), index
    cdef u32 symbol
    cdef LevelRun* run
    cdef Level level
    level.k = descent.next + 1 - size
    level.context, level.full = context_rows(query, level.k), Rows(0, 0)
    if level.k <= query.full.length:
        level.full = rows_of_suffix(model.cst, query.full, query.word + 1, level.k, &query.work)
    for index in reversed(range(size)):
        symbol = (query.word + 1 - level.k)[0]
        if index + 1 < size:
            level.context = backward_step(model.cst.fm, level.context, symbol, &query.work)
            if not is_empty(level.full):
                level.full = backward_step(model.cst.fm, level.full, symbol, &query.work)
        count_level(model, &level, symbol == BOUNDARY_SYMBOL, query.use_cache, &query.work)
        descent.runs[index] = LevelRun(level, 1, False)
        level.k += 1
    for index in range(size):
        run = &descent.runs[index]
        run.is_steady = run.level.k > model.discount_depth and have_same_size(
            run.level.context, above
        )
        above = run.level.context
    descent.run_count = size


cdef bint descend(Descent* descent) noexcept nogil:
    """Put the next levels down in `descent.runs`. Return False if there are none."""
    if descent.next < descent.lowest:
        return False
    cdef bint is_steady = descent.run_count and descent.runs[descent.run_count - 1].is_steady
    if not (is_steady and jump_over_run(descent)):
        find_block(descent)
    descent.next = descent.runs[descent.run_count - 1].level.k - 1
    return True


cdef Probability probability_up_to(
    WordInContext* query, u64 top, double* uniform_share
) noexcept nogil:
    """Return p after level `top`, and set the uniform level's share of it (0 if negligible)."""
    cdef const Smoothing* model = query.model
    cdef Probability p = Probability(1, 0)  # the product of the weights of the levels with c = 0
    cdef double total = 0, weight = 1
    cdef const LevelRun* run
    cdef u64 index
    cdef Descent descent
    start_descent(&descent, query, top, top if model.uses_one_level else 1)
    # The lower levels can add at most `weight`, so stop when that cannot change the total.
    while weight > total * DBL_EPSILON / 4 and descend(&descent):
        for index in range(descent.run_count):
            run = &descent.runs[index]
            if run.level.count:
                total += (
                    weight * weight_within(model, run) * discounted_probability(model, &run.level)
                )
                weight *= weight_through(model, run)
            elif run.levels > 1:
                p.exponent += run.levels * log10(level_backoff_weight(model, &run.level))
            else:
                p.value *= level_backoff_weight(model, &run.level)
                rescale(&p)
    cdef double uniform = 0 if descent.next >= descent.lowest else weight * model.uniform
    p.value *= total + uniform
    uniform_share[0] = uniform / (total + uniform)
    return p


cdef Probability score_after_match(WordInContext* query) noexcept nogil:
    """Return the word's probability, and fill in `query.full`."""
    cdef double uniform_share
    query.full = extend_match(query.model.cst, query.context, query.word, &query.work)
    return probability_up_to(query, query.context.length + 1, &uniform_share)

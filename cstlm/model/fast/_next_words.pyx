"""Algorithm 3 for all next words at once, in a time that grows with the context's followers.

Unrolled, a probability is a sum over the levels of weight × discounted count, plus a weight times
the unigram probability. Only the words that follow the context's last word have a count above
level 1. Levels whose weight is too small for a double are left out. `next_words.py` turns the
results into a distribution.

Each probability must equal that of `smoothing/_algorithm3.pyx`, which
`test_longer_texts_match_algorithm_3_as_written` checks.
"""

from libc.float cimport DBL_MIN
from libc.math cimport pow

import numpy as np

from cstlm.index._backward_search cimport backward_step
from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Fm, Rows, Work, locate, rows_of_symbol, symbol_at
from cstlm.index._suffix_tree cimport rows_of_prefix
from cstlm.model.fast._match cimport Match
from cstlm.model.fast._top_down cimport (
    Descent, LevelRun, WordInContext, descend, start_descent, weight_through, weight_within
)
from cstlm.model.smoothing._methods cimport Split
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoother, Smoothing, adjusted_count, history_before, interpolate, missing_levels,
    split_at
)
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet_rank cimport wavelet_rank
from cstlm.succinct._words cimport check_position, u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


def unigram_probabilities(Smoother smoother not None):
    """Return p after level 1, by symbol. $ has 0, and <unk> comes last if the corpus lacks it."""
    cdef const Smoothing* model = &smoother.model
    results = np.zeros(max(len(smoother.words), smoother.words.unknown + 1))
    cdef double[::1] probabilities = results
    cdef Work work = Work(0, 0, 0, 0)
    cdef Probability p
    cdef u64 symbol, count
    with nogil:
        for symbol in range(BOUNDARY_SYMBOL, <u64>probabilities.shape[0]):
            adjusted_count(
                model, rows_of_symbol(model.cst.fm, symbol), 1, symbol == BOUNDARY_SYMBOL, True,
                &count, &work,
            )
            p = Probability(model.uniform, 0)
            interpolate(model, &p, 1, count, &model.unigrams)
            probabilities[symbol] = p.value
    return results


cdef struct WeightedRun:  # what every next word shares of a LevelRun, with its weight
    u64 k          # its lowest level
    u64 first_row  # of that level's context
    bint is_steady
    Followers followers
    double weight  # the sum of its levels' weights


cdef struct ContextLevels:  # the levels of one context, from level 2 up
    const Smoothing* model
    const u32* stop    # points just past the context's last symbol
    WeightedRun* runs  # from the top down
    u64 size           # the number of `runs`
    Rows lowest        # the rows of the context of the last run


cdef double weigh_levels(ContextLevels* context, Match match) noexcept nogil:
    """Fill in the runs of levels 2 and up, and return the weight that is left for level 1."""
    cdef const Smoothing* model = context.model
    cdef WordInContext query = WordInContext(
        model=model, word=context.stop, context=match, full=Match(0, 0), use_cache=True,
        work=Work(0, 0, 0, 0),
    )
    cdef const LevelRun* run
    cdef double weight = 1, within
    cdef u64 index
    cdef Descent descent
    start_descent(&descent, &query, match.length + 1, 2)
    while weight >= DBL_MIN and descend(&descent):
        for index in range(descent.run_count):
            run = &descent.runs[index]
            context.lowest = run.level.context
            within = 0
            if not (model.uses_one_level and context.size):
                within = weight * (1 if model.backs_off else weight_within(model, run))
                weight *= weight_through(model, run)
            context.runs[context.size] = WeightedRun(
                run.level.k, context.lowest.start, run.is_steady, run.level.followers,
                within,
            )
            context.size += 1
        # Only the top level has any weight. One block still reaches level 2 if the context is
        # short, so that the faster `find_followers` can be used.
        if model.uses_one_level:
            return weight
    return weight if descent.next < 2 else 0


cdef double mass_of(const ContextLevels* context, Rows full) noexcept nogil:
    """Return the probability that the runs give to a word. `full` is its rows at the lowest."""
    cdef const Smoothing* model = context.model
    cdef const WeightedRun* run = context.runs + context.size - 1
    cdef Work work = Work(0, 0, 0, 0)
    cdef double mass = 0
    cdef u64 count, shift
    cdef Split split
    while full.start < full.stop:
        count = 1
        if not (run.is_steady and model.uses_continuation_counts):
            adjusted_count(
                model, full, run.k, (context.stop + 1 - run.k)[0] == BOUNDARY_SYMBOL, True,
                &count, &work,
            )
        split = split_at(model, run.k, count, &run.followers)
        if model.backs_off:  # Only the highest level that has the word counts.
            mass = 0
        mass += run.weight / split.total * (count - split.discount)
        if run == context.runs:
            break
        run -= 1
        if run[1].is_steady:  # All the context's rows are extended, and keep their order.
            shift = run.first_row - run[1].first_row
            full = Rows(full.start + shift, min(full.stop + shift, model.cst.fm.length))
        else:
            full = backward_step(model.cst.fm, full, (context.stop + 1 - run.k)[0], &work)
    return mass


cdef u64 find_children(
    const ContextLevels* context, u32[::1] symbols, double[::1] mass
) noexcept nogil:
    """Fill in the followers of the lowest run's context, and their mass. Return how many.

    This walks the children in the suffix tree, which works for a context of any length.
    """
    cdef const Fm* fm = context.model.cst.fm
    cdef u64 k = context.runs[context.size - 1].k, row = context.lowest.start, count = 0
    cdef Rows full
    while row < min(context.lowest.stop, fm.length) and count < <u64>symbols.shape[0]:
        full = rows_of_prefix(context.model.cst, row, k)
        symbols[count], mass[count] = symbol_at(fm, locate(fm, row) + k - 1), mass_of(context, full)
        row = full.stop
        count += 1
    return count


cdef struct FollowerRange:  # a range of symbols that may follow the context's last word
    u64 first
    u64 stop
    u64 before_first  # the occurrences of that word in the BWT above the rows of `first`
    u64 before_stop   # the same for `stop`


cdef inline u64 occurrences_before(const Fm* fm, u32 word, u64 symbol) noexcept nogil:
    return wavelet_rank(fm.bwt, word, packed_at(&fm.first_rows, symbol))


cdef u64 find_followers(
    const ContextLevels* context, u32[::1] symbols, double[::1] mass
) noexcept nogil:
    """Do what `find_children` does, but faster, when the lowest run's context is one word.

    It halves the alphabet, and drops each half in whose rows the BWT does not hold that word.
    """
    cdef const Fm* fm = context.model.cst.fm
    cdef u32 word = (context.stop - 1)[0]
    cdef u64 first_row = packed_at(&fm.first_rows, word), stack_size = 1, count = 0, middle, before
    cdef FollowerRange stack[40]  # This stack grows by one for each of a symbol's 32 bits at most.
    cdef FollowerRange span
    stack[0] = FollowerRange(
        BOUNDARY_SYMBOL, fm.symbols, occurrences_before(fm, word, BOUNDARY_SYMBOL),
        occurrences_before(fm, word, fm.symbols),
    )
    while stack_size and count < <u64>symbols.shape[0]:
        stack_size -= 1
        span = stack[stack_size]
        if span.before_first >= span.before_stop:
            continue
        if span.stop - span.first <= 1:
            symbols[count] = span.first
            mass[count] = mass_of(
                context, Rows(first_row + span.before_first, first_row + span.before_stop)
            )
            count += 1
            continue
        middle = (span.first + span.stop) // 2
        before = occurrences_before(fm, word, middle)
        stack[stack_size] = FollowerRange(middle, span.stop, before, span.before_stop)
        stack[stack_size + 1] = FollowerRange(span.first, middle, span.before_first, before)
        stack_size += 2
    return count


def higher_levels(Smoother smoother not None, const u32[::1] text, u64 length, u64 end):
    """Return what levels 2 and up give after `text`, whose context is the Match (`length`, `end`).

    The results are the followers in symbol order, the probability that those levels give to each,
    the weight of the unigram level, and the number of runs of levels that were visited.
    """
    check_position(length, text.shape[0] + 1)
    cdef u64[::1] memory = np.empty((length + 1) * sizeof(WeightedRun) // 8, np.uint64)
    cdef ContextLevels context = ContextLevels(
        &smoother.model, NULL, <WeightedRun*>&memory[0], 0, Rows(0, 0)
    )
    results = np.empty(len(smoother.words), np.uint32), np.empty(len(smoother.words))
    cdef u32[::1] symbols = results[0]
    cdef double[::1] mass = results[1]
    cdef double unigram_weight = 1
    cdef u64 count = 0
    if length:
        context.stop = &text[0] + text.shape[0]
        with nogil:
            unigram_weight = weigh_levels(&context, Match(length, end))
            if context.runs[context.size - 1].k == 2:
                count = find_followers(&context, symbols, mass)
            else:
                count = find_children(&context, symbols, mass)
    return results[0][:count].copy(), results[1][:count].copy(), unigram_weight, context.size


def weigh_missing_levels(Smoother smoother not None, const u32[::1] text, u64 length):
    """Return the number of missing levels above a context of this `length`, and their weight."""
    cdef const Smoothing* model = &smoother.model
    cdef u64 missing = 0
    if model.needs_full_context and text.shape[0]:
        missing = missing_levels(model, history_before(&text[0], text.shape[0]), length)
    return missing, pow(10, missing * model.missing_log10) if missing else 1.0

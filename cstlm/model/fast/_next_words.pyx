"""Algorithm 3 for all next words at once, at a cost that grows with a context's followers.

Unrolled, a probability is a sum over the levels of weight × discounted count, plus a weight times
the unigram probability. Only the words that follow the context's last word have any such count.
Levels whose weight is too small for a double to hold are left out.
"""

from libc.float cimport DBL_MIN
from libc.math cimport pow

import numpy as np

from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Fm, Rows, Work, backward_step, locate, rows_of_symbol, symbol_at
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
from cstlm.succinct._wavelet cimport wavelet_rank
from cstlm.succinct._words cimport check_position, u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


def unigram_probabilities(Smoother smoother not None):
    """Level 1, by symbol. $ has 0, and <unk> comes last if the corpus does not have it."""
    cdef const Smoothing* model = &smoother.model
    results = np.zeros(max(len(smoother.words), smoother.words.unknown + 1))
    cdef double[::1] found = results
    cdef Work work = Work(0, 0, 0, 0)
    cdef Probability p
    cdef u64 symbol, count
    with nogil:
        for symbol in range(BOUNDARY_SYMBOL, <u64>found.shape[0]):
            adjusted_count(
                model, rows_of_symbol(model.cst.fm, symbol), 1, symbol == BOUNDARY_SYMBOL, True,
                &count, &work,
            )
            p = Probability(model.uniform, 0)
            interpolate(model, &p, 1, count, &model.unigrams)
            found[symbol] = p.value
    return results


cdef struct Rung:  # a Stretch, as much of it as a follower needs on its way up
    u64 k
    u64 first_row  # of its context
    bint is_plain
    Followers followers
    double weight  # the sum of its levels' weights


cdef struct ContextLevels:
    const Smoothing* model
    const u32* stop  # its symbols lie before this
    Rung* rungs      # from the top down
    u64 size
    Rows lowest      # the rows of the last rung's context


cdef double weigh_levels(ContextLevels* context, Match match) noexcept nogil:
    """Fill in the rungs of levels 2 and up, and return the weight of what lies below them."""
    cdef const Smoothing* model = context.model
    cdef WordInContext query = WordInContext(model, context.stop, match, Match(0, 0), True, Work(0, 0, 0, 0))
    cdef const LevelRun* stretch
    cdef double weight = 1, within
    cdef u64 index
    cdef Descent descent
    start_descent(&descent, &query, match.length + 1, 2)
    while weight >= DBL_MIN and descend(&descent):
        for index in range(descent.size):
            stretch = &descent.found[index]
            context.lowest = stretch.level.context
            within = 0
            if not (model.uses_one_level and context.size):
                within = weight * (1 if model.backs_off else weight_within(model, stretch))
                weight *= weight_through(model, stretch)
            context.rungs[context.size] = Rung(
                stretch.level.k, context.lowest.start, stretch.is_plain, stretch.level.followers,
                within,
            )
            context.size += 1
        if model.uses_one_level:  # a block is as far as it is worth going for `find_followers`
            return weight
    return weight if descent.next < 2 else 0


cdef double mass_of(const ContextLevels* context, Rows full) noexcept nogil:
    """What the rungs give a word. `full` is its rows at the lowest."""
    cdef const Smoothing* model = context.model
    cdef const Rung* rung = context.rungs + context.size - 1
    cdef Work work = Work(0, 0, 0, 0)
    cdef double mass = 0
    cdef u64 count, shift
    cdef Split split
    while full.start < full.stop:
        count = 1
        if not (rung.is_plain and model.counts_left_contexts):
            adjusted_count(
                model, full, rung.k, (context.stop + 1 - rung.k)[0] == BOUNDARY_SYMBOL, True,
                &count, &work,
            )
        split = split_at(model, rung.k, count, &rung.followers)
        mass = (0 if model.backs_off else mass) + rung.weight / split.total * (count - split.taken)
        if rung == context.rungs:
            break
        rung -= 1
        if rung[1].is_plain:  # all of the context's rows go on, and keep their order
            shift = rung.first_row - rung[1].first_row
            full = Rows(full.start + shift, min(full.stop + shift, model.cst.fm.length))
        else:
            full = backward_step(model.cst.fm, full, (context.stop + 1 - rung.k)[0], &work)
    return mass


cdef u64 find_children(const ContextLevels* context, u32[::1] symbols, double[::1] mass) noexcept nogil:
    """The followers of the lowest rung's context, where that is longer than one word."""
    cdef const Fm* fm = context.model.cst.fm
    cdef u64 k = context.rungs[context.size - 1].k, row = context.lowest.start, count = 0
    cdef Rows full
    while row < min(context.lowest.stop, fm.length) and count < <u64>symbols.shape[0]:
        full = rows_of_prefix(context.model.cst, row, k)
        symbols[count], mass[count] = symbol_at(fm, locate(fm, row) + k - 1), mass_of(context, full)
        row = full.stop
        count += 1
    return count


cdef struct Span:  # symbols, and the occurrences of the last word in the BWT before their rows
    u64 first
    u64 stop
    u64 before_first
    u64 before_stop


cdef inline u64 occurrences_before(const Fm* fm, u32 word, u64 symbol) noexcept nogil:
    return wavelet_rank(fm.bwt, word, packed_at(&fm.first_rows, symbol))


cdef u64 find_followers(const ContextLevels* context, u32[::1] symbols, double[::1] mass) noexcept nogil:
    """Halve the alphabet, and drop each half in whose rows the last word does not occur."""
    cdef const Fm* fm = context.model.cst.fm
    cdef u32 word = (context.stop - 1)[0]
    cdef u64 first_row = packed_at(&fm.first_rows, word), waiting = 1, count = 0, middle, before
    cdef Span pending[40]
    cdef Span span
    pending[0] = Span(
        BOUNDARY_SYMBOL, fm.symbols, occurrences_before(fm, word, BOUNDARY_SYMBOL),
        occurrences_before(fm, word, fm.symbols),
    )
    while waiting and count < <u64>symbols.shape[0]:
        waiting -= 1
        span = pending[waiting]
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
        pending[waiting] = Span(middle, span.stop, before, span.before_stop)
        pending[waiting + 1] = Span(span.first, middle, span.before_first, before)
        waiting += 2
    return count


def higher_levels(Smoother smoother not None, const u32[::1] text, u64 length, u64 end):
    """After a text whose context is the Match (length, end).

    Returns the followers in rising order, their mass from levels 2 and up, the unigrams' weight,
    and the number of rungs that it took.
    """
    check_position(length, text.shape[0] + 1)
    cdef u64[::1] room = np.empty((length + 1) * sizeof(Rung) // 8, np.uint64)
    cdef ContextLevels context = ContextLevels(&smoother.model, NULL, <Rung*>&room[0], 0, Rows(0, 0))
    results = np.empty(len(smoother.words), np.uint32), np.empty(len(smoother.words))
    cdef u32[::1] symbols = results[0]
    cdef double[::1] mass = results[1]
    cdef double unigram_weight = 1
    cdef u64 count = 0
    if length:
        context.stop = &text[0] + text.shape[0]
        with nogil:
            unigram_weight = weigh_levels(&context, Match(length, end))
            if context.rungs[context.size - 1].k == 2:
                count = find_followers(&context, symbols, mass)
            else:
                count = find_children(&context, symbols, mass)
    return results[0][:count].copy(), results[1][:count].copy(), unigram_weight, context.size


def missing_weight(Smoother smoother not None, const u32[::1] text, u64 length):
    """The levels that are missing above a context of that length, and the weight that they pass."""
    cdef const Smoothing* model = &smoother.model
    cdef u64 missing = 0
    if model.needs_full_context and text.shape[0]:
        missing = missing_levels(model, history_before(&text[0], text.shape[0]), length)
    return missing, pow(10, missing * model.missing_log10) if missing else 1.0

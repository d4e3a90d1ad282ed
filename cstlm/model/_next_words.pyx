"""Algorithm 3 for all next words at once, at a cost that grows with a context's followers.

Unrolled, a probability is a sum over the levels of weight × discounted count, plus a weight times
the unigram probability. Only the words that follow the context's last word have any such count.
"""

import numpy as np

from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Fm, Rows, Work, backward_step, rows_of_symbol
from cstlm.model._smoothing cimport (
    Probability, Smoother, Smoothing, adjusted_count, context_followers, discount_of, discounts_at,
    freed_mass, interpolate
)
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet cimport wavelet_rank
from cstlm.succinct._words cimport u32, u64
from cstlm.text._scanner cimport BOUNDARY_SYMBOL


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
            interpolate(&p, discounts_at(model, 1), count, &model.unigrams)
            found[symbol] = p.value
    return results


cdef struct Context:
    const Smoothing* model
    const u32* symbols  # the nearest first
    u64 length          # of the part that occurs
    double* weights     # [k − 2]: what one discounted count at level k adds to a probability


cdef double weigh_levels(Context* context) noexcept nogil:
    """Cut the context to the part that occurs, fill in its weights, and return the unigrams'."""
    cdef const Smoothing* model = context.model
    cdef Rows rows = Rows(0, model.cst.fm.length)
    cdef Work work = Work(0, 0, 0, 0)
    cdef Followers followers
    cdef u64 used = 0, level
    cdef double* passed_on = context.weights + context.length  # γ / d
    cdef double weight = 1
    while used < context.length and used + 1 < model.order:
        rows = backward_step(model.cst.fm, rows, context.symbols[used], &work)
        if rows.start >= rows.stop:
            break
        context_followers(
            model, rows, used + 2, context.symbols[used] == BOUNDARY_SYMBOL, True, &followers, &work
        )
        context.weights[used] = 1.0 / followers.total
        passed_on[used] = freed_mass(discounts_at(model, used + 2), &followers) / followers.total
        used += 1
        if context.symbols[used - 1] == BOUNDARY_SYMBOL:
            break
    context.length = used
    for level in reversed(range(used)):
        context.weights[level] *= weight
        weight *= passed_on[level]
    return weight


cdef double mass_of(const Context* context, Rows full) noexcept nogil:
    """What levels 2 and up give a word. `full` is its bigram's rows."""
    cdef const Smoothing* model = context.model
    cdef Work work = Work(0, 0, 0, 0)
    cdef double mass = 0
    cdef u64 used = 0, count
    while full.start < full.stop:
        adjusted_count(
            model, full, used + 2, context.symbols[used] == BOUNDARY_SYMBOL, True, &count, &work
        )
        mass += context.weights[used] * (count - discount_of(discounts_at(model, used + 2), count))
        used += 1
        if used == context.length:
            break
        full = backward_step(model.cst.fm, full, context.symbols[used], &work)
    return mass


cdef struct Span:  # symbols, and the occurrences of the last word in the BWT before their rows
    u64 first
    u64 stop
    u64 before_first
    u64 before_stop


cdef inline u64 occurrences_before(const Fm* fm, u32 word, u64 symbol) noexcept nogil:
    return wavelet_rank(fm.bwt, word, packed_at(&fm.first_rows, symbol))


cdef u64 find_followers(const Context* context, u32[::1] symbols, double[::1] mass) noexcept nogil:
    """Halve the alphabet, and drop each half in whose rows the last word does not occur."""
    cdef const Fm* fm = context.model.cst.fm
    cdef u32 word = context.symbols[0]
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


def higher_levels(Smoother smoother not None, const u32[::1] nearest_first):
    """(the followers in rising order, their mass from levels 2 and up, the unigrams' weight)."""
    cdef u64 length = nearest_first.shape[0], count = 0
    cdef double[::1] weights = np.empty(2 * length + 1)
    cdef Context context = Context(&smoother.model, NULL, length, &weights[0])
    cdef double unigram_weight
    if length:
        context.symbols = &nearest_first[0]
    with nogil:
        unigram_weight = weigh_levels(&context)
    results = np.empty(len(smoother.words), np.uint32), np.empty(len(smoother.words))
    cdef u32[::1] symbols = results[0]
    cdef double[::1] mass = results[1]
    if context.length:
        with nogil:
            count = find_followers(&context, symbols, mass)
    return results[0][:count].copy(), results[1][:count].copy(), unigram_weight

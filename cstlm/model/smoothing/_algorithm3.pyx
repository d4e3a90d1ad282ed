"""Algorithm 3 of the paper: the probability of one word, given the words before it.

The probability starts out uniform. Level k then refines it with the counts of the k-gram that ends
with the word, and of that k-gram's context, which is its first k − 1 words. Each level adds one
word on the left, which is one step of backward search. A node of the suffix tree is represented by
its rows of the suffix array, so the number of rows is the node's frequency.

The line numbers are the paper's. The paper leaves out sentence boundaries; here one symbol, #, is
<s> at the start of a pattern and </s> at its end.

This code produces the levels that the explorer shows, and the scores with `reuse=False` or
`cache=False`, except after very long matches. `fast/_dispatch.pxd` says when a faster version runs.
"""

from cstlm.index._backward_search cimport backward_step
from cstlm.index._counts cimport (
    FROM_SIZE, FROM_TOTALS, CountOrigin, Followers, continuation_count_of, followers_of,
    without_end_mark, without_last_boundary
)
from cstlm.model.smoothing._level cimport Level, is_empty
from cstlm.model.smoothing._methods cimport LevelCounts, Method, Split
from cstlm.model.smoothing._smoother cimport discounts_at, log10_of, rescale, uses_frequency
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


cdef u64 probability_of_word(
    SlidingWindow* window, u64 position, Probability* p, u32* matched, LevelNote* notes
) noexcept nogil:
    """Set `p` and the `matched` length for the word at `position`; the paper's PROBMKN.

    Return the number of levels. Unless `notes` is NULL, record level k in `notes[k − 1]`.
    """
    cdef const Smoothing* model = window.model
    cdef Work* work = &window.work
    cdef Work after_search
    cdef u64 k, count, levels = 0
    cdef u32 first_symbol
    cdef bint at_boundary, by_frequency, is_prime
    cdef Followers followers
    cdef CountOrigin count_source, followers_source
    cdef LevelCounts counts
    cdef Split split

    # Lines 3 and 4: both searches start at the root, which is always entry 0, and p at 1 / σ.
    cdef Rows context = window.previous[0], full = window.current[0]
    p[0] = Probability(value=model.uniform, exponent=0)
    matched[0] = 1

    # Line 5: go through the levels, up to the order m or the start of the text.
    for k in range(1, min(model.order, position + 1) + 1):
        first_symbol = window.symbols[position + 1 - k]
        at_boundary = first_symbol == BOUNDARY_SYMBOL

        # Lines 2, 6 and 7: find the context, and stop if it does not occur. The previous word has
        # found it already, as one of its own n-grams. Without reuse it takes a backward step.
        if k > 1:
            if window.reuse:
                context = window.previous[k - 1] if k <= window.previous_count else Rows(0, 0)
            else:
                context = backward_step(model.cst.fm, context, first_symbol, work)
            if is_empty(context):
                break

        # Line 8: find the whole k-gram, by a backward step from the (k − 1)-gram.
        if not is_empty(full):
            full = backward_step(model.cst.fm, full, first_symbol, work)
        window.current[k] = full
        after_search = work[0]

        # Line 10: the top level counts occurrences. Lower levels of Kneser-Ney count the distinct
        # words that precede a k-gram, unless it starts with <s>.
        by_frequency = uses_frequency(model, k, at_boundary)

        # Lines 11 and 15: c is the k-gram's frequency, or its continuation count.
        if by_frequency or is_empty(full):
            count, count_source = full.stop - full.start, FROM_SIZE
        else:
            count_source = continuation_count_of(model.cst, full, window.use_cache, &count, work)

        # Lines 12, 13, 16 and 17: count each word that follows the context in the same way. The
        # sum is d, and N1, N2 and N3+ say how many have a count of 1, of 2, and of 3 or more.
        if k == 1:
            followers, followers_source = model.unigrams, FROM_TOTALS
        else:
            is_prime = not by_frequency  # The paper writes N′ for classes of continuation counts.
            followers_source = followers_of(
                model.cst, context, k - 1, is_prime, window.use_cache, &followers, work
            )

        # The corpus's first # closes no sentence, and its last # opens none.
        if at_boundary and k == 1:
            count = without_end_mark(count)
        if at_boundary and k == 2:
            followers = without_last_boundary(followers)

        # Lines 9 and 18 to 22: the smoothing method discounts the counts (`_methods.pyx`). In
        # modified Kneser-Ney, the discount is D(c) and γ = D(1)·N1 + D(2)·N2 + D(3+)·N3+.
        counts = LevelCounts(count, &followers, discounts_at(model, k), model.outcomes)
        split = (<Method>model.method).split(&counts)

        # Line 23: interpolate with the level below, p ← (c − D(c) + γ·p) / d.
        if model.uses_one_level:  # A method such as add-k ignores the lower levels.
            p[0] = Probability(value=model.uniform, exponent=0)
        p.value = (count - split.discount + split.discounted_mass * p.value) / split.total
        rescale(p)

        levels = k
        if count:
            matched[0] = k
        if notes != NULL:
            notes[k - 1] = LevelNote(
                Level(
                    k, context, full, by_frequency, count, count_source, followers, followers_source
                ),
                log10_of(p[0]), 0, after_search, work[0],
            )
        if at_boundary and k > 1:  # No context reaches back past <s>.
            break

    # Line 24: this word's n-grams become the next word's contexts.
    window.previous, window.current = window.current, window.previous
    window.previous_count = levels + 1
    return levels

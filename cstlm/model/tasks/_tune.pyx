"""The expectation step of EM for Kneser-Ney discounts. `tune.py` does the maximisation step.

Think of a discount as a biased coin. A word whose count is j has j units of mass. Each unit is
passed down to the next lower level with probability D(j) / j, and is otherwise kept. (For counts
above 3, only three of the units are subject to the coin.) The expectation step counts how often
each coin is expected to have fallen each way, given the held-out text.

A token's counts do not depend on the discounts, so they are gathered from the index only once.
"""

cimport cython
from libc.stdlib cimport free

import numpy as np

from cstlm.index._backward_search cimport backward_step
from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Rows, Work
from cstlm.model.fast._dispatch cimport LONG_MATCH
from cstlm.model.smoothing._level cimport Level, count_level, is_empty
from cstlm.model.smoothing._methods cimport CONTEXT_CLASSES, context_class
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoother, Smoothing, backoff_weight, discounts_at, interpolate, log10_of
)
from cstlm.succinct._buffer cimport Buffer, reserve
from cstlm.succinct._words cimport check_position, require, u32, u64, u8
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


cdef struct StoredLevel:  # what one level of one token's probability needs
    u64 count
    Followers followers


@cython.final
cdef class HeldOutCounts:
    """The counts of every token of a held-out text, at every level.

    The text starts with <s>, and `smoother` must have discounts for each class of context. A token
    that follows a long match is left out: it continues a copy, so it says nothing about new text.
    """

    cdef Smoother smoother
    cdef Buffer counted  # the StoredLevel of each token in turn, from level 1 up
    cdef u8[::1] levels  # each token's number of levels; 0 if it is left out

    def __cinit__(self, Smoother smoother not None, const u32[::1] symbols, const u32[::1] matched):
        require(smoother.model.set_size == 4 * CONTEXT_CLASSES, "the discounts have no classes")
        check_position(matched.shape[0], symbols.shape[0])
        self.smoother, self.levels = smoother, np.zeros(matched.shape[0], np.uint8)
        cdef u64 token, used = 0
        cdef bint follows_long_match = False
        with nogil:
            for token in range(<u64>matched.shape[0]):
                if not reserve(&self.counted, (used + LONG_MATCH) * sizeof(StoredLevel)):
                    raise MemoryError
                if not follows_long_match:
                    self.levels[token] = self.gather(
                        &symbols[0], token + 1, <StoredLevel*>self.counted.data + used
                    )
                used += self.levels[token]
                follows_long_match = (
                    matched[token] >= LONG_MATCH and symbols[token + 1] != BOUNDARY_SYMBOL
                )

    def __dealloc__(self):
        free(self.counted.data)

    cdef u64 gather(self, const u32* symbols, u64 position, StoredLevel* output) noexcept nogil:
        """Store one token's counts (lines 5 to 17 of Algorithm 3). Return the number of levels."""
        cdef const Smoothing* model = &self.smoother.model
        cdef Work work = Work(0, 0, 0, 0)
        cdef Level level
        cdef u32 symbol
        level.context = level.full = Rows(0, model.cst.fm.length)
        level.k = 0
        while level.k < min(model.order, position + 1, <u64>LONG_MATCH):
            symbol = symbols[position - level.k]
            if level.k:
                level.context = backward_step(model.cst.fm, level.context, symbol, &work)
            if is_empty(level.context):
                break
            if not is_empty(level.full):
                level.full = backward_step(model.cst.fm, level.full, symbol, &work)
            level.k += 1
            count_level(model, &level, symbol == BOUNDARY_SYMBOL, True, &work)
            output[level.k - 1] = StoredLevel(level.count, level.followers)
            if level.k > 1 and symbol == BOUNDARY_SYMBOL:
                break
        return level.k

    def rescore(self, double[::1] scores):
        """Recompute `scores` with the current discounts, except for tokens that are left out."""
        check_position(self.levels.shape[0], scores.shape[0] + 1)
        cdef const Smoothing* model = &self.smoother.model
        cdef const StoredLevel* level = <StoredLevel*>self.counted.data
        cdef Probability p
        cdef u64 token, k
        with nogil:
            for token in range(<u64>self.levels.shape[0]):
                p = Probability(model.uniform, 0)
                for k in range(1, <u64>self.levels[token] + 1):
                    interpolate(model, &p, k, level.count, &level.followers)
                    level += 1
                if self.levels[token]:
                    scores[token] = log10_of(p)

    def expected_counts(self, const double[::1] weights):
        """Return how often each discount is expected to pass a token down, and to keep it.

        The result stacks two arrays shaped like the discounts. Token i counts `weights[i]` times.
        """
        check_position(self.levels.shape[0], weights.shape[0] + 1)
        results = np.zeros((2, self.smoother.discounts.size))
        cdef double[::1] passed_down = results[0], kept = results[1]
        cdef const StoredLevel* levels = <StoredLevel*>self.counted.data
        cdef u64 token
        with nogil:
            for token in range(<u64>self.levels.shape[0]):
                self.add_expected_counts(
                    levels, self.levels[token], weights[token], &passed_down[0], &kept[0]
                )
                levels += self.levels[token]
        return results.reshape(2, *self.smoother.discounts.shape)

    cdef void add_expected_counts(
        self, const StoredLevel* levels, u64 top, double weight, double* passed_down, double* kept
    ) noexcept nogil:
        """Add the expected counts of one token, which has `top` levels."""
        cdef const Smoothing* model = &self.smoother.model
        cdef Probability p = Probability(model.uniform, 0)
        cdef double p_after[LONG_MATCH + 1]  # the token's probability after each level
        cdef const StoredLevel* level
        cdef const double* discounts
        cdef double unit, lower_unit
        cdef u64 k, offset, capped_count
        p_after[0] = p.value
        for k in range(top):
            interpolate(model, &p, k + 1, levels[k].count, &levels[k].followers)
            p_after[k + 1] = p.value
        if p.exponent:  # The probability was rescaled, so the entries of p_after do not compare.
            return
        # Going down the levels, `weight` is the posterior weight with which the token gets here.
        for k in reversed(range(top)):
            level = levels + k
            discounts = discounts_at(model, k + 1) + 4 * context_class(&level.followers)
            offset = discounts - model.discounts
            capped_count = min(level.count, <u64>3)
            # The posterior weight of one unit of count that is kept, and of one that goes lower.
            unit = weight / (p_after[k + 1] * level.followers.total)
            lower_unit = unit * p_after[k]
            kept[offset + capped_count] += unit * (capped_count - discounts[capped_count])
            passed_down[offset + 1] += lower_unit * discounts[1] * level.followers.once
            passed_down[offset + 2] += lower_unit * discounts[2] * level.followers.twice
            passed_down[offset + 3] += lower_unit * discounts[3] * level.followers.more
            weight *= (
                backoff_weight(model, k + 1, 0, &level.followers) * p_after[k] / p_after[k + 1]
            )

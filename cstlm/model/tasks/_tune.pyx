"""The counts of a held-out text, gathered once, and the expectation step of EM on its discounts.

A follower with a count of j (or more, for j = 3) has j units that each go to the level below with
probability D(j) / j, and otherwise stay. So a discount is a coin, and EM counts how it fell.
"""

cimport cython
from libc.stdlib cimport free

import numpy as np

from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Rows, Work, backward_step
from cstlm.model.fast._match cimport LONG_MATCH
from cstlm.model.smoothing._level cimport Level, count_level, is_empty
from cstlm.model.smoothing._methods cimport CONTEXT_CLASSES, context_class
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoother, Smoothing, discounts_at, interpolate, log10_of, weight_below
)
from cstlm.succinct._buffer cimport Buffer, reserve
from cstlm.succinct._words cimport check_position, require, u32, u64, u8
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


cdef struct Counted:  # one level of one token
    u64 count
    Followers followers


@cython.final
cdef class HeldOutCounts:
    """The text starts with <s>, and `smoother` has discounts for each class of context.

    A token that ends a long match is left out: it is a copy, and says nothing of new text.
    """

    cdef Smoother smoother
    cdef Buffer counted
    cdef u8[::1] levels  # of each token; 0 if it is left out

    def __cinit__(self, Smoother smoother not None, const u32[::1] symbols, const u32[::1] matched):
        require(smoother.model.set_size == 4 * CONTEXT_CLASSES, "the discounts have no classes")
        check_position(matched.shape[0], symbols.shape[0])
        self.smoother, self.levels = smoother, np.zeros(matched.shape[0], np.uint8)
        cdef u64 token, used = 0
        cdef bint follows_long = False
        with nogil:
            for token in range(<u64>matched.shape[0]):
                if not reserve(&self.counted, (used + LONG_MATCH) * sizeof(Counted)):
                    raise MemoryError
                if not follows_long:
                    self.levels[token] = self.gather(
                        &symbols[0], token + 1, <Counted*>self.counted.data + used
                    )
                used += self.levels[token]
                follows_long = (
                    matched[token] >= LONG_MATCH and symbols[token + 1] != BOUNDARY_SYMBOL
                )

    def __dealloc__(self):
        free(self.counted.data)

    cdef u64 gather(self, const u32* symbols, u64 position, Counted* found) noexcept nogil:
        """Lines 5 to 17 of Algorithm 3. Returns the number of levels."""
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
            found[level.k - 1] = Counted(level.count, level.followers)
            if level.k > 1 and symbol == BOUNDARY_SYMBOL:
                break
        return level.k

    def rescore(self, double[::1] scores):
        """With the smoother's discounts as they now are. Tokens that are left out keep theirs."""
        check_position(self.levels.shape[0], scores.shape[0] + 1)
        cdef const Smoothing* model = &self.smoother.model
        cdef const Counted* level = <Counted*>self.counted.data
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

    def expect(self, const double[::1] weights):
        """How often each discount's coin sent a token down, and how often it kept one."""
        check_position(self.levels.shape[0], weights.shape[0] + 1)
        results = np.zeros((2, self.smoother.discounts.size))
        cdef double[::1] down = results[0], kept = results[1]
        cdef const Counted* levels = <Counted*>self.counted.data
        cdef u64 token
        with nogil:
            for token in range(<u64>self.levels.shape[0]):
                self.expect_token(levels, self.levels[token], weights[token], &down[0], &kept[0])
                levels += self.levels[token]
        return results.reshape(2, *self.smoother.discounts.shape)

    cdef void expect_token(
        self, const Counted* levels, u64 top, double weight, double* down, double* kept
    ) noexcept nogil:
        cdef const Smoothing* model = &self.smoother.model
        cdef Probability p = Probability(model.uniform, 0)
        cdef double after[LONG_MATCH + 1]
        cdef const Counted* level
        cdef const double* discounts
        cdef double unit, through
        cdef u64 k, first, own
        after[0] = p.value
        for k in range(top):
            interpolate(model, &p, k + 1, levels[k].count, &levels[k].followers)
            after[k + 1] = p.value
        if p.exponent:
            return
        for k in reversed(range(top)):
            level = levels + k
            discounts = discounts_at(model, k + 1) + 4 * context_class(&level.followers)
            first, own = discounts - model.discounts, min(level.count, <u64>3)
            unit = weight / (after[k + 1] * level.followers.total)
            through = unit * after[k]
            kept[first + own] += unit * (own - discounts[own])
            down[first + 1] += through * discounts[1] * level.followers.once
            down[first + 2] += through * discounts[2] * level.followers.twice
            down[first + 3] += through * discounts[3] * level.followers.more
            weight *= weight_below(model, k + 1, 0, &level.followers) * after[k] / after[k + 1]

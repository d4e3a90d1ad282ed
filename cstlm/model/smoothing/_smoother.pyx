"""A Smoother binds an index to an order and a smoothing method.

It fills in the `Smoothing` struct that every compiled scorer reads, and keeps alive the objects
that the struct points to. The functions on that struct are in `_smoother.pxd`.
"""

from cstlm.index._suffix_tree cimport SURROUNDING
from cstlm.succinct._words cimport NOWHERE


cdef class Smoother:
    """An index with an order (None for infinite) and a smoothing method."""

    def __cinit__(self, store, order, Method method not None):
        self.tree, self.words, self.method = store.tree, store.words, method
        self.discounts = method.discount_array(store.discounts)
        cdef const double[:, :, :, ::1] discounts = self.discounts
        self.model.cst = &self.tree.cst
        self.model.method = <PyObject*>method
        self.model.discounts = &discounts[0, 0, 0, 0]
        self.model.set_size = discounts.shape[2] * discounts.shape[3]
        self.model.discount_depth = discounts.shape[0]
        self.model.order = NOWHERE if order is None else order
        self.model.outcomes = store.outcomes
        self.model.uniform = 1.0 / store.outcomes
        self.model.uses_continuation_counts = method.uses_continuation_counts
        self.model.uses_one_level = method.uses_one_level
        self.model.backs_off = method.backs_off
        self.model.needs_full_context = method.missing_weight is not None
        self.model.missing_log10 = (
            log10(method.missing_weight) if self.model.needs_full_context else 0
        )
        self.model.unigrams = unigram_followers(store, uses_frequency(&self.model, 1, False))


cdef Followers unigram_followers(store, bint by_frequency) except *:
    """Return the followers of the empty context, from the totals that the build stored."""
    # The root's children are the unigrams and any $, so Algorithm 4 has counted them.
    once, twice, _, _ = store.discounts.counts(1, by_frequency)
    more = store.types + 1 - once - twice  # The 1 is for </s>.
    # The text's length includes the first # and the $, and N1+(••) includes the two bigrams that
    # hold the $. A textbook index has neither.
    extra = store.extra_sentinels
    total = len(store.fm) if by_frequency else store.root_values[SURROUNDING]
    occurrences = len(store.fm) - extra
    return Followers(max(total - extra, 1), once, twice, max(more, 0), max(occurrences, 1))

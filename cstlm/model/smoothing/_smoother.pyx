"""An index with an order and a method: all that the scorers need to know."""

from cstlm.model.smoothing._methods import ModifiedKneserNey

from cstlm.index._suffix_tree cimport RIGHT, SURROUNDING
from cstlm.succinct._words cimport NOWHERE


cdef class Smoother:
    def __cinit__(self, store, order, Method method not None):
        self.tree, self.words, self.method = store.tree, store.words, method
        self.discounts = method.discount_array(store.discounts)
        cdef const double[:, :, :, ::1] discounts = self.discounts
        self.model.cst, self.model.method = &self.tree.cst, <PyObject*>method
        self.model.discounts = &discounts[0, 0, 0, 0]
        self.model.set_size = discounts.shape[2] * discounts.shape[3]
        self.model.discount_depth = discounts.shape[0]
        self.model.order = NOWHERE if order is None else order
        self.model.outcomes, self.model.uniform = store.outcomes, 1.0 / store.outcomes
        self.model.is_usual = type(method) is ModifiedKneserNey
        self.model.counts_left_contexts = method.counts_left_contexts
        self.model.uses_one_level, self.model.backs_off = method.uses_one_level, method.backs_off
        self.model.needs_full_context = method.missing_weight is not None
        self.model.missing_log10 = (
            log10(method.missing_weight) if self.model.needs_full_context else 0
        )

        # The root's children are the unigrams and $, so Algorithm 4 has counted them. N1+(••)
        # leaves out the two pairs that hold a $, and the sum of frequencies the first # and the $.
        by_frequency = counts_frequency(&self.model, 1, False)
        once, twice, _, _ = store.discounts.counts(1, by_frequency)
        total = len(store.fm) if by_frequency else store.root_values[SURROUNDING]
        more = store.root_values[RIGHT] - 1 - once - twice
        self.model.unigrams = Followers(
            max(total - 2, 1), once, twice, max(more, 0), max(len(store.fm) - 2, 1)
        )

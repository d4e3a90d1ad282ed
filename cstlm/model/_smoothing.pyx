"""An index with an order and a smoothing: all that the scorers need to know."""

from cstlm.index._suffix_tree cimport RIGHT, SURROUNDING
from cstlm.succinct._words cimport NOWHERE


cdef class Smoother:
    def __cinit__(self, store, order, str smoothing):
        self.tree, self.words = store.tree, store.words
        self.discounts = store.discounts.as_array(smoothing)
        self.model.cst = &self.tree.cst
        self.model.discounts = &self.discounts[0, 0, 0]
        self.model.discount_depth = self.discounts.shape[0]
        self.model.order = NOWHERE if order is None else order
        self.model.uniform = 1.0 / store.outcomes

        # The root's children are the unigrams and $, so Algorithm 4 has counted them. N1+(••)
        # leaves out the two pairs that hold a $, and the sum of frequencies the first # and the $.
        once, twice, _, _ = store.discounts.counts(1, order == 1)
        total = len(store.fm) if order == 1 else store.root_values[SURROUNDING]
        more = store.root_values[RIGHT] - 1 - once - twice
        self.model.unigrams = Followers(max(total - 2, 1), once, twice, max(more, 0))

"""The words that follow one context, in symbol order, each with its *share* of the probability.

A next-word distribution is a weighted sum of a few such lists and the unigram probabilities. Each
list keeps its running sums, so a word can be sampled without visiting the followers.
`next_words.py` adds the lists up, and keeps the long ones for later contexts.

The followers are the children of the context's node, so their rows are cheap to list. Their symbols
are not, and most are never needed. A list therefore goes the other way: backward steps lead from a
symbol to its place among the rows.
"""

cimport cython

import numpy as np

from cstlm.model.smoothing.distribution import largest_first

from cstlm.index._fm_index cimport Fm, locate, symbol_at
from cstlm.index._suffix_tree cimport node_of
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._parentheses cimport Parens, leaves_before, node_end, opens_at
from cstlm.succinct._wavelet_batch cimport wavelet_rank_many
from cstlm.succinct._words cimport check_position
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

cdef enum:
    BYTES_PER_FOLLOWER = 28  # a row, a share, a running sum and a symbol
    BYTES_PER_LIST = 4000    # the objects that hold the arrays, and the kept leaders
    MAX_KEPT_LEADERS = 100

ctypedef fused sorted_t:
    u32
    u64


cdef inline u64 count_below(const sorted_t* values, u64 count, u64 limit) noexcept nogil:
    """Return how many of the sorted `values` are below `limit`, by binary search."""
    cdef u64 low = 0, middle
    while low < count:
        middle = (low + count) // 2
        if values[middle] < limit:
            low = middle + 1
        else:
            count = middle
    return low


@cython.final
cdef class FollowerList:
    """A list with room for `capacity` followers."""

    def __cinit__(self, SuffixTree tree not None, u64 capacity):
        self.tree, self.symbol_of = tree, None
        self.share_of = self.shares = np.empty(capacity)
        self.first_rows, self.sum_before = np.empty(capacity + 1, np.uint64), np.empty(capacity + 1)

    def __len__(self):
        return self.size

    @property
    def max_bytes(self):
        """The most memory that the list can take, with all its symbols and leaders."""
        return BYTES_PER_LIST + BYTES_PER_FOLLOWER * self.size

    @property
    def total(self):
        """The sum of the shares."""
        return self.sum_before[self.size]

    cdef int find_rows(self, const u32* context, u64 length, Rows rows) except -1:
        """Fill in the followers' rows, given the context's symbols and rows."""
        cdef const Fm* fm = self.tree.cst.fm
        cdef const Parens* shape = self.tree.cst.shape
        cdef u64 capacity = self.share_of.shape[0], row = rows.start, first = rows.start, child, i
        cdef u32[::1] symbols
        self.context_length = length
        for i in range(min(length, <u64>MAX_SHORT_CONTEXT)):
            self.context[i] = context[i]
        if length == 1:  # Leave out the $ that follows the text's last #.
            first = BOUNDARY_SYMBOL
            self.rows_of_symbols(&first, 1)
        self.first_rows[0] = first
        if capacity == 1:  # The context may then end inside an edge.
            self.first_rows[1], self.size = rows.stop, 1
        else:
            with nogil:
                child = node_of(&self.tree.cst, rows).position + 1
                while child < shape.length and opens_at(shape, child) and self.size < capacity:
                    if opens_at(shape, child + 1):
                        child = node_end(shape, child)
                        row = max(row, leaves_before(shape, child))
                    else:  # A leaf is "()", and has one row.
                        child += 2
                        row += 1
                    self.first_rows[self.size + 1] = min(row, fm.length)
                    self.size += row > first

        # A long context would need too many backward steps, so its followers come from the text.
        if length > MAX_SHORT_CONTEXT:
            symbols = np.empty(self.size, np.uint32)
            with nogil:
                for i in range(self.size):
                    row = min(self.first_rows[i], fm.length - 1)
                    symbols[i] = symbol_at(fm, locate(fm, row) + length)
            self.symbol_of = symbols
        return 0

    cdef int add_up(self) except -1:
        """Fill in the running sums, once the shares are known."""
        cdef u64 i
        self.sum_before[0] = 0
        for i in range(self.size):
            self.sum_before[i + 1] = self.sum_before[i] + self.share_of[i]
        self.shares = self.shares[: self.size]  # Only a damaged index has fewer than expected.
        return 0

    cdef void rows_of_symbols(self, u64* symbols, u64 count) noexcept nogil:
        """Replace each symbol by the row at which it would start to follow a short context."""
        cdef const Fm* fm = self.tree.cst.fm
        cdef u64 i, position, first_row
        for i in range(count):
            symbols[i] = packed_at(&fm.first_rows, min(symbols[i], fm.symbols))
        for position in reversed(range(self.context_length)):
            wavelet_rank_many(fm.bwt, self.context[position], symbols, count)
            first_row = packed_at(&fm.first_rows, self.context[position])
            for i in range(count):
                symbols[i] += first_row

    cdef u64 count_before(self, u64 symbol) noexcept:
        """Return the number of followers that are smaller than `symbol`."""
        if not self.size:
            return 0
        if self.symbol_of is not None:
            return count_below(&self.symbol_of[0], self.size, symbol)
        self.rows_of_symbols(&symbol, 1)
        return count_below(&self.first_rows[0], self.size, symbol)

    def symbols_at(self, const Py_ssize_t[::1] indices):
        """Return the symbols of some followers, by binary searches that all run together."""
        if self.symbol_of is not None:
            return np.asarray(self.symbol_of)[indices]
        cdef u64 count = indices.shape[0], span = self.tree.cst.fm.symbols, half, probes, i
        results = np.zeros(count, np.uint32)
        cdef u32[::1] symbols = results, probe_of = np.empty(count, np.uint32)
        cdef u64[::1] rows = np.empty(count + 1, np.uint64)
        for i in range(count):
            check_position(indices[i], self.size)
        with nogil:
            while span > 1:
                half = span // 2
                # Neighbours that have gone the same way so far share a probe.
                probes = 0
                for i in range(count):
                    probes += i == 0 or symbols[i] != symbols[i - 1]
                    rows[probes - 1], probe_of[i] = symbols[i] + half, probes - 1
                self.rows_of_symbols(&rows[0], probes)
                for i in range(count):
                    symbols[i] += half * (rows[probe_of[i]] <= self.first_rows[indices[i]])
                span -= half
        return results

    @property
    def symbols(self):
        """The symbols of all the followers. They are found on first use."""
        if self.symbol_of is None:
            self.symbol_of = self.symbols_at(np.arange(self.size, dtype=np.intp))
        return np.asarray(self.symbol_of)

    def leaders(self, count):
        """Return the symbols and the shares of the `count` followers with the largest shares."""
        known = self.known_leaders
        if known is None or len(known[0]) < min(count, self.size):
            indices = largest_first(self.shares, count)
            known = self.symbols_at(indices), self.shares[indices]
            if len(indices) <= MAX_KEPT_LEADERS:
                self.known_leaders = known
        return known[0][:count], known[1][:count]

    def shares_of(self, const Py_ssize_t[::1] symbols):
        """Return the share of each symbol, which is 0 if the symbol is not a follower."""
        cdef u64 count = symbols.shape[0], i, place
        results = np.zeros(count)
        cdef double[::1] shares = results
        if self.symbol_of is not None:
            for i in range(count):
                place = self.count_before(symbols[i])
                if place < self.size and self.symbol_of[place] == symbols[i]:
                    shares[i] = self.share_of[place]
            return results
        cdef u64[::1] rows = np.empty(2 * count + 1, np.uint64)  # each symbol's start and stop
        for i in range(count):
            rows[2 * i], rows[2 * i + 1] = symbols[i], symbols[i] + 1
        self.rows_of_symbols(&rows[0], 2 * count)
        for i in range(count):
            if rows[2 * i] < rows[2 * i + 1] and symbols[i] >= BOUNDARY_SYMBOL:
                place = count_below(&self.first_rows[0], self.size, rows[2 * i])
                shares[i] = self.share_of[place] if place < self.size else 0
        return results


cdef double cumulative_probability(
    u64 symbol, const double[::1] base_sums, double base_weight, list terms
) except? -1:
    """Return the probability of all symbols up to `symbol`. `sample_symbol` explains the rest."""
    cdef double total = base_weight * base_sums[symbol], weight
    cdef FollowerList followers
    for weight, followers in terms:
        total += weight * followers.sum_before[followers.count_before(symbol + 1)]
    return total


def sample_symbol(double point, const double[::1] base_sums, double base_weight, list terms):
    """Return the symbol at which the cumulative probability passes `point`, by binary search.

    The distribution is `base_weight` times one that has the running sums `base_sums`, plus the
    `terms`, each of which is a weight and a FollowerList.
    """
    cdef u64 low = 0, high = base_sums.shape[0] - 1, middle
    point *= cumulative_probability(high, base_sums, base_weight, terms)
    while low < high:
        middle = (low + high) // 2
        if cumulative_probability(middle, base_sums, base_weight, terms) <= point:
            low = middle + 1
        else:
            high = middle
    return low

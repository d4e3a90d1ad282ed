"""The words that follow one context, in symbol order, each with its *share* of the probability.

A next-word distribution is a weighted sum of a few such lists and the unigram probabilities. Each
list keeps its running sums, so a word can be sampled without visiting the followers.
`next_words.py` adds the lists up, and keeps the long ones for later contexts.
"""

cimport cython

import numpy as np

from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet_batch cimport wavelet_rank_many
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


# A range of the words that may follow the context, as indices into the list of candidates.
cdef struct CandidateRange:
    u64 first
    u64 stop
    u64 rank_at_first  # how often the context's first word occurs in the BWT above `first`'s rows
    u64 rank_at_stop   # the same for `stop`


cdef inline u64 first_row_of(const Fm* fm, FollowerList shorter, u64 candidate) noexcept nogil:
    """Return the first row of a candidate: a follower in `shorter`, or else any symbol."""
    if shorter is None:
        return packed_at(&fm.first_rows, candidate)
    return min(shorter.first_rows[candidate], fm.length)


cdef inline u64 halve_ranges(
    const CandidateRange* ranges, u64 count, const u64* middle_ranks, CandidateRange* halves,
    u64 capacity,
) noexcept nogil:
    """Write to `halves` each half that holds a follower, up to `capacity`. Return how many."""
    cdef u64 index, middle, rank, kept = 0
    cdef CandidateRange whole
    for index in range(count):
        whole = ranges[index]
        middle, rank = whole.stop, whole.rank_at_stop  # A single candidate is kept as it is.
        if whole.stop - whole.first > 1:
            middle, rank = (whole.first + whole.stop) // 2, middle_ranks[0]
            middle_ranks += 1
        # Each half is written, and then kept or overwritten, since a branch would be mispredicted.
        halves[kept] = CandidateRange(whole.first, middle, whole.rank_at_first, rank)
        kept += (whole.rank_at_first < rank) & (kept < capacity)
        halves[kept] = CandidateRange(middle, whole.stop, rank, whole.rank_at_stop)
        kept += (rank < whole.rank_at_stop) & (kept < capacity)
    return kept


@cython.final
cdef class FollowerList:
    """A list with room for `capacity` followers. It takes 36 bytes for each, at most."""

    def __cinit__(self, u64 capacity):
        self.symbols, self.shares = np.empty(capacity, np.uint32), np.empty(capacity)
        self.symbol_of, self.share_of = self.symbols, self.shares
        self.first_rows, self.sum_before = np.empty(capacity + 1, np.uint64), np.empty(capacity + 1)

    def __len__(self):
        return self.size

    @property
    def total(self):
        """The sum of the shares."""
        return self.sum_before[self.size]

    @property
    def largest_first(self):
        """The followers' indices, in descending order of share. They are sorted on first use."""
        if self._largest_first is None:
            self._largest_first = np.argsort(-self.shares, kind="stable")
        return self._largest_first

    cdef int find_followers(self, const Fm* fm, u32 word, FollowerList shorter) except -1:
        """Fill in the symbols and rows of the followers of a context whose first word is `word`.

        The candidates are in `shorter`, the list of the context without that word. If the word is
        the whole context, `shorter` is None, and every symbol is a candidate.

        A candidate is a follower if the BWT holds `word` in its rows. So each round halves the
        ranges of candidates, and drops the halves at whose two ends RANK is the same.
        """
        cdef u64 capacity = self.symbol_of.shape[0], count = 1, middles, index
        cdef u64[:, ::1] memory = np.empty((3, (capacity + 2) * 4), np.uint64)
        cdef CandidateRange* ranges = <CandidateRange*>&memory[0, 0]
        cdef CandidateRange* halves = <CandidateRange*>&memory[1, 0]
        cdef u64* ranks = &memory[2, 0]
        cdef u64 first = BOUNDARY_SYMBOL if shorter is None else 0
        cdef u64 stop = fm.symbols if shorter is None else shorter.size
        cdef u64 first_row = packed_at(&fm.first_rows, word)
        with nogil:
            ranks[0], ranks[1] = first_row_of(fm, shorter, first), first_row_of(fm, shorter, stop)
            wavelet_rank_many(fm.bwt, word, ranks, 2)
            ranges[0] = CandidateRange(first, stop, ranks[0], ranks[1])
            while True:
                middles = 0
                for index in range(count):
                    first, stop = ranges[index].first, ranges[index].stop
                    ranks[middles] = first_row_of(fm, shorter, (first + stop) // 2)
                    middles += stop - first > 1
                wavelet_rank_many(fm.bwt, word, ranks, middles)
                count = halve_ranges(ranges, count, ranks, halves, capacity)
                ranges, halves = halves, ranges
                if not middles:
                    break
            self.first_rows[0] = first_row
            for index in range(count):
                first = ranges[index].first
                self.symbol_of[index] = first if shorter is None else shorter.symbol_of[first]
                self.first_rows[index] = first_row + ranges[index].rank_at_first
                self.first_rows[index + 1] = first_row + ranges[index].rank_at_stop
        self.size = count
        return 0

    cdef int finish(self) except -1:
        """Add up the shares, once `size` followers have been filled in."""
        cdef u64 index
        self.sum_before[0] = 0
        for index in range(self.size):
            self.sum_before[index + 1] = self.sum_before[index] + self.share_of[index]
        if self.size < <u64>self.symbol_of.shape[0]:
            self.symbols, self.shares = self.symbols[: self.size], self.shares[: self.size]
        return 0

    cdef double sum_up_to(self, u64 symbol) noexcept:
        """Return the sum of the shares of the followers up to and including `symbol`."""
        return self.sum_before[count_up_to(self, symbol)]

    def shares_of(self, const Py_ssize_t[::1] symbols):
        """Return the share of each symbol, which is 0 if the symbol is not a follower."""
        results = np.zeros(symbols.shape[0])
        cdef double[::1] shares = results
        cdef u64 index, place
        for index in range(<u64>symbols.shape[0]):
            place = count_up_to(self, symbols[index])
            if place and self.symbol_of[place - 1] == symbols[index]:
                shares[index] = self.share_of[place - 1]
        return results


cdef inline u64 count_up_to(FollowerList followers, u64 symbol) noexcept:
    """Return how many of the followers are at most `symbol`, by binary search."""
    cdef u64 low = 0, high = followers.size, middle
    while low < high:
        middle = (low + high) // 2
        if followers.symbol_of[middle] <= symbol:
            low = middle + 1
        else:
            high = middle
    return low


cdef double cumulative_probability(
    u64 symbol, const double[::1] base_sums, double base_weight, list terms
) except? -1:
    """Return the probability of all symbols up to `symbol`. `symbol_at` explains the rest."""
    cdef double total = base_weight * base_sums[symbol], weight
    cdef FollowerList followers
    for weight, followers in terms:
        total += weight * followers.sum_up_to(symbol)
    return total


def symbol_at(double point, const double[::1] base_sums, double base_weight, list terms):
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

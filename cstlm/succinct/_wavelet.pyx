"""A binary wavelet tree over any prefix code (Grossi, Gupta and Vitter 2003).

Space: 1.33 bits for each code bit in the sequence, and three packed numbers for each symbol of
the alphabet. Access, rank and select cost one cache miss, or one select, for each code bit.
`wavelet_builder.py` makes the parts.
"""

import numpy as np

from cstlm.succinct.prefix_code import MAX_CODE_BITS, spell

from cstlm.succinct._bitvector cimport bit_at, open_bits, rank1, select_bit
from cstlm.succinct._packed cimport open_packed
from cstlm.succinct._wavelet_rank cimport wavelet_rank
from cstlm.succinct._words cimport NOWHERE, bit_length, bounded, check_position, low_mask, require


cdef u32 symbol_of_path(const Wavelet* tree, u64 path) noexcept nogil:
    """The symbol whose code, padded with zeros, is `path`."""
    # Paths are distinct, so a short one is near the front: frequent symbols are found soonest.
    cdef u64 low = 0, high = min(tree.symbols - 1, path), middle, code
    while low < high:
        middle = (low + high) >> 1
        code = packed_at(&tree.codes, packed_at(&tree.symbols_by_path, middle))
        if code & low_mask(bit_length(code >> 1)) < path:
            low = middle + 1
        else:
            high = middle
    return bounded(packed_at(&tree.symbols_by_path, low), tree.symbols)


cdef u32 wavelet_access(const Wavelet* tree, u64 position, u64* rank) noexcept nogil:
    """Return the symbol at `position`, and put its occurrences before that in `rank`."""
    cdef u64 place = position, path = 0, level = 0, bit
    while True:
        bit = bit_at(&tree.bits, place)
        path |= bit << level
        place = descend(tree, level, place, bit)
        level += 1
        if place >= tree.levels[level - 1].inner_end:
            break
    cdef u32 symbol = symbol_of_path(tree, path)
    rank[0] = rank_in_leaf(tree, symbol, level, place)
    return symbol


cdef struct PendingRange:  # a range of places that has yet to be split
    u64 level
    u64 path
    u64 start
    u64 stop


cdef inline void split(const Wavelet* tree, PendingRange branch, PendingRange* sides) noexcept nogil:
    """The parts of a range that go to the 0-child and to the 1-child. Two ranks."""
    cdef const u64* shift = &tree.levels[branch.level].shift[0]
    cdef u64 low = rank1(&tree.bits, branch.start), high = rank1(&tree.bits, branch.stop)
    sides[0] = PendingRange(
        branch.level + 1, branch.path, branch.start - low + shift[0], branch.stop - high + shift[0]
    )
    sides[1] = PendingRange(
        branch.level + 1, branch.path | <u64>1 << branch.level, low + shift[1], high + shift[1]
    )


cdef inline bint is_leaf(const Wavelet* tree, const PendingRange* branch) noexcept nogil:
    return branch.level > 0 and branch.start >= tree.levels[branch.level - 1].inner_end


cdef u64 wavelet_count_distinct(
    const Wavelet* tree, u64 start, u64 stop, u64* ranks
) noexcept nogil:
    """How many different symbols a range holds: interval-symbols, without naming them."""
    cdef PendingRange pending[64]
    cdef PendingRange sides[2]
    cdef u64 waiting = start < stop, distinct = 0, side
    pending[0] = PendingRange(0, 0, start, stop)
    while waiting and distinct < tree.symbols:
        waiting -= 1
        # A single position holds one symbol, whichever it is.
        if pending[waiting].stop - pending[waiting].start == 1 or is_leaf(tree, &pending[waiting]):
            distinct += 1
            continue
        split(tree, pending[waiting], sides)
        ranks[0] += 2
        for side in range(2):
            pending[waiting] = sides[side]
            waiting += sides[side].start < sides[side].stop
    return distinct


cdef u64 list_symbols(const Wavelet* tree, u64 start, u64 stop, u64[:, ::1] found) noexcept nogil:
    """Interval-symbols (Schnattinger, Ohlebusch and Gog 2010): visit each leaf in a range."""
    cdef PendingRange pending[64]
    cdef PendingRange sides[2]
    cdef PendingRange branch
    cdef u64 waiting = start < stop, count = 0, side
    cdef u32 symbol
    pending[0] = PendingRange(0, 0, start, stop)
    while waiting and count < <u64>found.shape[0]:
        waiting -= 1
        branch = pending[waiting]
        if is_leaf(tree, &branch):
            symbol = symbol_of_path(tree, branch.path)
            found[count, 0] = symbol
            found[count, 1] = rank_in_leaf(tree, symbol, branch.level, branch.start)
            found[count, 2] = branch.stop - branch.start
            count += 1
            continue
        split(tree, branch, sides)
        for side in reversed(range(2)):
            pending[waiting] = sides[side]
            waiting += sides[side].start < sides[side].stop
    return count


cdef class WaveletTree:
    def __cinit__(self, parts):
        cdef Wavelet* tree = &self.tree
        tree.length, tree.symbols = parts["shape"].tolist()
        require(0 < tree.symbols < 2**32, "the wavelet tree has an impossible alphabet")
        tree.bits = open_bits(parts["bits"])
        tree.codes = open_packed(parts["codes"], tree.symbols)
        tree.leaf_places = open_packed(parts["leaf_places"], tree.symbols)
        tree.symbols_by_path = open_packed(parts["symbols_by_path"], tree.symbols)
        ends = parts["level_ends"].tolist()
        require(
            0 < len(ends) <= MAX_CODE_BITS and ends == sorted(ends)
            and ends[0] == tree.length and max(ends) == tree.bits.length,
            "the wavelet tree's levels do not fit its bits",
        )
        tree.depth = len(ends)
        cdef u64 level, start = 0, end, ones_before, ones
        for level in range(tree.depth):
            end = ends[level]
            ones_before = rank1(&tree.bits, start)
            ones = rank1(&tree.bits, end) - ones_before
            tree.levels[level].shift[0] = end - (start - ones_before)
            tree.levels[level].shift[1] = end + (end - start - ones) - ones_before
            tree.levels[level].inner_end = ends[level + 1] if level + 1 < tree.depth else 0
            start = end
        self.parts = parts

    def __len__(self):
        return self.tree.length

    @property
    def symbols(self):
        return self.tree.symbols

    @property
    def stored_bits(self):
        return self.tree.bits.length

    cdef int check_range(self, u64 start, u64 stop) except -1:
        check_position(stop, self.tree.length + 1)
        return check_position(start, stop + 1)

    def code(self, u64 symbol):
        """A symbol's path from the root, as 0s and 1s."""
        check_position(symbol, self.tree.symbols)
        return spell(packed_at(&self.tree.codes, symbol))

    def __getitem__(self, u64 position):
        cdef u64 rank
        check_position(position, self.tree.length)
        return wavelet_access(&self.tree, position, &rank)

    def rank(self, u64 symbol, u64 position):
        """The occurrences of `symbol` before `position`."""
        check_position(symbol, self.tree.symbols)
        self.check_range(0, position)
        return wavelet_rank(&self.tree, symbol, position)

    def select(self, u64 symbol, u64 rank):
        """Where the occurrence of `symbol` stands that has `rank` others before it."""
        return self.select_path(symbol, rank)[0]

    def select_path(self, u64 symbol, u64 rank):
        """The positions that select passes, each within its node: the root's first."""
        check_position(rank, self.rank(symbol, self.tree.length))
        code = self.code(symbol)
        cdef u64 place = packed_at(&self.tree.leaf_places, symbol) + rank, level, bit
        places = []
        for level in reversed(range(len(code))):
            bit = code[level] == "1"
            place = select_bit(&self.tree.bits, bit, place - self.tree.levels[level].shift[bit])
            require(place != NOWHERE, "the wavelet tree's bits do not fit its code")
            places.append(place)
        starts = self._places(code, 0)
        return [place - start for place, start in zip(reversed(places), starts)]

    def interval_symbols(self, u64 start, u64 stop):
        """One row (symbol, its rank at `start`, its occurrences) for each symbol in a range."""
        self.check_range(start, stop)
        rows = np.empty((min(stop - start, self.tree.symbols), 3), np.uint64)
        cdef u64[:, ::1] found = rows
        cdef u64 count
        with nogil:
            count = list_symbols(&self.tree, start, stop, found)
        return rows[:count]

    def count_distinct(self, u64 start, u64 stop):
        cdef u64 ranks = 0, distinct
        self.check_range(start, stop)
        with nogil:
            distinct = wavelet_count_distinct(&self.tree, start, stop, &ranks)
        return distinct

    def _places(self, str path, u64 position):
        """Where `position` stands on each level as it follows `path`, the end included."""
        check_position(len(path), self.tree.depth + 1)
        self.check_range(0, position)
        places = [position]
        for level, bit in enumerate(path):
            check_position(position, self.tree.bits.length + 1)
            position = descend(&self.tree, level, position, bit == "1")
            places.append(position)
        return places

    def rank_path(self, str path, u64 position):
        """How many of the first `position` symbols reach each node on `path`: the root first."""
        starts = self._places(path, 0)
        return [place - start for place, start in zip(self._places(path, position), starts)]

    def node_bits(self, str path, u64 start, u64 stop):
        """A stretch of the bits of the inner node at `path`, as 0s and 1s."""
        cdef u64 first = self._places(path, 0)[len(path)], place
        stop = min(stop, <u64>self.rank_path(path, self.tree.length)[len(path)])
        check_position(first + stop, self.tree.bits.length + 1)
        return "".join(
            ["01"[bit_at(&self.tree.bits, place)] for place in range(first + start, first + stop)]
        )

    def node_symbols(self, str path, u64 start, u64 stop):
        """For a stretch of a node's bits: where in the sequence each comes from, and its symbol."""
        cdef u64 first = self._places(path, 0)[len(path)], depth = len(path)
        cdef u64 bits = int("0" + path[::-1], 2), each, place, level, bit, rank
        stop = min(stop, <u64>self.rank_path(path, self.tree.length)[depth])
        check_position(start, stop + 1)
        found = np.empty(stop - start, np.uint64), np.empty(stop - start, np.uint32)
        cdef u64[::1] positions = found[0]
        cdef u32[::1] symbols = found[1]
        for each in range(stop - start):
            place = first + start + each
            for level in reversed(range(depth)):
                bit = bits >> level & 1
                place = select_bit(&self.tree.bits, bit, place - self.tree.levels[level].shift[bit])
            require(place < self.tree.length, "the wavelet tree's bits do not fit its code")
            positions[each], symbols[each] = place, wavelet_access(&self.tree, place, &rank)
        return found

    def leaf_at(self, str path):
        """The symbol whose code is `path`, or None."""
        check_position(len(path), self.tree.depth + 1)
        symbol = symbol_of_path(&self.tree, int("0" + path[::-1], 2))
        return symbol if self.code(symbol) == path else None

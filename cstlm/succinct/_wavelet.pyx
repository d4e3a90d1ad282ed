"""A wavelet tree: a sequence of symbols with access, rank and select for any symbol.

The FM-index keeps the BWT in one. A prefix code, Huffman's by default, gives each symbol a path
down a binary tree, and each node has one bit for every symbol of the sequence that passes through
it. A query on symbols then becomes one query on bits for each node along a path.

Read `_wavelet_rank.pxd` first: it holds RANK, with a worked example. `_wavelet_layout.pxd`
describes the storage and defines a *place*, and `wavelet_builder.py` builds the parts.

Space: 1.33 bits for each code bit in the sequence, and three packed integers for each of the σ
symbols of the alphabet.

Costs, for a symbol whose code word has b bits:
    rank              b cache misses, and two reads of packed arrays
    access            b cache misses, and a binary search of the alphabet in O(log σ)
    select            b selects on the bit vector, each O(log n)
    interval-symbols  up to two cache misses for each inner node that the range reaches, and a
                      binary search of the alphabet for each distinct symbol

Source: Grossi, Gupta and Vitter (2003). Interval-symbols is from Schnattinger, Ohlebusch and Gog
(2010).

Example, with the BWT and the code of the paper's Figure 2:
    >>> from cstlm.succinct.prefix_code import parse_code
    >>> from cstlm.succinct.scratch import Scratch
    >>> from cstlm.succinct.wavelet_builder import build_wavelet
    >>> bwt = np.array(["$#abcd".index(letter) for letter in "#c$#ccdbaaabbbb"], np.uint32)
    >>> frequencies = np.bincount(bwt).astype(np.uint64)
    >>> codes = parse_code(["000", "001", "01", "100", "101", "11"])
    >>> scratch = Scratch()
    >>> tree = WaveletTree(build_wavelet(scratch.copy_array(bwt), frequencies, scratch, codes))
    >>> tree.rank(2, 9)  # RANK(BWT, 8, a)
    1
    >>> tree.rank_path("01", 9)  # the count at the root, at node 0 and at the leaf
    [9, 4, 1]
"""

import numpy as np

from cstlm.succinct.prefix_code import MAX_CODE_BITS, format_code_word

from cstlm.succinct._bitvector cimport bit_at, open_bits, rank1, select_bit
from cstlm.succinct._packed cimport open_packed
from cstlm.succinct._wavelet_rank cimport wavelet_rank
from cstlm.succinct._words cimport NOWHERE, bounded, check_position, require

cdef enum:
    MAX_HINT_BITS = 17  # The hints of `_wavelet_batch.pyx` take at most 1 MB.


cdef u32 symbol_of_path(const Wavelet* tree, u64 path) noexcept nogil:
    """Return the symbol whose code word, padded with zeros, is `path`, by binary search."""
    # Paths are distinct integers, so the answer's index is at most `path`. That shortens the search
    # for frequent symbols, whose paths are small.
    cdef u64 low = 0, high = min(tree.symbols - 1, path), middle, code
    while low < high:
        middle = (low + high) >> 1
        code = packed_at(&tree.codes, packed_at(&tree.symbols_by_path, middle))
        if path_of_code(code) < path:
            low = middle + 1
        else:
            high = middle
    return bounded(packed_at(&tree.symbols_by_path, low), tree.symbols)


cdef u32 wavelet_access(const Wavelet* tree, u64 position, u64* rank) noexcept nogil:
    """Return the symbol at `position`, and set `rank` to how often it occurs before there."""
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


cdef inline u64 ascend(const Wavelet* tree, u64 level, u64 place, u64 bit) noexcept nogil:
    """Undo `descend`: go up from `place` in child `bit` to a place on `level`, or NOWHERE."""
    return select_bit(&tree.bits, bit, place - tree.levels[level].shift[bit])


# The part of a range that reaches one node, and waits to be split between the node's children.
cdef struct PendingRange:
    u64 level
    u64 path   # the bits that lead to the node, the first one lowest
    u64 start  # its first place
    u64 stop   # the place after its last


cdef inline void split_range(
    const Wavelet* tree, PendingRange parent, PendingRange* children
) noexcept nogil:
    """Set `children` to the parts of `parent` that go left and right. This costs two ranks."""
    cdef const u64* shift = &tree.levels[parent.level].shift[0]
    cdef u64 start_ones = rank1(&tree.bits, parent.start)
    cdef u64 stop_ones = rank1(&tree.bits, parent.stop)
    children[0] = PendingRange(
        parent.level + 1,
        parent.path,
        parent.start - start_ones + shift[0],
        parent.stop - stop_ones + shift[0],
    )
    children[1] = PendingRange(
        parent.level + 1,
        parent.path | <u64>1 << parent.level,
        start_ones + shift[1],
        stop_ones + shift[1],
    )


cdef inline bint is_leaf(const Wavelet* tree, const PendingRange* part) noexcept nogil:
    return part.level > 0 and part.start >= tree.levels[part.level - 1].inner_end


cdef u64 wavelet_count_distinct(
    const Wavelet* tree, u64 start, u64 stop, u64* rank_count
) noexcept nogil:
    """Return the number of distinct symbols in a range, and add the ranks used to `rank_count`.

    This is interval-symbols without the work of identifying each symbol.
    """
    cdef PendingRange stack[64]  # at most one entry waits on each level
    cdef PendingRange children[2]
    cdef u64 height = 1 if start < stop else 0
    cdef u64 distinct = 0, bit
    stack[0] = PendingRange(0, 0, start, stop)
    while height and distinct < tree.symbols:
        height -= 1
        # A single position holds exactly one symbol, so there is no need to walk to its leaf.
        if stack[height].stop - stack[height].start == 1 or is_leaf(tree, &stack[height]):
            distinct += 1
            continue
        split_range(tree, stack[height], children)
        rank_count[0] += 2
        for bit in range(2):
            # Push the child unless it is empty, without a branch that could be mispredicted.
            stack[height] = children[bit]
            height += children[bit].start < children[bit].stop
    return distinct


cdef u64 list_symbols(const Wavelet* tree, u64 start, u64 stop, u64[:, ::1] rows) noexcept nogil:
    """Run interval-symbols, which visits every leaf that a range reaches, from left to right.

    Fill `rows` as `WaveletTree.interval_symbols` describes, and return how many were filled.
    """
    cdef PendingRange stack[64]  # at most one entry waits on each level
    cdef PendingRange children[2]
    cdef PendingRange part
    cdef u64 height = 1 if start < stop else 0
    cdef u64 count = 0, bit
    cdef u32 symbol
    stack[0] = PendingRange(0, 0, start, stop)
    while height and count < <u64>rows.shape[0]:
        height -= 1
        part = stack[height]
        if is_leaf(tree, &part):
            symbol = symbol_of_path(tree, part.path)
            rows[count, 0] = symbol
            rows[count, 1] = rank_in_leaf(tree, symbol, part.level, part.start)
            rows[count, 2] = part.stop - part.start
            count += 1
            continue
        split_range(tree, part, children)
        for bit in reversed(range(2)):
            # Push the child unless it is empty, without a branch that could be mispredicted.
            stack[height] = children[bit]
            height += children[bit].start < children[bit].stop
    return count


cdef int fill_levels(Wavelet* tree, list level_ends) except -1:
    """Work out each level's constants from the places where the levels end."""
    cdef u64 level, start = 0, end, ones_before, zeros_before, ones, zeros
    tree.depth = len(level_ends)
    for level in range(tree.depth):
        end = level_ends[level]
        ones_before = rank1(&tree.bits, start)
        zeros_before = start - ones_before
        ones = rank1(&tree.bits, end) - ones_before
        zeros = end - start - ones
        # The next level starts at `end` with the 0-children, and the 1-children follow them.
        tree.levels[level].shift[0] = end - zeros_before
        tree.levels[level].shift[1] = end + zeros - ones_before
        tree.levels[level].inner_end = level_ends[level + 1] if level + 1 < tree.depth else 0
        start = end
    return 0


def _parse_path(str path):
    """Return a string of 0s and 1s as an integer whose lowest bit is the first character."""
    return int("0" + path[::-1], 2)


cdef class WaveletTree:
    """A wavelet tree over the parts that `build_wavelet` returns.

    Methods that take a `path` name a node by the 0s and 1s that lead to it. The root's is "".
    """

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
        fill_levels(tree, ends)
        self.parts = parts
        hint_bits = int(min(bit_length(tree.symbols) + 1, <u64>MAX_HINT_BITS))
        self.hints = np.zeros(1 << hint_bits, np.uint64)
        tree.hints, tree.hint_shift = &self.hints[0], 64 - hint_bits

    def __len__(self):
        return self.tree.length

    @property
    def symbols(self):
        """The size of the alphabet."""
        return self.tree.symbols

    @property
    def alphabet(self):
        """The symbols that have a leaf: all of them, except after `with_absent_first_symbol`."""
        return range(0 if packed_at(&self.tree.codes, 0) else 1, self.tree.symbols)

    @property
    def stored_bits(self):
        """The number of bits on all levels, including padding but not the rank counters."""
        return self.tree.bits.length

    cdef int check_range(self, u64 start, u64 stop) except -1:
        """Raise IndexError unless start ≤ stop ≤ the length of the sequence."""
        check_position(stop, self.tree.length + 1)
        return check_position(start, stop + 1)

    def code(self, u64 symbol):
        """Return a symbol's code word, which is the path to its leaf, as 0s and 1s."""
        check_position(symbol, self.tree.symbols)
        return format_code_word(packed_at(&self.tree.codes, symbol))

    def __getitem__(self, u64 position):
        cdef u64 rank
        check_position(position, self.tree.length)
        return wavelet_access(&self.tree, position, &rank)

    def rank(self, u64 symbol, u64 position):
        """Return how often `symbol` occurs before `position`."""
        check_position(symbol, self.tree.symbols)
        self.check_range(0, position)
        has_leaf = packed_at(&self.tree.codes, symbol) != 0
        return wavelet_rank(&self.tree, symbol, position) if has_leaf else 0

    def select(self, u64 symbol, u64 rank):
        """Return the position of occurrence number `rank` of `symbol`, counting from 0."""
        return self.select_path(symbol, rank)[0]

    def select_path(self, u64 symbol, u64 rank):
        """Return the position that `select` reaches within each inner node, the root first."""
        check_position(rank, self.rank(symbol, self.tree.length))
        code = self.code(symbol)
        cdef u64 place = packed_at(&self.tree.leaf_places, symbol) + rank, level
        places = []
        for level in reversed(range(len(code))):
            place = ascend(&self.tree, level, place, code[level] == "1")
            require(place != NOWHERE, "the wavelet tree's bits do not fit its code")
            places.append(place)
        node_starts = self._places(code, 0)
        return [place - start for place, start in zip(reversed(places), node_starts)]

    def interval_symbols(self, u64 start, u64 stop):
        """Return a row for each distinct symbol in a range, in the order of their code words.

        A row holds the symbol, its rank at `start`, and how often it occurs in the range.
        """
        self.check_range(start, stop)
        rows = np.empty((min(stop - start, self.tree.symbols), 3), np.uint64)
        cdef u64[:, ::1] rows_view = rows
        cdef u64 count
        with nogil:
            count = list_symbols(&self.tree, start, stop, rows_view)
        return rows[:count]

    def count_distinct(self, u64 start, u64 stop):
        """Return the number of distinct symbols in a range."""
        cdef u64 rank_count = 0, distinct
        self.check_range(start, stop)
        with nogil:
            distinct = wavelet_count_distinct(&self.tree, start, stop, &rank_count)
        return distinct

    def _places(self, str path, u64 position):
        """Return the place that `position` reaches in each node from the root to `path`."""
        check_position(len(path), self.tree.depth + 1)
        self.check_range(0, position)
        cdef u64 place = position
        places = [place]
        for level, bit in enumerate(path):
            check_position(place, self.tree.bits.length + 1)
            place = descend(&self.tree, level, place, bit == "1")
            places.append(place)
        return places

    def _node_range(self, str path):
        """Return the first place of the node at `path`, and the node's length."""
        first_place = self._places(path, 0)[len(path)]
        return first_place, self.rank_path(path, self.tree.length)[len(path)]

    def rank_path(self, str path, u64 position):
        """Return how many of the first `position` symbols reach each node from root to `path`."""
        node_starts = self._places(path, 0)
        return [place - start for place, start in zip(self._places(path, position), node_starts)]

    def node_bits(self, str path, u64 start, u64 stop):
        """Return a range of an inner node's bits as 0s and 1s. `stop` may be past its end."""
        cdef u64 first_place, length, place
        first_place, length = self._node_range(path)
        stop = min(stop, length)
        check_position(first_place + stop, self.tree.bits.length + 1)
        return "".join([
            "01"[bit_at(&self.tree.bits, place)]
            for place in range(first_place + start, first_place + stop)
        ])

    def node_symbols(self, str path, u64 start, u64 stop):
        """Return the sequence positions and the symbols behind a range of a node's bits.

        The result is two arrays. `stop` may be past the end of the node.
        """
        cdef u64 first_place, length, i, place, level, rank
        first_place, length = self._node_range(path)
        cdef u64 depth = len(path), path_bits = _parse_path(path)
        stop = min(stop, length)
        check_position(start, stop + 1)
        positions = np.empty(stop - start, np.uint64)
        symbols = np.empty(stop - start, np.uint32)
        cdef u64[::1] positions_view = positions
        cdef u32[::1] symbols_view = symbols
        for i in range(stop - start):
            place = first_place + start + i
            for level in reversed(range(depth)):
                place = ascend(&self.tree, level, place, path_bits >> level & 1)
            require(place < self.tree.length, "the wavelet tree's bits do not fit its code")
            positions_view[i] = place
            symbols_view[i] = wavelet_access(&self.tree, place, &rank)
        return positions, symbols

    def leaf_at(self, str path):
        """Return the symbol whose code word is `path`, or None if there is no such symbol."""
        check_position(len(path), self.tree.depth + 1)
        symbol = symbol_of_path(&self.tree, _parse_path(path))
        return symbol if self.code(symbol) == path else None

"""RANK, access and interval-symbols for many queries at once.

The plain versions, in `_wavelet_rank.pxd` and `_wavelet.pyx`, wait for a cache miss at every node.
These versions move all their queries down one level at a time, so that the misses overlap. They
must give the same results, though interval-symbols reports them in another order.
"""

import numpy as np

from cstlm.succinct._bitvector cimport Bits, bit_at, bits_prefetch, rank1
from cstlm.succinct._buffer cimport reserve
from cstlm.succinct._packed cimport packed_at, packed_prefetch
from cstlm.succinct._wavelet cimport path_of_code, rank_in_leaf
from cstlm.succinct._wavelet_layout cimport WaveletLevel
from cstlm.succinct._wavelet_rank cimport follow_bit
from cstlm.succinct._words cimport (
    NOWHERE, bit_length, bounded, load_shared, low_mask, prefetch, store_shared
)


cdef inline u64 home_slot(u64 path, u64 hash_shift) noexcept nogil:
    """Return a path's slot in a hash table, by Fibonacci hashing."""
    return path * <u64>0x9E3779B97F4A7C15ULL >> hash_shift


cdef void wavelet_rank_many(
    const Wavelet* tree, u32 symbol, u64* positions, u64 count
) noexcept nogil:
    """Replace each position by the number of times that `symbol` occurs before it."""
    cdef Bits bits = tree.bits
    cdef u64 code = packed_at(&tree.codes, symbol), level = 0, i
    cdef u64 shift[2]
    while code > 1:
        shift[0], shift[1] = tree.levels[level].shift[0], tree.levels[level].shift[1]
        for i in range(count):
            positions[i] = follow_bit(&bits, shift, positions[i], code & 1)
        code >>= 1
        level += 1
    cdef u64 leaf_place = packed_at(&tree.leaf_places, symbol)
    for i in range(count):
        positions[i] -= leaf_place


cdef struct PendingAccess:  # an access on its way down the tree
    u64 place
    u64 path   # the bits followed so far, the first one lowest
    u32 level  # the number of those bits
    u32 query  # its index among the caller's positions


cdef inline void walk_to_leaves(
    const Wavelet* tree, const u64* positions, u64 count, PendingAccess* leaves
) noexcept nogil:
    """Follow each position down to its leaf, and store where it arrives in `leaves`."""
    cdef PendingAccess active[ACCESS_BATCH]
    cdef PendingAccess access
    cdef Bits bits = tree.bits
    cdef WaveletLevel level
    cdef u64 depth, i, kept, bit, ones
    for i in range(count):
        active[i] = PendingAccess(positions[i], 0, 0, i)
        bits_prefetch(&bits, positions[i])
    for depth in range(tree.depth):
        level, kept = tree.levels[depth], 0
        for i in range(count):
            access = active[i]
            bit, ones = bit_at(&bits, access.place), rank1(&bits, access.place)
            # This is `follow_bit`, with a mask in place of a branch that could not be predicted.
            access.place = ((ones & -bit) | ((access.place - ones) & (bit - 1))) + level.shift[bit]
            access.path |= bit << depth
            access.level = depth + 1
            bits_prefetch(&bits, access.place)
            active[kept] = leaves[access.query] = access
            kept += access.place < level.inner_end
        count = kept


cdef inline void find_symbols(
    const Wavelet* tree, const PendingAccess* leaves, u32* symbols, u64 count
) noexcept nogil:
    """Do the binary search of `symbol_of_path` for all the leaves together, a probe at a time.

    A frequent symbol needs no search, because its hint is right. Threads share the hints.
    """
    cdef u64 low[ACCESS_BATCH]
    cdef u64 high[ACCESS_BATCH]
    cdef u32 active[ACCESS_BATCH]
    cdef u64 i, query, middle, is_above, kept, code, searches = 0
    for i in range(count):
        symbols[i] = load_shared(tree.hints + home_slot(leaves[i].path, tree.hint_shift))
        packed_prefetch(&tree.codes, symbols[i])
    for i in range(count):
        low[i], high[i], active[searches] = 0, min(tree.symbols - 1, leaves[i].path), i
        code = packed_at(&tree.codes, symbols[i])
        searches += (code == 0) | (path_of_code(code) != leaves[i].path)
    while searches:
        for i in range(searches):
            query = active[i]
            symbols[query] = packed_at(&tree.symbols_by_path, (low[query] + high[query]) >> 1)
            packed_prefetch(&tree.codes, symbols[query])
        kept = 0
        for i in range(searches):
            query = active[i]
            middle = (low[query] + high[query]) >> 1
            is_above = path_of_code(packed_at(&tree.codes, symbols[query])) < leaves[query].path
            active[kept] = query
            kept += low[query] < high[query]  # If they are equal, this probe read the answer.
            is_above &= low[query] < high[query]
            low[query] += (middle + 1 - low[query]) & -is_above
            high[query] -= (high[query] - middle) & (is_above - 1)
        searches = kept


cdef void wavelet_access_many(
    const Wavelet* tree, u64* positions, u32* symbols, u64 count
) noexcept nogil:
    """Store the symbol at each position in `symbols`, and replace the position by its rank."""
    cdef PendingAccess leaves[ACCESS_BATCH]
    cdef u64 i
    walk_to_leaves(tree, positions, count, leaves)
    find_symbols(tree, leaves, symbols, count)
    for i in range(count):
        symbols[i] = bounded(symbols[i], tree.symbols)
        store_shared(tree.hints + home_slot(leaves[i].path, tree.hint_shift), symbols[i])
        positions[i] = rank_in_leaf(tree, symbols[i], leaves[i].level, leaves[i].place)


cdef void count_distinct_many(
    const Wavelet* tree, ShortRange* ranges, u64 count, u32* distinct
) noexcept nogil:
    """Store the number of distinct symbols of each range in `distinct`.

    A range has one symbol, plus one for each node that splits it. So a part is followed only while
    it has two positions or more. `ranges` is overwritten, and needs MAX_SHORT_RANGES + 1 entries.
    """
    cdef ShortRange spare[MAX_SHORT_RANGES + 1]
    cdef ShortRange* children = spare
    cdef ShortRange part
    cdef Bits bits = tree.bits
    cdef WaveletLevel level
    cdef u64 depth = 0, i, kept, ones_before, ones, zeros, left, right
    for i in range(count):
        distinct[i] = 1
        bits_prefetch(&bits, ranges[i].start)
    while count and depth < tree.depth:
        level, kept = tree.levels[depth], 0
        for i in range(count):
            part = ranges[i]
            ones_before = rank1(&bits, part.start)
            ones = min(rank1(&bits, part.start + part.size) - ones_before, <u64>part.size)
            zeros = part.size - ones
            distinct[part.range_id] += (zeros > 0) & (ones > 0)
            left, right = part.start - ones_before + level.shift[0], ones_before + level.shift[1]
            # Each child is written, and then kept or overwritten, to avoid a branch.
            children[kept] = ShortRange(left, zeros, part.range_id)
            kept += (zeros > 1) & (left < level.inner_end)
            children[kept] = ShortRange(right, ones, part.range_id)
            kept += (ones > 1) & (right < level.inner_end)
        for i in range(kept):
            bits_prefetch(&bits, children[i].start)
        ranges, children, count = children, ranges, kept
        depth += 1


cdef class SymbolLister:
    """A wavelet tree with a hash table that finds a leaf's symbol without a binary search.

    The table takes up to 64 bytes per symbol. Threads may share a lister.
    """

    def __cinit__(self, WaveletTree bwt not None):
        cdef u64 slot_bits = bit_length(bwt.tree.symbols) + 1
        cdef u64[:, ::1] table = np.zeros((1 << int(slot_bits), 2), np.uint64)
        cdef u64 symbol, path, slot, first_symbol = bwt.alphabet.start
        self.bwt = bwt
        self.leaf_table = table
        self.hash_shift = 64 - slot_bits
        with nogil:
            for symbol in range(first_symbol, bwt.tree.symbols):
                path = path_of_code(packed_at(&bwt.tree.codes, symbol))
                slot = home_slot(path, self.hash_shift)
                while table[slot, 1]:
                    slot = (slot + 1) & low_mask(slot_bits)
                table[slot, 0], table[slot, 1] = path, symbol + 1

    cdef u64 list_symbols(
        self, Buffer* parts, u64 count, Buffer* next_parts, Buffer* results
    ) noexcept nogil:
        """Write to `results` a RangePart for each distinct symbol of each range in `parts`.

        `parts` holds `count` ranges. Both it and `next_parts` are used as working space. Return the
        number of results, or NOWHERE if memory ran out.
        """
        cdef const Wavelet* tree = &self.bwt.tree
        cdef const WaveletLevel* level
        cdef u64 depth, i, inner_count, leaf_count = 0, first_new_leaf
        cdef u64 start_ones, stop_ones, bit, is_nonempty, slot, size
        cdef RangePart children[2]
        cdef RangePart* part
        cdef RangePart* inner
        cdef RangePart* leaves
        for depth in range(tree.depth):
            if not (
                reserve(next_parts, (2 * count + 1) * sizeof(RangePart))
                and reserve(results, (leaf_count + 2 * count + 1) * sizeof(RangePart))
            ):
                return NOWHERE
            level = &tree.levels[depth]
            inner, leaves = <RangePart*>next_parts.data, <RangePart*>results.data
            inner_count = 0
            first_new_leaf = leaf_count

            # Split every part between the two children of its node.
            for i in range(count):
                part = <RangePart*>parts.data + i
                start_ones, stop_ones = rank1(&tree.bits, part.start), rank1(&tree.bits, part.stop)
                children[0] = RangePart(
                    part.start - start_ones + level.shift[0],
                    part.stop - stop_ones + level.shift[0],
                    part.path,
                    part.range_id,
                )
                children[1] = RangePart(
                    start_ones + level.shift[1],
                    stop_ones + level.shift[1],
                    part.path | <u64>1 << depth,
                    part.range_id,
                )
                for bit in range(2):
                    # A branch here could not be predicted. So the child is written to both lists,
                    # and only the list that it belongs in grows.
                    inner[inner_count] = leaves[leaf_count] = children[bit]
                    is_nonempty = children[bit].start < children[bit].stop
                    inner_count += is_nonempty & (children[bit].start < level.inner_end)
                    leaf_count += is_nonempty & (children[bit].start >= level.inner_end)

            for i in range(inner_count):
                bits_prefetch(&tree.bits, inner[i].start)
                bits_prefetch(&tree.bits, inner[i].stop)
            for i in range(first_new_leaf, leaf_count):
                prefetch(&self.leaf_table[home_slot(leaves[i].path, self.hash_shift), 0])

            # In each new leaf, turn the path into a symbol and the places into ranks.
            for i in range(first_new_leaf, leaf_count):
                part = leaves + i
                slot = home_slot(part.path, self.hash_shift)
                while self.leaf_table[slot, 1] and self.leaf_table[slot, 0] != part.path:
                    slot = (slot + 1) & low_mask(64 - self.hash_shift)
                # Only a damaged index can lead to an empty slot, which then gives symbol 0.
                part.path = max(self.leaf_table[slot, 1], <u64>1) - 1
                size = part.stop - part.start
                part.start = rank_in_leaf(tree, part.path, depth + 1, part.start)
                part.stop = part.start + size

            parts[0], next_parts[0] = next_parts[0], parts[0]
            count = min(inner_count, tree.length)
        return leaf_count

"""Interval-symbols for many ranges at once, level by level, so that their cache misses overlap."""

import numpy as np

from cstlm.succinct._bitvector cimport bits_prefetch, rank1
from cstlm.succinct._buffer cimport reserve
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet cimport rank_in_leaf
from cstlm.succinct._wavelet_layout cimport WaveletLevel
from cstlm.succinct._words cimport NOWHERE, bit_length, low_mask, prefetch


cdef inline u64 slot_of(u64 path, u64 shift) noexcept nogil:
    return path * <u64>0x9E3779B97F4A7C15ULL >> shift


cdef class SymbolLister:
    """Threads may share it. Its table takes up to 64 bytes for each symbol."""

    def __cinit__(self, WaveletTree bwt not None):
        cdef u64 symbol, code, path, slot, bits = bit_length(bwt.tree.symbols) + 1
        cdef u64[:, ::1] leaves = np.zeros((1 << int(bits), 2), np.uint64)
        self.bwt, self.leaves, self.shift = bwt, leaves, 64 - bits
        with nogil:
            for symbol in range(bwt.tree.symbols):
                code = packed_at(&bwt.tree.codes, symbol)
                path = code & low_mask(bit_length(code >> 1))
                slot = slot_of(path, self.shift)
                while leaves[slot, 1]:
                    slot = slot + 1 & low_mask(bits)
                leaves[slot, 0], leaves[slot, 1] = path, symbol + 1

    cdef u64 list_symbols(self, Buffer* parts, u64 count, Buffer* spare, Buffer* found) noexcept nogil:
        """From `count` ranges in `parts` to their leaves in `found`. NOWHERE if memory ran out."""
        cdef const Wavelet* tree = &self.bwt.tree
        cdef const WaveletLevel* level
        cdef u64 depth, each, kept, arrived = 0, first, low, high, side, slot, size
        cdef RangePart sides[2]
        cdef RangePart* part
        cdef RangePart* inner
        cdef RangePart* leaves
        for depth in range(tree.depth):
            if not (
                reserve(spare, (2 * count + 1) * sizeof(RangePart))
                and reserve(found, (arrived + 2 * count + 1) * sizeof(RangePart))
            ):
                return NOWHERE
            level = &tree.levels[depth]
            inner, leaves = <RangePart*>spare.data, <RangePart*>found.data
            kept, first = 0, arrived
            for each in range(count):
                part = <RangePart*>parts.data + each
                low, high = rank1(&tree.bits, part.start), rank1(&tree.bits, part.stop)
                sides[0] = RangePart(
                    part.start - low + level.shift[0], part.stop - high + level.shift[0],
                    part.path, part.owner,
                )
                sides[1] = RangePart(
                    low + level.shift[1], high + level.shift[1], part.path | <u64>1 << depth,
                    part.owner,
                )
                for side in range(2):  # written to both lists, since no branch could be predicted
                    inner[kept] = leaves[arrived] = sides[side]
                    size = sides[side].start < sides[side].stop
                    kept += size & (sides[side].start < level.inner_end)
                    arrived += size & (sides[side].start >= level.inner_end)
            for each in range(kept):
                bits_prefetch(&tree.bits, inner[each].start)
                bits_prefetch(&tree.bits, inner[each].stop)
            for each in range(first, arrived):
                prefetch(&self.leaves[slot_of(leaves[each].path, self.shift), 0])
            for each in range(first, arrived):
                part = leaves + each
                slot = slot_of(part.path, self.shift)
                while self.leaves[slot, 1] and self.leaves[slot, 0] != part.path:
                    slot = slot + 1 & low_mask(64 - self.shift)
                part.path, size = max(self.leaves[slot, 1], <u64>1) - 1, part.stop - part.start
                part.start = rank_in_leaf(tree, part.path, depth + 1, part.start)
                part.stop = part.start + size
            parts[0], spare[0], count = spare[0], parts[0], min(kept, tree.length)
        return arrived

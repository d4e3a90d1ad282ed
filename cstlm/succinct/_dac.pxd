# The layout of a DAC array, and its reads. `_dac.pyx` introduces the structure.
#
# Each value is cut into *chunks*. Level 0 holds the lowest chunk of every value, and each later
# level holds the next chunk of the values that have one. Beside each chunk, a `more` bit says
# whether the value continues. The rank of that bit is the value's position on the next level.

from cstlm.succinct._bitvector cimport Bits, bit_at, bits_prefetch, bits_window, rank1
from cstlm.succinct._packed cimport Packed, packed_at, packed_prefetch
from cstlm.succinct._words cimport trailing_zeros, u64, u8

cdef enum:
    MAX_DAC_LEVELS = 4


cdef struct Dac:
    Packed chunks[4]  # each level's chunks, for up to MAX_DAC_LEVELS levels
    Bits more[4]      # for each level but the last, a 1 for each value that continues
    u64 levels        # the number of levels in use
    u64 length        # the number of values


cdef inline u64 dac_at(const Dac* dac, u64 position) noexcept nogil:
    """Return the value at `position`. Each level that it reaches costs up to two cache misses."""
    cdef u64 value = packed_at(&dac.chunks[0], position), shift = 0, level = 0
    while level + 1 < dac.levels and bit_at(&dac.more[level], position):
        position = rank1(&dac.more[level], position)
        shift += dac.chunks[level].width
        level += 1
        value |= packed_at(&dac.chunks[level], position) << shift
    return value


cdef inline void dac_read_run(const Dac* dac, u64 start, u64 count, u64* values) noexcept nogil:
    """Read `count` consecutive values, from 1 to 63 of them, into `values`.

    Their chunks are consecutive on every level, so each level costs only one rank.
    """
    cdef u64 shift = 0, level = 0, slot, more, unvisited, slot_bit
    cdef u64 active = (<u64>1 << count) - 1  # a bit for each slot whose value reaches this level
    for slot in range(count):
        values[slot] = packed_at(&dac.chunks[0], start + slot)
    while level + 1 < dac.levels:
        more = bits_window(&dac.more[level], start, count)
        if not more:
            break
        start = rank1(&dac.more[level], start)
        shift += dac.chunks[level].width
        level += 1
        # Pair each `more` bit with the slot that it belongs to, starting from the lowest of each.
        unvisited = active
        active = count = 0
        while more:
            slot_bit = unvisited & -unvisited
            unvisited ^= slot_bit
            if more & 1:
                slot = trailing_zeros(slot_bit)
                values[slot] |= packed_at(&dac.chunks[level], start + count) << shift
                active |= slot_bit
                count += 1
            more >>= 1


cdef inline void dac_prefetch(const Dac* dac, u64 position) noexcept nogil:
    """Start loading what a read of `position` needs from the first level."""
    packed_prefetch(&dac.chunks[0], position)
    if dac.levels > 1:
        bits_prefetch(&dac.more[0], position)


cdef inline void dac_prefetch_second_level(const Dac* dac, u64 position) noexcept nogil:
    """Start loading the second level. This reads the first, so call `dac_prefetch` earlier."""
    if dac.levels > 1:
        position = rank1(&dac.more[0], position)
        packed_prefetch(&dac.chunks[1], position)
        if dac.levels > 2:
            bits_prefetch(&dac.more[1], position)


cdef Dac open_dac(parts) except *


cdef class DacArray:
    cdef Dac dac
    cdef readonly object parts  # keeps alive the arrays that `dac` points into


cdef class NumberStack:
    cdef u8* data         # 7 bits per byte, lowest first; a number's first byte has its top bit set
    cdef u64 size         # the bytes in use
    cdef u64 capacity     # the bytes allocated
    cdef u64 lengths[65]  # how many of the numbers have each bit length
    cdef bint exhausted   # whether a number was dropped because memory ran out

    cdef void push(self, u64 number) noexcept nogil

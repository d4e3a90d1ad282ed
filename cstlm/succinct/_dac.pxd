# Level 0 holds the lowest bits of every value. Each later level holds the next bits of the values
# that go on, and a rank over the `more` bits leads from one level to the next.

from cstlm.succinct._bitvector cimport Bits, bit_at, bits_prefetch, bits_window, rank1
from cstlm.succinct._packed cimport Packed, packed_at, packed_prefetch
from cstlm.succinct._words cimport trailing_zeros, u64, u8

cdef enum:
    MAX_DAC_LEVELS = 4


cdef struct Dac:
    Packed chunks[4]  # by level
    Bits more[4]      # 1 where the value goes on; the last level has none
    u64 levels
    u64 length


cdef inline u64 dac_at(const Dac* dac, u64 position) noexcept nogil:
    """Two cache misses for each level that the value reaches."""
    cdef u64 value = packed_at(&dac.chunks[0], position), shift = 0, level = 0
    while level + 1 < dac.levels and bit_at(&dac.more[level], position):
        position = rank1(&dac.more[level], position)
        shift += dac.chunks[level].width
        level += 1
        value |= packed_at(&dac.chunks[level], position) << shift
    return value


cdef inline void dac_read_run(const Dac* dac, u64 start, u64 count, u64* values) noexcept nogil:
    """Read 1 to 63 neighbours. They stay neighbours on every level, so a level costs one rank."""
    cdef u64 shift = 0, level = 0, slot, more, remaining, bit
    cdef u64 going_on = (<u64>1 << count) - 1  # the values that reach this level
    for slot in range(count):
        values[slot] = packed_at(&dac.chunks[0], start + slot)
    while level + 1 < dac.levels:
        more = bits_window(&dac.more[level], start, count)
        if not more:
            break
        start = rank1(&dac.more[level], start)
        shift += dac.chunks[level].width
        level += 1
        remaining, going_on, count = going_on, 0, 0
        while more:
            bit = remaining & -remaining
            remaining ^= bit
            if more & 1:
                values[trailing_zeros(bit)] |= packed_at(&dac.chunks[level], start + count) << shift
                going_on |= bit
                count += 1
            more >>= 1


cdef inline void dac_prefetch(const Dac* dac, u64 position) noexcept nogil:
    packed_prefetch(&dac.chunks[0], position)
    if dac.levels > 1:
        bits_prefetch(&dac.more[0], position)


cdef inline void dac_prefetch_second_level(const Dac* dac, u64 position) noexcept nogil:
    """Worth doing once the first level has arrived."""
    if dac.levels > 1:
        position = rank1(&dac.more[0], position)
        packed_prefetch(&dac.chunks[1], position)
        if dac.levels > 2:
            bits_prefetch(&dac.more[1], position)


cdef Dac open_dac(parts) except *


cdef class DacArray:
    cdef Dac dac
    cdef readonly object parts


cdef class NumberStack:
    cdef u8* data         # 7 bits of a number a byte; its first byte has the top bit set
    cdef u64 size
    cdef u64 capacity
    cdef u64 lengths[65]  # how many of the numbers have each bit length
    cdef bint exhausted   # memory ran out, and a number was dropped

    cdef void push(self, u64 number) noexcept nogil

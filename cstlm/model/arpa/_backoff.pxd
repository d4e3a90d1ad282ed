# The n-grams of an ARPA file: a hash table for each order, with linear probing.
#
# An entry is a 64-bit hash of its words, its log10 p and, below the top order, its back-off: 19
# and 14 bytes an n-gram at 85% full, and a look-up reads on from one place. The words are not
# kept, so two n-grams with one hash would be taken for each other. Among 10⁸ of one order, the
# chance that any two are is 1 in 3,700.

from libc.string cimport memcpy

from cstlm.succinct._words cimport load_unaligned, prefetch, u32, u64
from cstlm.text.tokens._scanner cimport END_SYMBOL, mix

cdef enum:
    MOST_ORDERS = 1000
    OPEN_SYMBOL = END_SYMBOL  # <s> and </s> are two words here, and there is no $
    PROBABILITY = 2           # places in an entry, after the two that its key takes
    BACKOFF = 3


cdef struct ProbingTable:
    float* entries
    u64 slots   # one is always free
    u64 stride  # floats to an entry
    u64 used


cdef inline u64 key_with(u64 key, u32 word) noexcept nogil:
    """Of an n-gram with one more word in front. The empty one, and no other, has 0."""
    return mix(mix(key) + word + 1) or 1


cdef inline float* home_of(const ProbingTable* table, u64 key) noexcept nogil:
    return table.entries + ((key >> 32) * table.slots >> 32) * table.stride


cdef inline void send_for(const ProbingTable* table, u64 key) noexcept nogil:
    prefetch(home_of(table, key))
    prefetch(home_of(table, key) + 4 * table.stride)  # a look-up reads four entries on average


cdef inline float* slot_for(const ProbingTable* table, u64 key) noexcept nogil:
    """The key's entry, or the free one where it belongs."""
    cdef float* entry = home_of(table, key)
    cdef const float* end = table.entries + table.slots * table.stride
    cdef u64 found = load_unaligned(entry)
    while found and found != key:
        entry = table.entries if entry + table.stride == end else entry + table.stride
        found = load_unaligned(entry)
    return entry


cdef inline const float* entry_of(const ProbingTable* table, u64 key) noexcept nogil:
    cdef const float* entry = slot_for(table, key)
    return entry if load_unaligned(entry) else NULL


cdef inline bint insert(ProbingTable* table, u64 key, float log10, float backoff) noexcept nogil:
    """False if it is there already. A `log10` that is no number marks a placeholder."""
    cdef float* entry = slot_for(table, key)
    if load_unaligned(entry):
        return False
    memcpy(entry, &key, sizeof(u64))
    entry[PROBABILITY] = log10
    if table.stride > BACKOFF:
        entry[BACKOFF] = backoff
    table.used += 1
    return True


cdef class Ngrams:
    cdef ProbingTable tables[MOST_ORDERS + 1]  # by order, from 2
    cdef const float[:, ::1] unigrams   # by symbol: log10 p and back-off
    cdef dict arrays                    # that the tables lie in
    cdef readonly u64 order

    cdef int make_room(self, u64 k, u64 entries) except -1
